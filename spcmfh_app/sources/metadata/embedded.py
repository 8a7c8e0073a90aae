"""What a picture file says of itself: XMP, IPTC, EXIF, comments and PNG's texts."""

import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from PIL import ExifTags

from spcmfh_app.sources.limits import MAX_CAPTION_CHARS, MAX_METADATA_BYTES
from spcmfh_app.sources.metadata.descriptions import Descriptions
from spcmfh_app.sources.metadata.facts import Facts, camera_name, moment
from spcmfh_app.sources.metadata.xmp import read_xmp
from spcmfh_app.sources.pictures.parts import Parts
from spcmfh_app.sources.reading import UnreadableError
from spcmfh_app.sources.text.decoding import undecided

_Tag = ExifTags.Base
_NAME = "the picture"
_IPTC_PROSE = (120, 5, 105)  # caption, title, headline
_IPTC_KEYWORDS = 25
_IPTC_RESOURCE = re.compile(rb"8BIM\x04\x04(.)", re.DOTALL)
_PNG_PROSE = ("description", "title", "caption", "parameters")


def read_embedded(parts: Parts, code_page: str | None) -> tuple[Descriptions, list[Facts]]:
    """The facts are those of EXIF, and then of each XMP packet. One damaged block does not hide the rest."""
    text = partial(_text, code_page=code_page)
    exif, said = parts.exif, Descriptions()
    make, model, taken = (exif.get(tag) for tag in (_Tag.Make, _Tag.Model, _Tag.DateTimeOriginal))
    facts = [Facts(moment(text(taken)), camera_name(text(make), text(model)))]
    for packet in parts.xmp[:4]:
        with suppress(UnreadableError):
            more, of_packet = read_xmp(packet[:MAX_METADATA_BYTES], _NAME, code_page)
            said.extend(more)
            facts.append(of_packet)

    iptc = _iptc_fields(parts.iptc)
    said.prose += [text(value) for number in _IPTC_PROSE for value in iptc[number]]
    said.keywords += map(text, iptc[_IPTC_KEYWORDS])

    said.prose += [_windows_text(exif.get(tag)) for tag in (_Tag.XPTitle, _Tag.XPSubject, _Tag.XPComment)]
    said.keywords += _windows_text(exif.get(_Tag.XPKeywords)).split(";")
    said.automatic += [text(exif.get(_Tag.ImageDescription)), _user_comment(exif.get(_Tag.UserComment), text)]

    notes = parts.notes[:100]
    said.prose += [text(note) for wanted in _PNG_PROSE for keyword, note in notes if keyword == wanted]
    said.keywords += [text(note) for keyword, note in notes if keyword == "keywords"]
    said.comments += [text(note) for keyword, note in notes if keyword == "comment"]
    return said, facts


def _iptc_fields(block: bytes) -> dict[int, list[bytes]]:
    """The values of the record that describes the picture, by the number of their field."""
    position = 0
    if resource := _IPTC_RESOURCE.search(block):  # its name is padded to an even length, and its size follows
        position = resource.end() + (resource[1][0] | 1) + 4
    fields: dict[int, list[bytes]] = defaultdict(list)
    while block[position : position + 1] == b"\x1c" and position + 5 <= min(len(block), 2**20):
        record, number = block[position + 1 : position + 3]
        length, position = int.from_bytes(block[position + 3 : position + 5]), position + 5
        if length >= 0x8000:  # it gives the length of the length
            start, position = position, position + min(8, length - 0x8000)
            length = int.from_bytes(block[start:position])
        if record == 2:
            fields[number].append(block[position : position + length])
        position += length
    return fields


def _windows_text(value: object) -> str:
    if isinstance(value, tuple) and all(isinstance(byte, int) and 0 <= byte < 256 for byte in value):
        value = bytes(value)
    return value.decode("utf-16-le", "ignore").partition("\0")[0] if isinstance(value, bytes) else ""


def _user_comment(value: object, text: Callable[[object], str]) -> str:
    """Eight bytes name the character set. Without them the field mostly holds a camera's private data."""
    if not isinstance(value, bytes):
        return text(value)
    charset, body = value[:8], value[8:]
    if charset != b"UNICODE\0":
        return text(body) if charset in (b"ASCII\0\0\0", bytes(8)) else ""
    # Writers disagree on the byte order. The high bytes are those that vary least.
    big_endian = body.startswith(b"\xfe\xff") or len(set(body[0::2])) < len(set(body[1::2]))
    return body.decode("utf-16-be" if big_endian else "utf-16-le", "ignore")


def _text(value: object, code_page: str | None) -> str:
    """These fields hold UTF-8 or a code page, whatever they declare. Pillow gives EXIF's as Latin-1."""
    if isinstance(value, str):
        value = value.encode("latin-1", "replace")
    if not isinstance(value, bytes) or len(value) > 4 * MAX_CAPTION_CHARS:
        return ""
    if not value.startswith((b"\xff\xfe", b"\xfe\xff")):
        value = value.partition(b"\0")[0]
    try:
        return undecided(value, _NAME, code_page)
    except UnreadableError:
        return ""
