"""RAW files, which are read from the preview that the camera has put into them."""

import io
import re
from contextlib import suppress
from typing import Any

from PIL import ExifTags, Image

from spcmfh_app.sources.pictures.jpeg import jpeg_parts, largest_jpeg_within
from spcmfh_app.sources.pictures.parts import Parts, read_exif

_Tag = ExifTags.Base
_SIGNATURE = re.compile(
    rb"II\*\0....CR|IIR[OS]|MMOR|IIU\0|FUJIFILM|\0MRM|II....HEAPCCDR|....ftypcrx ", re.DOTALL
)
_SENSOR_DATA = (32803, 34892)  # as photometric interpretations
_XMP = re.compile(rb"<x:xmpmeta.*?</x:xmpmeta>", re.DOTALL)
_HEAD_BYTES = 2**18


def has_raw_signature(data: bytes) -> bool:
    return _SIGNATURE.match(data) is not None


def is_raw_tiff(tags: dict[int, Any]) -> bool:
    """Most RAW files are TIFF files whose first picture is the sensor's data, a thumbnail or missing."""
    is_no_picture = tags.get(_Tag.NewSubfileType) == 1 or _Tag.ImageWidth not in tags
    return (
        tags.get(_Tag.PhotometricInterpretation) in _SENSOR_DATA
        or _Tag.DNGVersion in tags
        or (_Tag.Make in tags and is_no_picture)
    )


def raw_parts(data: bytes) -> Parts:
    """The preview's pixels, with the size and metadata of the shot. Without a preview the format is RAW."""
    import rawpy  # slow to import, and seldom needed

    preview = size = None
    with suppress(rawpy.LibRawError, OSError), rawpy.imread(io.BytesIO(data)) as raw:
        sizes = raw.sizes
        size = sizes.width, sizes.height
        thumbnail = raw.extract_thumb()
        if isinstance(thumbnail.data, bytes):
            preview = jpeg_parts(thumbnail.data)
        else:
            Image.fromarray(thumbnail.data).save(buffer := io.BytesIO(), "BMP")
            preview = Parts("BMP", buffer.getvalue(), [buffer.getvalue()], size)
    if preview is None or preview.size is None:  # the camera may be newer than LibRaw
        preview = largest_jpeg_within(data)
    parts = preview or Parts("RAW", data, [data])
    parts.size = size or parts.size
    parts.exif |= _exif(data)
    if _Tag.XMLPacket not in parts.exif:
        parts.xmp += _XMP.findall(data[:_HEAD_BYTES])[:1]
    return parts


def develop(data: bytes) -> Image.Image:
    """At half its size and as the sensor lay, for a file without a preview."""
    import rawpy

    with rawpy.imread(io.BytesIO(data)) as raw:
        return Image.fromarray(raw.postprocess(half_size=True, use_camera_wb=True, user_flip=0))


def _exif(data: bytes) -> dict[int, Any]:
    if data[:2] in (b"II", b"MM"):  # Olympus and Panasonic change only TIFF's signature
        signature = b"II*\0" if data[:2] == b"II" else b"MM\0*"
        return read_exif(data if data.startswith(signature) else signature + data[4:_HEAD_BYTES])
    tags: dict[int, Any] = {}
    for box in (b"CMT1", b"CMT2", b"\0TTW"):  # of Canon and Minolta, each holding a TIFF file
        if (start := data.find(box, 0, _HEAD_BYTES)) >= 0:
            tags |= read_exif(data[start + (8 if box == b"\0TTW" else 4) : start + _HEAD_BYTES])
    return tags
