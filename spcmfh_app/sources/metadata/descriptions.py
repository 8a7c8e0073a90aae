"""Making captions of metadata fields, which repeat each other and hold what cameras write by themselves."""

import re
from dataclasses import dataclass, field

from spcmfh_app.sources.limits import MAX_CAPTION_CHARS
from spcmfh_app.sources.names import PICTURE_ENDING
from spcmfh_app.sources.text import clean_caption

_BOILERPLATE = re.compile(
    "|".join(
        (
            r"((?!(an?|my|the|old|new) )[\w.-]+ ){0,2}digital (still )?(camera|image)( \w*\d\w*)?",
            r"sony dsc|samsung( csc| camera pictures)?|<?(samsung|digimax|kenox|vluu) [^>]*\d[^>]*>|dcim\b.*",
            r"default|untitled([- ]?\d+)?|no title|image|picture|photo|camera|screenshot|none|null|unknown",
            r"user ?comments?|description|binary comment|ascii|unicode|exif_jpeg\w*",
            r"jpeg|hdr|raw|cof|sdr|dav|mde",
            r"(created|processed|edited) (with|by|using) (the )?(gimp|vsco|snapseed|photoshop|picsart).*",
            r"lead technologies.*|intel\(r\) jpeg.*|creator: gd-jpeg.*|file written by adobe.*|acd systems.*",
            r"oplus_\d+|_?(img|dsc[nf]?|pict|pxl|dji|gopr|mvimg|p)[-_ ]?\d[\d_-]*",
            rf"\S+{PICTURE_ENDING}",
            r"\{.*\}|<\?xml.*|(\w[\w -]{0,30}[=:] ?[^\s;]+;? ?){3,}+|[0-9a-f-]{24,}",  # settings, identifiers
        )
    ),
    re.IGNORECASE,
)
_IPTC_TITLE_BYTES = 64


@dataclass
class Descriptions:
    prose: list[str] = field(default_factory=list)  # descriptions, titles and headlines, best first
    keywords: list[str] = field(default_factory=list)
    camera: list[str] = field(default_factory=list)  # its make and model, which some write as a description

    def extend(self, other: "Descriptions") -> None:
        self.prose += other.prose
        self.keywords += other.keywords
        self.camera += other.camera

    def captions(self) -> list[str]:
        """Each distinct description, then the keywords as one caption."""
        camera = {clean_caption(name).casefold() for name in (*self.camera, " ".join(self.camera))}
        kept: dict[str, str] = {}
        for text in map(clean_caption, self.prose):
            key = text.casefold()
            # IPTC's fields are short, so they often hold the start of what XMP holds whole.
            cut = len(key.encode()) >= _IPTC_TITLE_BYTES - 4 and any(seen.startswith(key) for seen in kept)
            if len(text) <= MAX_CAPTION_CHARS and key not in camera and not cut and _is_written(text):
                kept.setdefault(key, text)
        keywords: dict[str, str] = {}
        for keyword in filter(None, map(clean_caption, self.keywords)):
            keywords.setdefault(keyword.casefold(), keyword)
        if 0 < len(joined := ", ".join(keywords.values())) <= MAX_CAPTION_CHARS:
            kept.setdefault(joined.casefold(), joined)
        return list(kept.values())


def _is_written(text: str) -> bool:
    return any(map(str.isalpha, text)) and not _BOILERPLATE.fullmatch(text)
