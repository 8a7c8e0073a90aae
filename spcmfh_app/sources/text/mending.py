"""Repairing UTF-8 that was read as a Western code page and saved again."""

import re
from collections.abc import Sequence

# How the first two bytes of any UTF-8 character then look. Sound text seldom has such a pair.
_PAIR = re.compile("[Â-ô][\x80-\xbfŒœŠšŸŽžƒˆ˜–—‘-„†-•…‰‹›€™]")


def mend(text: str) -> str:
    return mend_together([text])[0]


def mend_together(texts: Sequence[str]) -> list[str]:
    """Texts of one origin. Where most prove to be twice encoded, so are those too short to show it."""
    suspects = {text for text in texts if not text.isascii() and _PAIR.search(text)}
    if not suspects:
        return list(texts)
    import ftfy  # slow to import, and seldom needed

    mended = {text: ftfy.fix_encoding(text) for text in suspects}
    unproven = [text for text in suspects if mended[text] == text]
    if 2 * len(unproven) <= len(suspects):
        mended |= {text: _undone(text) for text in unproven}
    return [mended.get(text, text) for text in texts]


def _undone(text: str) -> str:
    for page in ("latin-1", "sloppy-windows-1252"):  # ftfy has registered the second
        try:
            return text.encode(page).decode("utf-8")
        except UnicodeError:
            continue
    return text
