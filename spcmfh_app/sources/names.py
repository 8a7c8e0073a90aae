"""What a file's name says about it."""

import re

from spcmfh_app.locations import DATABASE_NAME

PICTURE_SUFFIXES = frozenset(
    {".jpg", ".jpeg", ".jpe", ".jfif", ".png", ".webp", ".avif", ".tif", ".tiff", ".bmp", ".gif"}
    | {".heic", ".heif", ".hif"}
)
TEXT_SUFFIXES = frozenset({".txt", ".caption"})
SIDECAR_SUFFIXES = TEXT_SUFFIXES | {".xmp", ".json"}
JSON_SUFFIXES = frozenset({".json", ".jsonl", ".ndjson"})
TABLE_SUFFIXES = JSON_SUFFIXES | {".csv", ".tsv", ".psv", ".tab", ".token", ".xlsx", ".xlsm"}
FOREIGN_TABLE_SUFFIXES = frozenset({".xls", ".ods", ".numbers", ".parquet"})
RAW_SUFFIXES = frozenset({".arw", ".cr2", ".cr3", ".dng", ".nef", ".orf", ".pef", ".raf", ".rw2"})
VIDEO_SUFFIXES = frozenset({".3gp", ".avi", ".m4v", ".mkv", ".mov", ".mp4", ".mpg", ".mts", ".webm", ".wmv"})

# A regular expression for the suffix of any picture.
PICTURE_ENDING = r"\.(?i:" + "|".join(sorted(suffix[1:] for suffix in PICTURE_SUFFIXES)) + r")\b"

_SYSTEM_NAMES = frozenset(
    {"@eadir", "@recycle", "@recently-snapshot", "@__thumb", "#recycle", "#snapshot"}  # NAS
    | {"$recycle.bin", "system volume information", "__macosx", "lost+found", "__pycache__"}
)
_PAPERWORK = re.compile(
    r"(read_?me|licen[cs]es?(?![-_ ]plate))([-_. ].*)?"
    r"|(.*[-_.](readme|licen[cs]es?)|copying|notices?|credits|attributions?|authors|changelog|ofl)(\.\w+)?",
    re.IGNORECASE,
)
_TABLE_WORDS = re.compile(r"caption|token|description|annotation|label|metadata", re.IGNORECASE)
_DIGITS = re.compile(r"[0-9]+")


def split_suffix(name: str) -> tuple[str, str]:
    """The stem, and the suffix in lower case. Quicker than `pathlib`, which counts in large folders."""
    stem, dot, suffix = name.rpartition(".")
    return (stem, dot + suffix.lower()) if dot else (name, "")


def is_picture_name(name: str) -> bool:
    return split_suffix(name)[1] in PICTURE_SUFFIXES


def is_ignored(name: str) -> bool:
    """Hidden files, thumbnail and bin folders, the lock files of Office, and our own files."""
    lower = name.lower()
    return (
        lower.startswith((".", "~$", DATABASE_NAME))
        or lower.endswith((".spcmfh", ".lrdata"))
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
    return _DIGITS.sub(lambda number: number[0].zfill(20), name.lower()), name
