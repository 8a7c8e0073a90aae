"""The segments of a JPEG file."""

import re
import struct
from collections.abc import Iterator
from itertools import islice

from spcmfh_app.sources.limits import MAX_PICTURE_BLOCKS
from spcmfh_app.sources.pictures.parts import Parts, read_exif

SIGNATURE = b"\xff\xd8\xff"
_END = b"\xff\xd9"
_PROGRESSIVE, _START, _SCAN, _COMMENT = 0xC2, 0xD8, 0xDA, 0xFE
_FRAMES = (0xC0, 0xC1, 0xC2, 0xC9, 0xCA)  # not the lossless ones, which hold a sensor's data
_MARKER = re.compile(rb"\xff[\xc0-\xcf\xd8-\xfe]")
_ENDS_SCAN = re.compile(rb"\xff[^\x00\xd0-\xd7\xff]")
_BETWEEN_SCANS = (0xC4, 0xCC, 0xDA, 0xDB, 0xDD)
_COLOUR_MODEL = ((0xE0, b"JFIF\0"), (0xEE, b"Adobe"))
_XMP = b"http://ns.adobe.com/xap/1.0/\0"
_MORE_XMP = b"http://ns.adobe.com/xmp/extension/\0"
_PHOTOSHOP = b"Photoshop 3.0\0"


def jpeg_parts(data: bytes, start: int = 0) -> Parts:
    """Of the JPEG that begins at `start`. Whatever follows its end marker is left out."""
    parts = Parts("JPEG", b"")
    colour_model: list[bytes] = []
    profile, more_xmp, photoshop = [], [], []
    for marker, position, end in _segments(data, start):
        body = data[position + 4 : end]
        if marker == _SCAN:
            last = data.find(_END, end)
            parts.essence.append(memoryview(data)[position : last + 2 if last >= 0 else None])
        elif marker < 0xE0:
            parts.essence.append(data[position:end])
            if marker in _FRAMES and len(body) >= 5:
                height, width = struct.unpack_from(">HH", body, 1)
                parts.size = width, height
        elif marker == _COMMENT:
            parts.notes.append(("comment", body))
        elif len(body) >= 12 and (marker, body[:5]) in _COLOUR_MODEL:
            colour_model.append(data[position:end])
        elif body.startswith(b"Exif\0"):
            parts.exif = parts.exif or read_exif(body[6:])
        elif body.startswith(_XMP):
            parts.xmp.append(body.removeprefix(_XMP))
        elif body.startswith(_MORE_XMP):
            more_xmp.append(body[len(_MORE_XMP) + 36 :])  # after a digest and the length, its offset
        elif body.startswith(_PHOTOSHOP):
            photoshop.append(body.removeprefix(_PHOTOSHOP))
        elif body.startswith(b"ICC_PROFILE\0"):
            profile.append(body[12:])
    if more_xmp:
        parts.xmp.append(b"".join(piece[4:] for piece in sorted(more_xmp)))
    parts.iptc = b"".join(photoshop)
    parts.profile = b"".join(piece[2:] for piece in sorted(profile)) or None
    parts.pixels = b"".join([SIGNATURE[:2], *colour_model, *parts.essence])
    return parts


def with_other_endings(pixels: bytes) -> list[bytes]:
    """The file cut where its scans end, and closed with two different fillings.

    Where both decode alike, no filling was needed: it has every pixel, and lacked only its end marker.
    """
    ends = {marker: end for marker, _, end in _segments(pixels, 0)}
    position = ends.get(_SCAN, len(pixels))
    while (match := _ENDS_SCAN.search(pixels, position)) and _PROGRESSIVE in ends:
        position = match.end() + int.from_bytes(pixels[match.end() : match.end() + 2])
        if match[0][1] not in _BETWEEN_SCANS or position > len(pixels):
            break
    sound = pixels[: match.start()] if match else pixels.removesuffix(b"\xff")
    restarts = [bytes([0xFF, 0xD0 + number]) for number in range(8)]
    return [sound + (byte * 256).join([b"", *restarts, _END]) for byte in (b"\x00", b"\xaa")]


def largest_jpeg_within(data: bytes) -> Parts | None:
    def area(start: int) -> int:
        frames = (position for marker, position, _ in _segments(data, start, 50) if marker in _FRAMES)
        size = data[frame + 5 : frame + 9] if (frame := next(frames, 0)) else b""
        return int.from_bytes(size[:2]) * int.from_bytes(size[2:])

    starts = re.finditer(rb"\xff\xd8\xff[\xc4\xdb\xe0-\xef]", data)
    best = max((match.start() for match in islice(starts, 1000)), key=area, default=None)
    return jpeg_parts(data, best) if best is not None and area(best) else None


def _segments(data: bytes, start: int, most: int = MAX_PICTURE_BLOCKS) -> Iterator[tuple[int, int, int]]:
    """The marker, start and end of each segment up to the first scan. Stray bytes are passed over."""
    end = start + 2
    for _ in range(most):
        match = _MARKER.search(data, end)
        if match is None:
            return
        marker, end = match[0][1], match.end()
        if marker == _START:  # a thumbnail, in a segment that understates its length
            end = max(end, data.find(_END, end))
        elif marker != _END[1]:
            end += max(2, int.from_bytes(data[end : end + 2]))
            yield marker, match.start(), end
        if marker == _SCAN:
            return
