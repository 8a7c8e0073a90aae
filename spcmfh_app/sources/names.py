"""What a file's name says about it."""

import re
from collections.abc import Iterable, Sequence

from spcmfh_app.locations import DATABASE_NAME


def _suffixes(words: str) -> frozenset[str]:
    return frozenset("." + word for word in words.split())


RAW_SUFFIXES = _suffixes(
    "3fr arw cr2 cr3 crw dcr dng erf iiq kdc mef mos mrw nef nrw orf pef raf rw2 rwl sr2 srf srw"
)
PICTURE_SUFFIXES = RAW_SUFFIXES | _suffixes(
    "jpg jpeg jpe jfif mpo png webp avif tif tiff bmp gif heic heif hif"
)
TEXT_SUFFIXES = _suffixes("txt caption")
SIDECAR_SUFFIXES = TEXT_SUFFIXES | _suffixes("xmp json")
JSON_SUFFIXES = _suffixes("json jsonl ndjson")
TABLE_SUFFIXES = JSON_SUFFIXES | _suffixes("csv tsv psv tab token xlsx xlsm")
FOREIGN_TABLE_SUFFIXES = _suffixes("xls ods numbers parquet")
# What an owner might expect to be read, and is not.
UNREAD_KINDS = {
    suffix: kind
    for kind, words in {
        "video": "3g2 3gp avi flv insv m2t m2ts m4v mkv mod mov mp4 mpeg mpg mts mxf ogv vob webm wmv",
        "RAW": "ari bay cap eip fff gpr raw x3f",
        "JPEG XL": "jxl",
        "JPEG 2000": "j2k jp2 jpf jpx",
        "JPEG XR": "hdp jxr wdp",
        "Photoshop": "psb psd",
        "GIMP": "xcf",
        "Krita": "kra",
        "Affinity": "afdesign afphoto",
        "Illustrator": "ai",
        "OpenEXR": "exr",
        "Netpbm": "pbm pgm pnm ppm",
        "DICOM": "dcm",
        "SVG": "svg svgz",
        **{word.upper(): word for word in ("dds", "eps", "fits", "hdr", "pcx", "pdf", "qoi", "tga")},
        **{suffix[1:] + " table": suffix[1:] for suffix in FOREIGN_TABLE_SUFFIXES},
    }.items()
    for suffix in _suffixes(words)
}


def _ending(suffixes: Iterable[str]) -> str:
    return r"\.(?i:" + "|".join(sorted(suffix[1:] for suffix in suffixes)) + r")\b"


# Regular expressions for the suffix of any picture, and of anything that may have a sidecar.
PICTURE_ENDING = _ending(PICTURE_SUFFIXES)
MEDIA_ENDING = _ending(PICTURE_SUFFIXES | UNREAD_KINDS.keys() - FOREIGN_TABLE_SUFFIXES)

_SYSTEM_NAMES = frozenset(
    {"@eadir", "@recycle", "@recently-snapshot", "@__thumb", "#recycle", "#snapshot"}  # NAS
    | {"$recycle.bin", "system volume information", "__macosx", "lost+found", "__pycache__"}
    | {"ipod photo cache", "thmbnl", "captureone"}
)
_PAPERWORK = re.compile(
    r"(read_?me|licen[cs]es?(?![-_ ]plate))([-_. ].*)?"
    r"|(.*[-_.](readme|licen[cs]es?)|copying|notices?|credits|attributions?|authors|changelog|ofl)(\.\w+)?"
    r"|(no[-_]data|_?classes|robots|requirements)\.txt",
    re.IGNORECASE,
)
_TABLE_WORDS = re.compile(r"caption|token|description|annotation|label|metadata", re.IGNORECASE)
_DIGITS = re.compile(r"([0-9]+)")


def split_suffix(name: str) -> tuple[str, str]:
    """The stem, and the suffix in lower case. Quicker than `pathlib`, which counts in large folders."""
    stem, dot, suffix = name.rpartition(".")
    return (stem, dot + suffix.lower()) if dot else (name, "")


def is_picture_name(name: str) -> bool:
    return name[name.rfind(".") :].lower() in PICTURE_SUFFIXES


def is_ignored(name: str) -> bool:
    """Hidden files, cache and bin folders, the lock files of Office, and our own files."""
    lower = name.lower()
    return (
        lower.startswith((".", "~$", DATABASE_NAME))
        or lower.endswith((".spcmfh", ".lrdata", ".lrcat-data"))
        or lower in _SYSTEM_NAMES
    )


def is_paperwork(name: str) -> bool:
    """A README, a licence or the like, which is about a collection and no part of it."""
    return _PAPERWORK.fullmatch(name) is not None


def suggests_captions(name: str) -> bool:
    return _TABLE_WORDS.search(name) is not None


def is_valid_unicode(name: str) -> bool:
    return name.isascii() or not any("\ud800" <= char <= "\udfff" for char in name)


def natural_key(name: str) -> tuple[str, str]:
    """Sorts `2.jpg` before `10.jpg`, whatever the letter case."""
    return _padded(name), name


def in_natural_order(names: Sequence[str]) -> list[str]:
    """As sorting by `natural_key`, but several times quicker."""
    return [name for _, name in sorted(zip(_padded("\0".join(names)).split("\0"), names, strict=False))]


def _padded(text: str) -> str:
    parts = _DIGITS.split(text.lower())
    parts[1::2] = [number.zfill(20) for number in parts[1::2]]
    return "".join(parts)
