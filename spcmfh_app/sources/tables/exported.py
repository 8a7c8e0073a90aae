"""The table that a collection exports. Its headings say that every cell is to be taken at its word."""

import os
import re
from pathlib import Path

from spcmfh_app.files import unguarded
from spcmfh_app.jobs import Job
from spcmfh_app.sources.tables.delimited import split_rows
from spcmfh_app.sources.tables.grid import Grid, collect_rows
from spcmfh_app.sources.tables.references import parse_reference

FORMAT = "SPCMFH caption table"
HEADER = ("picture file", "caption or tag", "class label")
# A spreadsheet may have saved it since, with quotes, another delimiter or further columns.
_HEADER_LINE = re.compile(r'"?{}"?([,;\t])"?{}"?\1"?{}"?(?=\1|\r|\n|\Z)'.format(*HEADER))


def is_exported(start: str) -> bool:
    return _HEADER_LINE.match(start) is not None


def read_exported(text: str, path: str, job: Job) -> Grid | None:
    """None for any other table."""
    if not (header := _HEADER_LINE.match(text)):
        return None
    width = len(HEADER)
    rows = collect_rows(split_rows(text, header[1]), path, job)[1:]
    cells = [(line, [*map(unguarded, row[:width]), *[""] * (width - len(row))]) for line, row in rows]
    return Grid(FORMAT, list(HEADER), cells, fixed=True)


def picture_cell(path: str, table_folder: str) -> str:
    """Relative below the table's folder, so that the two can move together.

    A name that a cell cannot hold, or that a reader would take for something else, becomes a file URL.
    """
    cell = path.removeprefix(os.path.join(table_folder, "")).replace(os.sep, "/")
    is_plain = cell.isprintable() and cell == cell.strip() and "".join(parse_reference(cell)) == cell
    return cell if is_plain or not os.path.isabs(path) else Path(path).as_uri()
