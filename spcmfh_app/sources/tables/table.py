"""From a caption file to the captions of each picture."""

from dataclasses import dataclass, field

from spcmfh_app.jobs import Job
from spcmfh_app.sources.found import CaptionTable, TableChoice, UnmatchedRow
from spcmfh_app.sources.limits import MAX_CAPTION_CHARS
from spcmfh_app.sources.metadata.stock import is_stock
from spcmfh_app.sources.reading import UnreadableError, printable
from spcmfh_app.sources.tables import exported
from spcmfh_app.sources.tables.cells import MISSING, captions_in
from spcmfh_app.sources.tables.columns import Columns, choose_columns
from spcmfh_app.sources.tables.formats import read_grid
from spcmfh_app.sources.tables.grid import Grid
from spcmfh_app.sources.tables.matching import Matcher
from spcmfh_app.sources.tables.picture_index import PictureIndex
from spcmfh_app.sources.text import TOO_LONG, clean_caption
from spcmfh_app.sources.text.headings import Role, role_of
from spcmfh_app.sources.text.mending import mend_together


@dataclass
class Reading:
    table: CaptionTable
    has_pictures: bool = False  # there is a picture column
    has_captions: bool = False
    had_options: bool = False  # there were more columns than one for each part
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
    reading.had_options = len(table.columns) > 2 + (columns.label is not None) + (columns.folder is not None)
    if given or reading.has_pictures:
        _fill(reading, grid, columns, matcher, job)
    if given and not reading.has_captions and not reading.pictures:
        raise UnreadableError(path, "it has no column of captions, and names none of the pictures")
    return reading


def _fill(reading: Reading, grid: Grid, columns: Columns, matcher: Matcher, job: Job) -> None:
    table = reading.table
    is_ours = grid.format == exported.FORMAT  # then its cells are just what the collection held
    if not is_ours:
        _mend(grid, [*columns.captions, *([] if columns.label is None else [columns.label])])
    names = [_picture_names(cells, columns, None if is_ours else matcher.index) for _, cells in grid.rows]
    matches = matcher.match_all((name for of_row in names for name in of_row), job)
    keywords = {column for column in columns.captions if role_of(grid.columns[column]) is Role.KEYWORDS}

    def texts(cell: str, *, joined: bool) -> list[str]:
        if is_ours:
            return [text] if (text := clean_caption(cell)) else []
        found = captions_in(cell, joined=joined)
        return (
            [text for text in found if not is_stock(text, "", automatic=False)] if grid.is_tag_dump else found
        )

    for count, ((line, cells), of_row) in enumerate(zip(grid.rows, names, strict=True)):
        if count % 5000 == 0:
            job.progress("Reading captions", count, len(names))
        if any(len(cells[column]) > MAX_CAPTION_CHARS for column in columns.captions):
            table.unmatched.append(UnmatchedRow(line, _shown("; ".join(of_row)), TOO_LONG))
            continue
        captions = [text for c in columns.captions for text in texts(cells[c], joined=c in keywords)]
        if not of_row:
            table.texts += captions
        for name in of_row:
            if (picture := matches[name].path) is None:
                table.unmatched.append(
                    UnmatchedRow(line, _shown(name), matches[name].reason, tuple(captions))
                )
                continue
            reading.pictures.add(picture)
            if captions:
                table.captions.setdefault(picture, []).extend(captions)
            if columns.label is not None and (label := texts(cells[columns.label][:1000], joined=True)):
                table.labels.setdefault(picture, label[0])
    for captions in table.captions.values():
        if len(captions) > 1:
            captions[:] = dict.fromkeys(captions)
    table.texts = list(dict.fromkeys(table.texts))


def _mend(grid: Grid, columns: list[int]) -> None:
    places = [
        (cells, column)
        for _, cells in grid.rows
        for column in columns
        if not cells[column].isascii() and len(cells[column]) <= MAX_CAPTION_CHARS
    ]
    mended = mend_together([cells[column] for cells, column in places])
    for (cells, column), text in zip(places, mended, strict=True):
        cells[column] = text


def _picture_names(cells: list[str], columns: Columns, index: PictureIndex | None) -> list[str]:
    """With an index, a cell may name several."""
    if columns.picture is None or (cell := cells[columns.picture].strip()) in MISSING:
        return []
    names = index.names_in(cell) if index else [cell]
    folder = "" if columns.folder is None else cells[columns.folder].strip()
    return names if folder in MISSING else [f"{folder}/{name}" for name in names]


def _shown(name: str) -> str:
    return clean_caption(name[:500])
