"""Bytes to text: the one place that knows how people save files."""

import codecs
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from spcmfh_app.sources.reading import UnreadableError
from spcmfh_app.sources.text.cleaning import INVISIBLE
from spcmfh_app.sources.text.codepages import rank_code_pages

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = re.compile("[\x00-\x08\x0e-\x1b\x7f]")
_STRAY_BYTES = re.compile("[\udc80-\udcff]")
_STRAY_AS_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_NON_ASCII_ONWARDS = re.compile("[^\x00-\x7f][^\r\n]{0,1000}")
_SAMPLE_LINES = 10_000


@dataclass(frozen=True)
class Decoded:
    text: str
    encoding: str
    doubt: str | None = None  # why the code page is uncertain, as a clause

    @property
    def legacy(self) -> bool:
        return not self.encoding.startswith("utf")

    def surely(self, name: str) -> str:
        if self.doubt:
            raise UnreadableError(name, f"{self.doubt}, so name it with --encoding or save it as UTF-8")
        return self.text


def decode_text(data: bytes, name: str) -> str:
    """The text with `\\n` line ends, in its likeliest encoding. Raises `InputError` if it is not text."""
    return decode(data, name).text


def decode_surely(data: bytes, name: str, code_page: str | None = None) -> str:
    """For small files, whose encoding the user is not asked to choose. Refuses an uncertain one."""
    return decode(data, name, code_page).surely(name)


def undecided(data: bytes, name: str, code_page: str | None) -> str:
    """The text if its encoding is plain. If not, its bytes, escaped, to be decoded together with others."""
    if code_page or _wide_encoding(data) or data.startswith(codecs.BOM_UTF8) or _is_plainly_utf8(data):
        return decode(data, name, code_page).text
    return _as_text(data.decode("ascii", "surrogateescape"), name)


def is_undecided(text: str) -> bool:
    return not text.isascii() and _STRAY_BYTES.search(text) is not None


def bytes_of(undecided_text: str) -> bytes:
    return undecided_text.encode("utf-8", "surrogateescape")


def decode_together(samples: Sequence[bytes]) -> list[Decoded]:
    """Short texts from one folder, which are likely to share their encoding."""
    page = _decode(b"\n".join(samples), "", None)
    return [Decoded(sample.decode(page.encoding, "replace"), page.encoding, page.doubt) for sample in samples]


def _is_plainly_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def decode(data: bytes, name: str, code_page: str | None = None) -> Decoded:
    """`code_page` counts only for a file that is not plainly Unicode, so it survives saving as UTF-8."""
    try:
        decoded = _decode(data, name, codecs.lookup(code_page).name if code_page else None)
    except LookupError as error:
        raise UnreadableError(name, f"“{code_page}” is not the name of an encoding") from error
    except UnicodeError as error:
        encoding = getattr(error, "encoding", code_page)
        raise UnreadableError(name, f"it is not valid {code_page or encoding} text") from error
    return Decoded(_as_text(decoded.text, name), decoded.encoding, decoded.doubt)


def _as_text(text: str, name: str) -> str:
    # Old programs pad a file with zeros or end it with Ctrl-Z; joined files hold marks in the middle.
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if len(_BINARY.findall(INVISIBLE.sub("", text[:4096]))) > 2 + min(len(text), 4096) // 50:
        raise UnreadableError(name, "it is not a text file")
    if "\r" in text:  # the first is what writing Windows line ends in text mode gives
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def _decode(data: bytes, name: str, code_page: str | None) -> Decoded:
    if wide := _wide_encoding(data):
        return Decoded(data.decode(wide), wide)
    data = data.removeprefix(codecs.BOM_UTF8)
    with suppress(UnicodeDecodeError):
        return Decoded(data.decode("utf-8"), "utf-8")
    if code_page:
        return Decoded(data.decode(code_page), code_page)
    if (mended := _mostly_utf8(data)) is not None:
        return Decoded(mended, "utf-8")
    pages, example = rank_code_pages(data)
    if not pages:
        raise UnreadableError(name, "it is not text in any known encoding")
    doubt = None
    if len(pages) > 1:
        readings = " or ".join(f"“{example.decode(page, 'replace')}” ({page})" for page in pages[:3])
        doubt = f"it does not say its code page, and could read {readings}"
    return Decoded(data.decode(pages[0], "replace"), pages[0], doubt)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, spaces, digits and line ends still put zeros at every second byte.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if len(data) % 2 == 0 and max(even, odd) > max(1, len(head) // 20, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _mostly_utf8(data: bytes) -> str | None:
    """A UTF-8 file to which a Windows program has added some letters or lines."""
    text = data.decode("utf-8", "surrogateescape")
    sample = "\n".join(match[0] for match in islice(_NON_ASCII_ONWARDS.finditer(text), _SAMPLE_LINES))
    lines = sample.split("\n")
    stray_lines = sum(1 for line in lines if _STRAY_BYTES.search(line))
    stray = len(_STRAY_BYTES.findall(sample))
    sound = len(sample) - len(sample.encode("ascii", "ignore")) - stray
    # In other code pages a few characters are valid UTF-8 by chance, but hardly ever most, or a whole line.
    if sound < 2 * stray and 3 * (len(lines) - stray_lines) < stray_lines:
        return None
    return text.translate(_STRAY_AS_CP1252)


def decode_as(data: bytes, encoding: str) -> str:
    return data.decode(encoding, "replace")
