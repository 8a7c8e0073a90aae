"""Splits text into words, also in scripts that are written without spaces."""

import re
import unicodedata

# Thai, Lao, Myanmar, Khmer, kana, Han, and Hangul, whose particles attach to the word.
UNSPACED = (
    "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af\U00020000-\U0002ffff"
)
_UNSPACED_CHARACTER = re.compile(f"[{UNSPACED}]")
_PIECE = re.compile(f"[{UNSPACED}]|[^ {UNSPACED}]+")
_ASCII_WORD = re.compile("[a-z0-9]+")
_ACCENTS = re.compile("[\u0300-\u036f]")
_TAG_SEPARATOR = re.compile("[,;|#\n、]")


def split_words(text: str) -> list[str]:
    """Lower-case words without accents. In a script without spaces, each character is a word."""
    if text.isascii():
        return _ASCII_WORD.findall(text.lower())
    plain = unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold())))
    # \w would split Indic words at their vowel signs, which are marks.
    return _PIECE.findall("".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in plain))


def terms(text: str) -> list[str]:
    """Words, and in scripts without spaces each pair of neighbouring characters too."""
    words = split_words(text)
    unspaced = [bool(_UNSPACED_CHARACTER.match(word)) for word in words]
    return words + [words[i] + words[i + 1] for i in range(len(words) - 1) if unspaced[i] and unspaced[i + 1]]


def tags(text: str) -> list[str]:
    """Each separated tag as a whole, and its terms, so that part of a tag still matches."""
    parts = _TAG_SEPARATOR.split(unicodedata.normalize("NFKC", text))
    phrases = [words for words in map(split_words, parts) if 1 < len(words) <= 4]
    return terms(text) + [" ".join(words) for words in phrases]
