"""The forms in which captions are stored and names are compared."""

import re
import unicodedata

from spcmfh_app.sources.limits import MAX_CAPTION_CHARS

TOO_LONG = f"the text is longer than the limit of {MAX_CAPTION_CHARS:,} characters"

_CONTROLS = re.compile("[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f]")
# The second part is a terminal's colour code, which text pasted from a script's output may hold.
INVISIBLE = re.compile("[\xad\u200b\u2060\ufeff\ufffe\uffff\ud800-\udfff]|\x1b\\[[0-9;]*m")


def clean_caption(text: str) -> str:
    """One line in Unicode's composed form, with single spaces and no control or invisible characters."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _CONTROLS.sub(" ", INVISIBLE.sub("", text)))
    return " ".join(text.split())


def fold(name: str) -> str:
    """The form in which names are equal whatever their letter case and Unicode normal form."""
    if name.isascii():
        return name.lower()
    return unicodedata.normalize("NFC", unicodedata.normalize("NFD", name).casefold())


def word_set(words: str) -> frozenset[str]:
    return frozenset(fold(words).split())
