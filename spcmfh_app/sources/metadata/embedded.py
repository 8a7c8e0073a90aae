"""Captions inside a picture file: XMP, IPTC, EXIF and PNG text."""

import struct
import zlib
from collections.abc import Callable
from contextlib import suppress

from PIL import ExifTags, Image, IptcImagePlugin
from PIL.ImageFile import ImageFile

from spcmfh_app.sources.limits import MAX_TEXT_BYTES
from spcmfh_app.sources.metadata.descriptions import Descriptions
from spcmfh_app.sources.metadata.xmp import read_xmp
from spcmfh_app.sources.pictures import open_picture
from spcmfh_app.sources.reading import UnreadableError
from spcmfh_app.sources.text import decode_text

_NAME = "the picture"
_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_PNG_KEPT = (b"IHDR", b"tEXt", b"zTXt", b"iTXt", b"eXIf")
_PNG_NO_PIXELS = struct.pack(">I4sI", 0, b"IDAT", zlib.crc32(b"IDAT"))
_IPTC_PROSE = ((2, 120), (2, 5), (2, 105))  # caption, title, headline
_IPTC_KEYWORDS = (2, 25)
_Tag = ExifTags.Base


def embedded_captions(data: bytes) -> list[str]:
    """Descriptions and titles, then the keywords as one caption. Decodes no pixels and never raises."""
    found = Descriptions()
    readers: tuple[Callable[[ImageFile], Descriptions], ...] = (_xmp, _iptc, _exif, _png_text)
    # Parsers raise nearly every kind of exception on damaged metadata, and one block must not hide the rest.
    with suppress(Exception), open_picture(_metadata_first(data), _NAME) as image:
        for reader in readers:
            with suppress(Exception):
                found.extend(reader(image))
    return found.captions()


def _metadata_first(data: bytes) -> bytes:
    """A PNG without its pixels, as Pillow reaches the metadata that follows them only by decoding them."""
    if not data.startswith(_PNG_SIGNATURE):
        return data
    chunks, start = [_PNG_SIGNATURE], len(_PNG_SIGNATURE)
    while start + 12 <= len(data):
        length, kind = struct.unpack_from(">I4s", data, start)
        if kind in _PNG_KEPT:
            chunks.append(data[start : start + length + 12])
        elif not kind.isalpha():
            break
        start += length + 12
    return b"".join(chunks) + _PNG_NO_PIXELS


def _xmp(image: Image.Image) -> Descriptions:
    packet = image.info.get("xmp")
    if isinstance(packet, str):
        packet = packet.encode()
    return read_xmp(packet, _NAME) if packet and len(packet) <= MAX_TEXT_BYTES else Descriptions()


def _iptc(image: ImageFile) -> Descriptions:
    fields = IptcImagePlugin.getiptcinfo(image) or {}

    def values(key: tuple[int, int]) -> list[str]:
        value = fields.get(key, [])
        return [_text(item) for item in (value if isinstance(value, list) else [value])]

    return Descriptions([text for key in _IPTC_PROSE for text in values(key)], values(_IPTC_KEYWORDS))


def _exif(image: Image.Image) -> Descriptions:
    if image.format == "PNG" and not image.info.keys() & {"exif", "Raw profile type exif"}:
        return Descriptions()
    exif = Image.Image.getexif(image)  # the PNG plugin's own version would decode the pixels

    def windows_text(tag: int) -> str:
        return bytes(exif.get(tag, b"")).decode("utf-16-le", "ignore")

    found = Descriptions(
        prose=[_text(exif.get(_Tag.ImageDescription))],
        keywords=windows_text(_Tag.XPKeywords).split(";"),
        camera=[_text(exif.get(tag)) for tag in (_Tag.Make, _Tag.Model)],
    )
    found.prose += map(windows_text, (_Tag.XPTitle, _Tag.XPSubject, _Tag.XPComment))
    with suppress(Exception):  # this directory is the one that editors most often leave damaged
        found.prose.append(_user_comment(exif.get_ifd(ExifTags.IFD.Exif).get(_Tag.UserComment)))
    return found


def _user_comment(value: object) -> str:
    """Eight bytes name the character set. Without them the field holds a camera's private data."""
    if not isinstance(value, bytes):
        return ""
    charset, body = value[:8], value[8:]
    if charset == b"ASCII\0\0\0":
        return _text(body)
    if charset != b"UNICODE\0":
        return ""
    # Writers disagree on the byte order. The high bytes are those that vary least.
    big_endian = body.startswith(b"\xfe\xff") or len(set(body[0::2])) < len(set(body[1::2]))
    return body.decode("utf-16-be" if big_endian else "utf-16-le", "ignore")


def _png_text(image: Image.Image) -> Descriptions:
    return Descriptions([str(image.info.get(key, "")) for key in ("Description", "Title")])


def _text(value: object) -> str:
    """These fields hold UTF-8 or a code page, whatever they declare. Pillow gives EXIF's as Latin-1."""
    if isinstance(value, str):
        value = value.encode("latin-1", "replace")
    if not isinstance(value, bytes):
        return ""
    try:
        return decode_text(value.partition(b"\0")[0], _NAME)
    except UnreadableError:
        return ""
