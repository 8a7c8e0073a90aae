"""From a caption file to the captions of each picture."""

import ast
import re
from contextlib import suppress
from dataclasses import dataclass, field

from spcmfh_app.jobs import Job
from spcmfh_app.sources.found import CaptionTable, TableChoice, UnmatchedRow
from spcmfh_app.sources.limits import MAX_CAPTION_CHARS
from spcmfh_app.sources.reading import UnreadableError, printable
from spcmfh_app.sources.tables.columns import Columns, choose_columns
from spcmfh_app.sources.tables.formats import read_grid
from spcmfh_app.sources.tables.grid import ITEM_SEPARATOR, Grid
from spcmfh_app.sources.tables.matching import Matcher
from spcmfh_app.sources.text import TOO_LONG, clean_caption
from spcmfh_app.sources.text.headings import Role, role_of

# What spreadsheets, databases and data frames write into an empty cell.
_MISSING = frozenset({"", "-", "–", "NA", "N/A", "n/a", "#N/A", "NULL", "null", "None", "NaN", "nan", "\\N"})
_QUOTED = r"""(?:'(?:[^'\\]|\\['\\n])*+'|"(?:[^"\\]|\\["\\n]|\\u[0-9a-fA-F]{4})*+")"""
_LIST_OF_STRINGS = re.compile(rf"\[\s*{_QUOTED}(?:\s*,\s*{_QUOTED})*+\s*\]")


@dataclass
class Reading:
    table: CaptionTable
    has_pictures: bool = False  # there is a picture column
    has_captions: bool = False
    pictures: set[str] = field(default_factory=set)  # all that rows name, with a caption or without


def read_table(path: str, matcher: Matcher, choice: TableChoice, job: Job, *, given: bool) -> Reading | None:
    """None for a sound file with no rows. Raises `UnreadableError` for a broken one."""
    grid, decoded = read_grid(path, choice.encoding, matcher.index.knows, job)
    if grid is None or not grid.rows:
        return None
    columns = choose_columns(grid, path, matcher.index, choice, given=given)
    table = CaptionTable(path, grid.format, [] if grid.fixed else grid.columns, encoding=decoded.encoding)
    code_page = decoded.encoding if decoded.legacy else None
    if not grid.fixed:
        picture = "" if columns.picture is None else grid.columns[columns.picture]
        table.choice = TableChoice(picture, tuple(grid.columns[c] for c in columns.captions), code_page)
    elif code_page:
        table.choice = TableChoice(encoding=code_page)
    if doubts := [doubt for doubt in (columns.doubt, decoded.doubt) if doubt]:
        table.doubt = f"{printable(path)} is ambiguous: {'; and '.join(doubts)}."
    reading = Reading(table, columns.picture is not None, bool(columns.captions))
    if given or reading.has_pictures:
        _fill(reading, grid, columns, matcher, job)
    if given and not reading.has_captions and not reading.pictures:
        raise UnreadableError(path, "it has no column of captions, and names none of the pictures")
    return reading


def _fill(reading: Reading, grid: Grid, columns: Columns, matcher: Matcher, job: Job) -> None:
    table = reading.table
    names = [_picture_name(cells, columns) for _, cells in grid.rows]
    matches = matcher.match_all(filter(None, names), job)
    keywords = {column for column in columns.captions if role_of(grid.columns[column]) is Role.KEYWORDS}
    for count, ((line, cells), name) in enumerate(zip(grid.rows, names, strict=True)):
        if count % 5000 == 0:
            job.progress("Reading captions", count, len(names))
        captions = [text for c in columns.captions for text in _texts(cells[c], joined=c in keywords)]
        if captions and max(map(len, captions)) > MAX_CAPTION_CHARS:
            table.unmatched.append(UnmatchedRow(line, _shown(name), TOO_LONG))
        elif not name:
            table.texts += captions
        elif (picture := matches[name].path) is None:
            table.unmatched.append(UnmatchedRow(line, _shown(name), matches[name].reason, tuple(captions)))
        else:
            reading.pictures.add(picture)
            if captions:
                table.captions.setdefault(picture, []).extend(captions)
            if columns.label is not None and (label := _texts(cells[columns.label], joined=True)):
                table.labels.setdefault(picture, label[0])
    for texts in table.captions.values():
        if len(texts) > 1:
            texts[:] = dict.fromkeys(texts)
    table.texts = list(dict.fromkeys(table.texts))


def _picture_name(cells: list[str], columns: Columns) -> str:
    if columns.picture is None or (name := cells[columns.picture].strip()) in _MISSING:
        return ""
    folder = "" if columns.folder is None else cells[columns.folder].strip()
    return name if folder in _MISSING else f"{folder}/{name}"


def _texts(cell: str, *, joined: bool) -> list[str]:
    """The captions in a cell: one, or the items of a list, be it JSON's or one that a data frame printed."""
    if not cell.startswith("[") and ITEM_SEPARATOR not in cell:
        return [] if (text := clean_caption(cell)) in _MISSING else [text]
    items = cell.split(ITEM_SEPARATOR)
    if len(cell) <= MAX_CAPTION_CHARS and _LIST_OF_STRINGS.fullmatch(cell):
        with suppress(ValueError, SyntaxError):
            items = ast.literal_eval(cell)
    texts = [text for text in map(clean_caption, items) if text not in _MISSING]
    return [", ".join(texts)] if joined and texts else texts


def _shown(name: str) -> str:
    return clean_caption(name[:500])
