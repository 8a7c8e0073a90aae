"""The cells of an Excel workbook."""

import datetime
import io
import zipfile
from collections.abc import Iterable, Iterator

from spcmfh_app.errors import Cancelled
from spcmfh_app.jobs import Job
from spcmfh_app.sources.limits import MAX_TABLE_BYTES, MAX_TABLE_COLUMNS, MEGABYTE
from spcmfh_app.sources.reading import UnreadableError
from spcmfh_app.sources.tables.grid import Row, collect_rows


def read_sheets(data: bytes, path: str, job: Job) -> dict[str, list[Row]]:
    """The visible sheets by title. A formula gives the value that was last saved."""
    import openpyxl  # slow to import, and seldom needed

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(part.file_size for part in archive.infolist())
        if unpacked > MAX_TABLE_BYTES:
            limit = MAX_TABLE_BYTES // MEGABYTE
            raise UnreadableError(path, f"it unpacks to more than the limit of {limit:,} MB")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        sheets = {}
        for sheet in book.worksheets:
            if sheet.sheet_state == "visible":
                sheet.reset_dimensions()  # programs other than Excel often state them wrongly
                sheets[sheet.title] = collect_rows(_rows(sheet.iter_rows(values_only=True)), path, job)
        return sheets
    except (UnreadableError, Cancelled):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise UnreadableError(path, "it is damaged, or not an xlsx workbook") from error


def _rows(values: Iterable[tuple[object, ...]]) -> Iterator[Row]:
    for line, row in enumerate(values, 1):
        yield line, [_as_text(value) for value in row[: MAX_TABLE_COLUMNS + 1]]


def _as_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    # Excel writes a carriage return inside a cell in this way.
    return "" if value is None else str(value).replace("_x000D_", "")
