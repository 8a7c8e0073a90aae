"""Making captions of metadata fields, which repeat each other and hold what programs write by themselves."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field

from spcmfh_app.sources.limits import MAX_CAPTION_CHARS
from spcmfh_app.sources.metadata.stock import is_stock
from spcmfh_app.sources.text import clean_caption
from spcmfh_app.sources.text.decoding import is_undecided
from spcmfh_app.sources.text.machine import is_annotation, without_machinery
from spcmfh_app.sources.text.mending import mend_together

_IPTC_TITLE_BYTES = 64
_LEVELS = "|"
_BOOKKEEPING = re.compile(
    r"darktable(\||$)|_?digikam[ _]internal|\w+:\w+=|(color|pick) label ", re.IGNORECASE
)
# What is left of darktable's tags where a program has split them into words and dropped the hierarchy.
_DARKTABLE_WORDS = re.compile(
    r"format|changed|exported|printed|style|jpe?g|tiff?|png|dng|cr[23]|nef|arw|raf|orf"
)


@dataclass
class Descriptions:
    """What one file says. Text whose code page is not known yet is held as `decoding.undecided` gives it."""

    prose: list[str] = field(default_factory=list)  # descriptions, titles and headlines, best first
    automatic: list[str] = field(default_factory=list)  # from the fields that cameras fill, as people do
    comments: list[str] = field(default_factory=list)  # from those that encoders fill too
    lines: list[str] = field(default_factory=list)  # of a text file, which was written to be captions
    keywords: list[str] = field(default_factory=list)  # with `|` between the levels of a hierarchy

    def extend(self, other: "Descriptions") -> None:
        for name, texts in vars(other).items():
            getattr(self, name).extend(texts)

    def texts(self) -> Iterator[str]:
        for texts in vars(self).values():
            yield from texts

    def map(self, function: Callable[[str], str]) -> "Descriptions":
        return Descriptions(*([function(text) for text in texts] for texts in vars(self).values()))

    def sifted(self, camera: str) -> "Descriptions":
        """Cleaned, and without what a program wrote. It is left as it is while any of it is undecided."""
        texts = list(self.texts())
        if any(map(is_undecided, texts)):
            return self
        mended = dict(zip(texts, mend_together(texts), strict=True))
        clean = self.map(lambda text: clean_caption(without_machinery(mended[text])))
        stock = {text for text in clean.automatic + clean.comments if is_stock(text, camera, automatic=True)}
        stock |= {text for text in clean.prose if is_stock(text, camera, automatic=False)}
        lines = [line for text in self.lines for line in _lines(mended[text])]

        def written(texts: list[str]) -> list[str]:
            return [
                text for text in dict.fromkeys(texts) if text not in stock and len(text) <= MAX_CAPTION_CHARS
            ]

        return Descriptions(
            written(clean.prose),
            written(clean.automatic),
            written(clean.comments),
            lines,
            _keywords(clean.keywords),
        )

    def captions(self, without: Collection[str] = ()) -> list[str]:
        """Of sifted descriptions: each distinct one, then the keywords as one caption."""
        kept: dict[str, str] = {}
        for text in (*self.prose, *self.automatic, *self.comments):
            key = text.casefold()
            # IPTC's fields are short, so they often hold the start of what XMP holds whole.
            cut = len(key.encode()) >= _IPTC_TITLE_BYTES - 4 and any(seen.startswith(key) for seen in kept)
            if not cut and text not in without:
                kept.setdefault(key, text)
        if 0 < len(joined := ", ".join(self.keywords)) <= MAX_CAPTION_CHARS:
            kept.setdefault(joined.casefold(), joined)
        return [*self.lines, *kept.values()]


def _lines(text: str) -> list[str]:
    lines = [line for line in map(clean_caption, without_machinery(text).split("\n")) if line]
    captions = [line for line in lines if not is_annotation(line)]
    # What stands among rows of boxes is their header.
    return captions if 2 * len(captions) > len(lines) else []


def _keywords(keywords: list[str]) -> list[str]:
    """Every level of a hierarchy, once, without the tags in which programs keep their own books."""
    paths = [[level.strip() for level in keyword.split(_LEVELS)] for keyword in keywords]
    own = [path for path in paths if not _BOOKKEEPING.match(_LEVELS.join(path))]
    booked = {level for path in paths if _BOOKKEEPING.match(_LEVELS.join(path)) for level in path}
    if ["darktable"] in paths and booked == {"darktable"}:
        booked |= set(filter(_DARKTABLE_WORDS.fullmatch, keywords))
    kept: dict[str, str] = {}
    for path in own:
        for level in path:
            if level and (len(path) > 1 or level not in booked):
                kept.setdefault(level.casefold(), level)
    return list(kept.values())
