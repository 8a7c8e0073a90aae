"""The chunks of a PNG file."""

import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress

from spcmfh_app.sources.limits import MAX_METADATA_BYTES, MAX_PICTURE_BLOCKS
from spcmfh_app.sources.pictures.parts import Parts, read_exif

SIGNATURE = b"\x89PNG\r\n\x1a\n"


def png_parts(data: bytes, start: int = 0) -> Parts:
    parts = Parts("PNG", b"")
    kept: list[bytes | memoryview] = [SIGNATURE]
    room, is_srgb = MAX_METADATA_BYTES, False
    for kind, body, whole in _chunks(data, start + len(SIGNATURE)):
        if kind in (b"IHDR", b"PLTE", b"tRNS", b"IDAT", b"fdAT"):
            parts.essence.append(body)
        if kind == b"IDAT":
            kept.append(whole)
        elif kind in (b"IHDR", b"PLTE", b"tRNS"):
            kept += [whole[: 8 + len(body)], zlib.crc32(body, zlib.crc32(kind)).to_bytes(4)]
            if kind == b"IHDR" and len(body) >= 8:
                parts.size = struct.unpack_from(">II", body)
        elif kind == b"eXIf":
            parts.exif = read_exif(bytes(body))
        elif kind == b"gAMA":
            parts.gamma = int.from_bytes(body[:4]) / 100_000
        elif kind == b"sRGB":
            is_srgb = True
        elif kind in (b"tEXt", b"zTXt", b"iTXt", b"iCCP") and len(body) < room:
            with suppress(ValueError, zlib.error):
                keyword, content = _unpacked(kind, bytes(body), room)
                room -= len(content)
                _enter(parts, kind, keyword, content)
    parts.gamma = None if is_srgb else parts.gamma
    parts.pixels = b"".join(kept)
    return parts


def _chunks(data: bytes, position: int) -> Iterator[tuple[bytes, memoryview, memoryview]]:
    view, has_pixels = memoryview(data), False
    for _ in range(MAX_PICTURE_BLOCKS):
        length, kind = int.from_bytes(view[position : position + 4]), data[position + 4 : position + 8]
        end = position + length + 12
        if not kind.isalpha() or (end > len(data) and kind != b"IDAT"):
            # A chunk has misstated its length. The pixels may still follow.
            found = -1 if has_pixels else data.find(b"IDAT", len(SIGNATURE))
            if found < 0:
                return
            position = found - 4
        elif kind == b"IEND":
            return
        else:
            has_pixels |= kind == b"IDAT"
            yield kind, view[position + 8 : end - 4], view[position:end]
            position = end


def _unpacked(kind: bytes, body: bytes, room: int) -> tuple[str, bytes]:
    keyword, content = body.split(b"\0", 1)
    is_packed = kind != b"tEXt"
    if kind == b"iTXt":
        is_packed = content.startswith(b"\x01")
        _language, _translated_keyword, content = content[2:].split(b"\0", 2)
    elif is_packed:
        content = content[1:]
    return keyword.decode("latin-1").lower(), zlib.decompressobj().decompress(
        content, room
    ) if is_packed else content


def _enter(parts: Parts, kind: bytes, keyword: str, content: bytes) -> None:
    if kind == b"iCCP":
        parts.profile = content
    elif keyword == "xml:com.adobe.xmp":
        parts.xmp.append(content)
    elif keyword.startswith("raw profile type "):
        # ImageMagick and Exiv2 write the block's name, its length, and then the block in hexadecimal.
        block = bytes.fromhex(content.lstrip(b"\n").split(b"\n", 2)[-1].decode("ascii"))
        if keyword.endswith(("iptc", "8bim")):
            parts.iptc = block
        elif keyword.endswith("xmp") or block.startswith(b"http://ns.adobe.com/xap/"):
            parts.xmp.append(block[block.index(b"<") :])
        elif keyword.endswith(("exif", "app1")):
            parts.exif = parts.exif or read_exif(block)
    else:
        parts.notes.append((keyword, content))
