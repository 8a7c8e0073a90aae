"""Bytes to text: the one place that knows how people save files."""

import codecs
import re
from collections.abc import Sequence
from dataclasses import dataclass

from spcmfh_app.sources.reading import UnreadableError
from spcmfh_app.sources.text.cleaning import INVISIBLE
from spcmfh_app.sources.text.codepages import Guess, guess_code_page, is_double_byte, phrases, spelling_faults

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
_LINE_WITH_STRAYS = re.compile("^[^\n\udc80-\udcff]*+[\udc80-\udcff].*", re.MULTILINE)
_ONE_ALPHABET = re.compile(r"[\W\d]*(?:[Ά-ώ\W\d]{3,}|[Ё-ґ\W\d]{3,}|[א-ת\W\d]{3,}|[ء-ۿ\W\d]{3,})")
# A file overrules its folder where it has this many bytes of evidence, and gives the folder's page so little.
_OWN_EVIDENCE = 12
_OVERRULED = 0.6
_SPOT_CHECKS = 40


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
    """The undecided texts of one folder. They share a code page, but for any that plainly has another."""
    legacy = [sample for sample in samples if not _is_utf8(sample)]
    if not legacy:
        return [Decoded(sample.decode(), "utf-8") for sample in samples]
    joint = guess_code_page(tuple(phrases(b"\n".join(_spread(legacy, 300)))))
    is_mixed = bool(joint.doubt) or any(_overrules(each, joint) for each in _spread(legacy, _SPOT_CHECKS))

    def decide(sample: bytes) -> Decoded:
        text = sample.decode(joint.page, "replace")
        is_sound = not spelling_faults(text[:300], joint.page)
        if _is_utf8(sample):
            if joint.doubt or not is_sound or not is_double_byte(joint.page):
                return Decoded(sample.decode(), "utf-8")
        elif (not is_sound and _is_partly_utf8(sample)) or (
            (is_mixed or not is_sound) and _overrules(sample, joint)
        ):
            return _decode(sample, None)
        return Decoded(text, joint.page, joint.doubt)

    return [decide(sample) for sample in samples]


def decode_as(data: bytes, encoding: str) -> str:
    """A part of a sample, in the encoding that `decode_together` has found for the whole."""
    return _decode(data, None).text if encoding == "utf-8" else data.decode(encoding, "replace")


def _overrules(sample: bytes, joint: Guess) -> bool:
    own = guess_code_page(tuple(phrases(sample)))
    evidence = len(sample) - len(sample.decode("ascii", "ignore"))
    if evidence >= _OWN_EVIDENCE:
        return bool(joint.doubt) or own.scores.get(joint.page, 0) < _OVERRULED
    faults = spelling_faults(sample.decode(joint.page, "replace"), joint.page)
    return joint.page not in own.scores and faults >= max(2, 0.6 * evidence)


def _spread(samples: list[bytes], most: int) -> list[bytes]:
    return samples[:: -(-len(samples) // most)]


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _is_plainly_utf8(data: bytes) -> bool:
    """A word or two of Chinese or Korean are often valid UTF-8 by chance, as odd letters of any alphabet."""
    if not _is_utf8(data):
        return False
    text = data[:400].decode("utf-8", "ignore")
    return (
        len(data) > 16
        or (max(text, default="a") > "\u07ff" and not re.search("[\u0180-\u07ff]", text))
        or text.isascii()
        or re.search("[A-Za-z]", text) is not None
        or _ONE_ALPHABET.fullmatch(text) is not None
    )


def decode(data: bytes, name: str, code_page: str | None = None) -> Decoded:
    """`code_page` counts only for a file that is not plainly Unicode, so it survives saving as UTF-8."""
    try:
        decoded = _decode(data, codecs.lookup(code_page).name if code_page else None)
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


def _decode(data: bytes, code_page: str | None) -> Decoded:
    if wide := _wide_encoding(data):
        return Decoded(data.decode(wide), wide)
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        if not code_page or not is_double_byte(code_page) or _is_plainly_utf8(data):
            return Decoded(data.decode(), "utf-8")
    except UnicodeDecodeError as error:
        # A field of fixed length may end inside a character.
        if error.reason == "unexpected end of data" and _has_utf8(data[: error.start]):
            return Decoded(data[: error.start].decode(), "utf-8")
    if code_page:
        return _decode_as_named(data, code_page)
    if _is_partly_utf8(data):
        return _decode_by_line(data)
    guess = guess_code_page(tuple(phrases(data)))
    return Decoded(data.decode(guess.page, "replace"), guess.page, guess.doubt)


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


def _decode_as_named(data: bytes, code_page: str) -> Decoded:
    if not _is_utf8(data) and not code_page.startswith("utf") and _is_partly_utf8(data):
        return _decode_by_line(data, code_page)
    return Decoded(data.decode(code_page), code_page)


def _has_utf8(data: bytes) -> bool:
    return not data.isascii() and _is_plainly_utf8(data)


def _is_partly_utf8(data: bytes) -> bool:
    """In other code pages a few characters are valid UTF-8 by chance, but hardly ever most, or a phrase."""
    sample = phrases(data)
    sound = sum(map(_has_utf8, sample))
    return 3 * sound >= len(sample) - sound or _is_mostly_sound(
        b" ".join(sample).decode("utf-8", "surrogateescape")
    )


def _is_mostly_sound(text: str) -> bool:
    stray = len(_STRAY_BYTES.findall(text))
    sound = _STRAY_BYTES.sub("", text)
    return len(sound) - len(sound.encode("ascii", "ignore")) >= 2 * stray and _has_utf8(sound.encode())


def _decode_by_line(data: bytes, code_page: str | None = None) -> Decoded:
    """A UTF-8 file to which a Windows program has added some letters or lines."""
    text = data.decode("utf-8", "surrogateescape")
    foreign = [line for line in _LINE_WITH_STRAYS.findall(text) if not _is_mostly_sound(line)]
    guess = Guess({code_page or "cp1252": 1}, None)
    if foreign and not code_page:
        guess = guess_code_page(tuple(phrases(bytes_of("\n".join(foreign)))))

    def mended(line: re.Match[str]) -> str:
        if _is_mostly_sound(line[0]):
            return line[0].translate(_STRAY_AS_CP1252)
        return bytes_of(line[0]).decode(guess.page, "replace")

    return Decoded(_LINE_WITH_STRAYS.sub(mended, text), "utf-8", guess.doubt)
