"""A picture file taken apart, so that a fault in its metadata cannot keep its pixels from being read."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from PIL import ExifTags, Image

_XMP_ORIENTATION = re.compile(rb'tiff:Orientation(?:="|>)([1-8])')


@dataclass
class Parts:
    format: str
    pixels: bytes  # a file for the decoder
    essence: list[bytes | memoryview] = field(default_factory=list)  # what no edit of metadata changes
    size: tuple[int, int] | None = None  # as stored
    is_turned: bool = False  # the decoder turns it upright by itself, and `size` is upright
    exif: dict[int, Any] = field(default_factory=dict)  # the main directory and that of the shot, by tag
    xmp: list[bytes] = field(default_factory=list)
    iptc: bytes = b""  # its records, with or without Photoshop's wrapping
    notes: list[tuple[str, bytes]] = field(default_factory=list)  # comments and PNG's texts, by keyword
    profile: bytes | None = None
    gamma: float | None = None

    @property
    def orientation(self) -> int:
        """As EXIF numbers it, from 1 to 8."""
        value = self.exif.get(ExifTags.Base.Orientation)
        if value is None and (match := next(filter(None, map(_XMP_ORIENTATION.search, self.xmp)), None)):
            value = int(match[1])
        return value if isinstance(value, int) and 1 <= value <= 8 else 1


def read_exif(block: bytes) -> dict[int, Any]:
    """As many tags of an EXIF block or a TIFF file as can be read."""
    tags: dict[int, Any] = {}
    exif = Image.Exif()
    with suppress(Exception):  # Pillow raises nearly every kind of exception on damaged directories
        exif.load(block)
        for tag in list(exif):
            with suppress(Exception):
                tags[tag] = exif[tag]
        tags = exif.get_ifd(ExifTags.IFD.Exif) | tags
    return tags
