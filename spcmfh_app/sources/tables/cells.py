"""What one cell holds: nothing, a text or a list of them."""

import ast
import html
import re
from contextlib import suppress

from spcmfh_app.sources.limits import MAX_CAPTION_CHARS
from spcmfh_app.sources.tables.grid import ITEM_SEPARATOR
from spcmfh_app.sources.text import clean_caption
from spcmfh_app.sources.text.machine import without_machinery

# What spreadsheets, databases and data frames write into an empty cell.
MISSING = frozenset(
    {"", "-", "–", "NA", "N/A", "n/a", "#N/A", "NULL", "null", "None", "NaN", "nan", "\\N", "[]"}
)
_QUOTED = r"""(?:'(?:[^'\\]|\\['\\n])*+'|"(?:[^"\\]|\\["\\n]|\\u[0-9a-fA-F]{4})*+")"""
_LIST_OF_STRINGS = re.compile(rf"\[\s*{_QUOTED}(?:\s*,\s*{_QUOTED})*+\s*\]")
_MARKUP = re.compile(r"</?(?:(p|br|div|li)|\w+)\b[^<>]*>")


def items_in(cell: str) -> list[str]:
    """The cell, or the items of a list, be it JSON's or one that a data frame printed."""
    if cell.startswith("[") and len(cell) <= MAX_CAPTION_CHARS and _LIST_OF_STRINGS.fullmatch(cell):
        with suppress(ValueError, SyntaxError):
            return ast.literal_eval(cell)
    return cell.split(ITEM_SEPARATOR)


def captions_in(cell: str, *, joined: bool) -> list[str]:
    """`joined` makes one caption of a list. One of words between a model's start and end is one anyway."""
    items = items_in(cell)
    if len(items) > 2 and not without_machinery(items[0]).strip() and items[0].strip():
        items = [" ".join(items)]
    texts = [
        text for item in items if (text := clean_caption(_plain(without_machinery(item)))) not in MISSING
    ]
    return [", ".join(texts)] if joined and texts else texts


def _plain(text: str) -> str:
    """Sites export their paragraphs as HTML. Any other markup is the user's own text."""
    if text.startswith("<p>") and text.rstrip().endswith("</p>"):
        return html.unescape(_MARKUP.sub(lambda tag: " " if tag[1] else "", text))
    return text
