"""The one shape to which every caption file is brought."""

from collections.abc import Iterable
from dataclasses import dataclass

from spcmfh_app.jobs import Job
from spcmfh_app.sources.limits import MAX_CAPTION_CHARS, MAX_TABLE_CELLS, MAX_TABLE_COLUMNS, MAX_TABLE_ROWS
from spcmfh_app.sources.reading import UnreadableError

# A JSON list stays in one cell, with ASCII's unit separator between its items.
ITEM_SEPARATOR = "\x1f"
SAMPLE_ROWS = 300
_SAMPLE_CHARS = 4096

Row = tuple[int, list[str]]  # the line in the file, and the cells


@dataclass
class Grid:
    format: str
    columns: list[str]
    rows: list[Row]  # each as wide as `columns`
    fixed: bool = False  # the format says what its columns mean, so there is nothing to choose

    @property
    def is_tag_dump(self) -> bool:
        """ExifTool's table of all tags, most of which are wordy and few of which describe."""
        return self.columns[0] == "SourceFile"

    def sample(self, column: int) -> list[str]:
        """The starts of filled cells from all over a column."""
        # A column that is seldom filled may show in none of the spread rows.
        cells = self.spread(column) or _filled(self.rows, column)
        return cells[:: max(1, len(cells) // SAMPLE_ROWS)]

    def spread(self, column: int) -> list[str]:
        """The starts of the filled cells in rows that are the same for every column."""
        return _filled(self.rows[:: max(1, len(self.rows) // (10 * SAMPLE_ROWS))], column)


def _filled(rows: list[Row], column: int) -> list[str]:
    return [cell for _, row in rows if (cell := row[column][:_SAMPLE_CHARS].strip())]


def collect_rows(rows: Iterable[Row], path: str, job: Job) -> list[Row]:
    """The rows that are not blank, as long as they are within the limits."""
    kept, cell_count = [], 0
    for count, row in enumerate(rows, 1):
        cell_count += len(row[1])
        if count % 100 == 0:
            check_size(path, count, 0, cell_count)
            job.check()
        if max(map(len, row[1]), default=0) > MAX_CAPTION_CHARS:  # keep just enough to show it is too long
            row[1][:] = [cell[: MAX_CAPTION_CHARS + 1] for cell in row[1]]
        if any(map(str.strip, row[1])):
            kept.append(row)
    return kept


def check_size(path: str, rows: int, columns: int, cells: int) -> None:
    if rows > MAX_TABLE_ROWS:
        raise UnreadableError(path, f"it has more than the limit of {MAX_TABLE_ROWS:,} rows")
    if columns > MAX_TABLE_COLUMNS:
        raise UnreadableError(path, f"it has more than the limit of {MAX_TABLE_COLUMNS:,} columns")
    if cells > MAX_TABLE_CELLS:
        raise UnreadableError(path, f"it has more than the limit of {MAX_TABLE_CELLS:,} cells")
