"""Brings a text and what someone types to find it to the same words.

The text encoders split words in their own way, which a trained model fixes for good.
"""

import re
import unicodedata

from spcmfh_app.encoders.words import UNSPACED

# Letters that Unicode does not take apart, as they are typed on a keyboard without them.
_PLAIN = dict(zip("øłđðħıŧŋəґ", "olddhitneг", strict=True)) | {"æ": "ae", "œ": "oe", "þ": "th"}
_APOSTROPHES = dict.fromkeys("ʹʻʼʾʿ", " ")
_TO_PLAIN = str.maketrans(_PLAIN | _APOSTROPHES)
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa", "đ": "dj"})
# Accents, Hebrew and Arabic vowel points, invisible joiners, and an emoji's style and skin tone.
_IGNORED = re.compile(
    "[\u0300-\u036f\u0591-\u05bd\u05bf\u05c1\u05c2\u0640\u064b-\u065f\u0670\u00ad\u200c\u200d"
    "\u20e3\ufe00-\ufe0f\U0001f3fb-\U0001f3ff]"
)
_FLAG = "[\U0001f1e6-\U0001f1ff]{2}"
_EMOJI = "\u2190-\u2bff\U0001f000-\U0001faff"
_PLUSES, _SHARP = "⧺", "♯"  # keep C++ and C# apart from C
_SUFFIX = re.compile(r"(?<=[a-z])(\+\+|#)(?!\w)")
_WORD = re.compile(f"{_FLAG}|[{UNSPACED}{_EMOJI}]|[^ {UNSPACED}{_EMOJI}]+")
_ASCII_WORD = re.compile("[a-z0-9]+")
_NUMBERED = re.compile(r"([^\W\d]+)(\d+)|(\d+)([^\W\d]+)")
_JOINT = re.compile("(?<=[a-z]{2})(?=[A-Z])")


def fold(text: str) -> list[str]:
    """Words without case or accents. Each emoji is one, and each character of a script without spaces."""
    text = text.lower() if text.isascii() else _unaccented(text)
    text = _SUFFIX.sub(lambda found: _SHARP if found[0] == "#" else _PLUSES, text)
    words = _ASCII_WORD.findall(text) if text.isascii() else _WORD.findall("".join(map(_kept, text)))
    return [part for word in words for part in _without_number(word)]


def spellings(text: str) -> list[list[str]]:
    """The folded words, and also those of “Mueller” for “Müller” or “New York” for “NewYork”."""
    others = [_JOINT.sub(" ", text)]
    if not text.isascii():
        lower = unicodedata.normalize("NFC", text).lower()
        others += [lower.translate(_SPELT_OUT)]
    found = [fold(text)]
    for other in others:
        if other != text and (words := fold(other)) not in found:
            found.append(words)
    return found


def _unaccented(text: str) -> str:
    apart = unicodedata.normalize("NFKD", text.replace("™", " ")).casefold()
    return unicodedata.normalize("NFC", _IGNORED.sub("", apart)).translate(_TO_PLAIN)


def _kept(character: str) -> str:
    # \w would split Indic words at their vowel signs, which are marks.
    kind = unicodedata.category(character)
    is_emoji = character >= "\U0001f000" or (kind == "So" and "\u2190" <= character <= "\u2bff")
    return character if kind[0] in "LMN" or is_emoji or character == _PLUSES else " "


def _without_number(word: str) -> list[str]:
    """IMG4057 is two words. A checksum stays one, or its letters would spell words by chance."""
    if word.isalpha() or not (found := _NUMBERED.fullmatch(word)):
        return [word]
    return [part for part in found.groups() if part]
