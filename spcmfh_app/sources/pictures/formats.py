"""Telling a picture's format by its content, and opening it without touching Pillow's settings.

`Image.open` is not used: it applies the host program's pixel limit, and finds HEIC only once that is
registered for everyone. So only the decoders named here ever see a user's file.
"""

import hashlib
import io
from contextlib import suppress
from importlib import import_module

from PIL import ExifTags
from PIL.ImageFile import ImageFile

from spcmfh_app.sources.names import RAW_SUFFIXES, split_suffix
from spcmfh_app.sources.pictures import jpeg, png
from spcmfh_app.sources.pictures.boxes import heif_essence, webp_essence
from spcmfh_app.sources.pictures.parts import Parts, read_exif
from spcmfh_app.sources.pictures.raw import has_raw_signature, is_raw_tiff, raw_parts
from spcmfh_app.sources.reading import PictureError

_Tag = ExifTags.Base
_DECODERS = {
    "JPEG": ("PIL.JpegImagePlugin", "JpegImageFile"),
    "PNG": ("PIL.PngImagePlugin", "PngImageFile"),
    "WEBP": ("PIL.WebPImagePlugin", "WebPImageFile"),
    "GIF": ("PIL.GifImagePlugin", "GifImageFile"),
    "BMP": ("PIL.BmpImagePlugin", "BmpImageFile"),
    "TIFF": ("PIL.TiffImagePlugin", "TiffImageFile"),
    "AVIF": ("PIL.AvifImagePlugin", "AvifImageFile"),
    "HEIC": ("pi_heif", "HeifImageFile"),
}
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_HEIC_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1")
_LEAD_BYTES = 1024  # web servers and old Macs put something in front of a picture


def take_apart(data: bytes, name: str = "the picture") -> Parts:
    """Decodes no pixels. Raises `PictureError` for what is no picture; damage shows only on decoding."""
    format = _format_of(data, name)
    if format == "JPEG":
        return jpeg.jpeg_parts(data, data.index(jpeg.SIGNATURE))
    if format == "PNG":
        return png.png_parts(data, data.index(png.SIGNATURE))
    parts = raw_parts(data) if format == "RAW" else Parts(format, data)
    if format != "RAW":
        with suppress(Exception):  # parsers raise nearly every kind of exception on damaged data
            _fill_from_decoder(parts)
    if isinstance(packet := parts.exif.get(_Tag.XMLPacket), bytes | str):
        parts.xmp.append(packet.encode("latin-1", "replace") if isinstance(packet, str) else packet)
    return parts


def open_pixels(format: str, pixels: bytes) -> ImageFile:
    """Parse the header, and decode nothing yet."""
    module, decoder = _DECODERS[format]
    return getattr(import_module(module), decoder)(io.BytesIO(pixels))


def picture_digest(data: bytes) -> bytes:
    """16 bytes that stay the same when only metadata changes, orientation and colour profile included."""
    essence: list[bytes | memoryview] = []
    with suppress(PictureError):
        essence = take_apart(data).essence
    digest = hashlib.sha256()
    for piece in essence or [data]:
        digest.update(piece)
    return digest.digest()[:16]


def _format_of(data: bytes, name: str) -> str:
    if not data:
        raise PictureError(name, "the file is empty")
    is_named_raw = split_suffix(name)[1] in RAW_SUFFIXES
    if has_raw_signature(data):
        return "RAW"
    if data.startswith(_TIFF):
        return "RAW" if is_named_raw or is_raw_tiff(read_exif(data)) else "TIFF"
    if data[4:8] == b"ftyp" and (b"avif" in data[8:40] or data[8:12] == b"avis"):
        return "AVIF"
    if data[4:8] == b"ftyp" and data[8:12] in _HEIC_BRANDS:
        return "HEIC"
    if data.startswith(b"RIFF") and data[8:12] == b"WEBP":
        return "WEBP"
    if data.startswith((b"GIF8", b"BM")):
        return "GIF" if data.startswith(b"G") else "BMP"
    signatures = {"JPEG": jpeg.SIGNATURE, "PNG": png.SIGNATURE}
    lead = data[: len(png.SIGNATURE) if is_named_raw else _LEAD_BYTES]
    if found := [(lead.index(mark), format) for format, mark in signatures.items() if mark in lead]:
        return min(found)[1]
    if is_named_raw:
        return "RAW"
    raise PictureError(name, "it is damaged, or not a picture in a supported format")


def _fill_from_decoder(parts: Parts) -> None:
    data = parts.pixels
    with open_pixels(parts.format, data) as image:
        info = image.info
        parts.size, parts.profile = image.size, info.get("icc_profile")
        parts.is_turned = parts.format in ("TIFF", "HEIC")
        parts.exif = read_exif(data if parts.format == "TIFF" else info.get("exif") or b"")
        if turn := info.get("original_orientation"):
            parts.exif[_Tag.Orientation] = turn
        if parts.format != "TIFF" and info.get("xmp"):
            parts.xmp.append(info["xmp"])
        if info.get("comment"):
            parts.notes.append(("comment", info["comment"]))
        if parts.format == "TIFF":
            parts.iptc = _tag_bytes(image, _Tag.IPTCNAA) or _tag_bytes(image, _Tag.ImageResources)
            parts.essence = _tiff_essence(parts, image)
        elif parts.format == "GIF":
            colours = bytes(image.palette.getdata()[1]) if image.palette else b""
            parts.essence = [repr(image.size).encode(), colours, memoryview(data)[image.tile[0][2] :]]
        elif parts.format != "BMP":
            parts.essence = list(webp_essence(data) if parts.format == "WEBP" else heif_essence(data))


def _tag_bytes(image: ImageFile, tag: int) -> bytes:
    """As they are in the file, since IPTC's records are mostly declared to be numbers."""
    return image.tag.tagdata.get(tag, b"")  # type: ignore[attr-defined]


def _tiff_essence(parts: Parts, image: ImageFile) -> list[bytes | memoryview]:
    tags, view = image.tag_v2, memoryview(parts.pixels)  # type: ignore[attr-defined]
    offsets = tags.get(_Tag.StripOffsets) or tags[_Tag.TileOffsets]
    lengths = tags.get(_Tag.StripByteCounts) or tags[_Tag.TileByteCounts]
    if sum(lengths) > len(view):
        return []
    shape = repr((image.mode, tags[_Tag.ImageWidth], tags.get(_Tag.ColorMap))).encode()
    return [shape, *(view[start : start + length] for start, length in zip(offsets, lengths, strict=True))]
