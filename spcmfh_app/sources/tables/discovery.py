"""Telling, without reading them whole, which of a folder's files may be caption tables."""

import os
import re
from collections import Counter
from collections.abc import Sequence

from spcmfh_app.sources import names
from spcmfh_app.sources.found import FoundText
from spcmfh_app.sources.reading import UnreadableError, read_bytes

_HEAD_BYTES = 2**16
# This many files of one kind in a folder are items or sidecars. Opening each would slow every rescan.
_CROWD = 200
_PICTURE_CELL = re.compile(
    rf"""{names.PICTURE_ENDING}(#\d+)?["']? *([,;|\t:]|$)|^\S+{names.PICTURE_ENDING}""".encode()
)
_PICTURE_WORD = re.compile(rf"{names.PICTURE_ENDING}|(?i:image|file|photo|caption)".encode())
_OF_ONE_FILE = re.compile(names.MEDIA_ENDING)


def possible_tables(documents: Sequence[FoundText]) -> list[str]:
    def kind(document: FoundText) -> tuple[str, str]:
        return os.path.dirname(document.path), names.split_suffix(document.path)[1]

    crowds = Counter(map(kind, documents))
    paths = []
    for document in documents:
        name, suffix = os.path.basename(document.path), kind(document)[1]
        if suffix in names.SIDECAR_SUFFIXES and _OF_ONE_FILE.search(name):
            continue  # the sidecar of a video, or of a picture that is elsewhere
        crowded = crowds[kind(document)] > _CROWD and suffix in names.SIDECAR_SUFFIXES
        if names.suggests_captions(name) or (not crowded and _may_be_table(document, suffix)):
            paths.append(document.path)
    return paths


def lists_pictures(path: str) -> bool:
    """Whether a text file is a table: most of its first lines have a picture's name as a cell."""
    lines = [line.strip()[:1000] for line in _head(path).splitlines() if line.strip()][:100]
    named = sum(1 for line in lines if _PICTURE_CELL.search(line))
    if len(lines) == 1 and not re.search(rb"[,;|\t]", lines[0]):
        return False
    return named > 0 and 2 * named >= len(lines) - 2 and 3 * named >= len(lines)


def _may_be_table(document: FoundText, suffix: str) -> bool:
    if suffix in names.TEXT_SUFFIXES:
        return lists_pictures(document.path)
    if document.size <= 16 * _HEAD_BYTES or suffix in (".xlsx", ".xlsm"):
        return True
    return _PICTURE_WORD.search(_head(document.path)) is not None


def _head(path: str) -> bytes:
    """Without zeros, names are ASCII in UTF-16 too."""
    try:
        return read_bytes(path, _HEAD_BYTES, head_only=True).replace(b"\0", b"")
    except UnreadableError:  # whoever reads it as a text reports that
        return b""
