"""Opening a caption file by what it holds, whatever it is called."""

import re
from collections.abc import Callable

from spcmfh_app.jobs import Job
from spcmfh_app.sources import names
from spcmfh_app.sources.limits import MAX_JSON_BYTES, MAX_TABLE_BYTES
from spcmfh_app.sources.reading import UnreadableError, read_bytes
from spcmfh_app.sources.tables.delimited import FORMATS, split_table
from spcmfh_app.sources.tables.exported import read_exported
from spcmfh_app.sources.tables.grid import Grid, Row, check_size, collect_rows
from spcmfh_app.sources.tables.json_tables import read_json
from spcmfh_app.sources.tables.layout import lay_out
from spcmfh_app.sources.tables.references import looks_like_picture
from spcmfh_app.sources.tables.workbook import read_sheets
from spcmfh_app.sources.text import Decoded, decode

_JSON_START = re.compile(r'\s*(\{\s*"|\[\s*[\[{])')
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"  # an xls file, or any workbook with a password


def read_grid(
    path: str, code_page: str | None, is_known: Callable[[str], bool], job: Job
) -> tuple[Grid | None, Decoded]:
    """The cells, if the file holds a table, and how its text was decoded."""
    suffix = names.split_suffix(path)[1]
    data = read_bytes(path, MAX_JSON_BYTES if suffix == ".json" else MAX_TABLE_BYTES)
    if data.startswith(_OLD_OFFICE) or (suffix in names.FOREIGN_TABLE_SUFFIXES and b"\0" in data[:100]):
        raise UnreadableError(
            path, "this kind of table must first be saved as CSV, or as xlsx with no password"
        )
    if data.startswith(b"PK\x03\x04"):
        return _from_workbook(data, path, is_known, job), Decoded("", "utf-8")
    decoded = decode(data, path, code_page)
    text = decoded.text
    del data
    if grid := read_exported(text, path, job):
        return grid, decoded
    if suffix in names.JSON_SUFFIXES or _JSON_START.match(text):
        return read_json(text, path, job, by_line=suffix in (".jsonl", ".ndjson")), decoded
    split, delimiter = split_table(text)
    # Counting is far quicker than splitting, and needs no memory.
    lines = text.count("\n")
    check_size(path, lines, 0, lines + (text.count(delimiter) if delimiter else 0))
    rows = collect_rows(split, path, job)
    if _is_token_file(rows):
        cells = [(line, [row[0], (delimiter or " ").join(row[1:])]) for line, row in rows]
        return Grid("Flickr8k token file", ["image", "caption"], cells, fixed=True), decoded
    format = FORMATS.get(delimiter, "CSV") if delimiter else "Text list"
    return lay_out(rows, path, format, delimiter, is_known), decoded


def _is_token_file(rows: list[Row]) -> bool:
    """Rows of `name.jpg#0` and a caption. With a further column it is a table like any other."""
    if not rows or not any(len(cells) == 2 for _, cells in rows):
        return False
    first = rows[0][1][0]
    return re.search(r"#\d+$", first) is not None and looks_like_picture(first)


def _from_workbook(data: bytes, path: str, is_known: Callable[[str], bool], job: Job) -> Grid | None:
    """The sheet that names the most pictures, with any others that have the same columns."""
    sheets = read_sheets(data, path, job)
    grids = [lay_out(rows, path, "Excel workbook", None, is_known) for rows in sheets.values() if rows]
    if not grids:
        return None

    def evidence(grid: Grid) -> tuple[int, int]:
        cells = [cell for _, row in grid.rows[:1000] for cell in row if cell]
        return sum(map(is_known, cells)), sum(map(looks_like_picture, cells))

    best = max(grids, key=evidence)
    rows = [row for grid in grids if grid.columns == best.columns for row in grid.rows]
    return Grid(best.format, best.columns, rows)
