"""CSV, TSV and plain-text matrices and label lists: find the header, the ids, the labels and the numbers."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from spcmfh_app.errors import InputError
from spcmfh_app.jobs import Job
from spcmfh_app.sources.features.arrays import SINGLE_PRECISION_VALUES, StoredArray
from spcmfh_app.sources.features.cells import Lines, is_number
from spcmfh_app.sources.features.naming import content_named_in, indices_named_in
from spcmfh_app.sources.features.roles import GROUPS, LABELS
from spcmfh_app.sources.text import clean_caption

_MAX_ROWS_ABOVE = 20
_ROWS_PER_REPORT = 256
_ID_HEADING = re.compile(r"(.*[\W_])?(id|index|name|file|filename|path)|unnamed: 0", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


@dataclass(frozen=True)
class _Columns:
    first_row: int
    width: int
    numbers: list[int]
    ids: int | None
    vectors: dict[str, int]  # the columns of labels and of groups


def list_table(path: Path, job: Job) -> Iterator[StoredArray]:
    """One matrix, and a vector for a column of labels or of groups. A .list file holds labels only."""
    lines = Lines.read(path)
    if indices_named_in(path.stem) and (numbers := _row_numbers(lines)) is not None:
        yield StoredArray.holding(path.stem, numbers, path)
        return
    is_list = path.suffix.lower() == ".list"
    columns = _find_columns(lines, path, holds_labels=is_list or content_named_in(path.stem) == LABELS)
    matrix, texts = _read_rows(lines, columns, path, job)
    row_ids = None if columns.ids is None else tuple(texts[columns.ids])
    if matrix.shape[1] > 1 and len(matrix) > 4 and _counts_up(matrix[:, 0]):
        matrix = matrix[:, 1:]  # row numbers without a heading

    found = {content: _vector(texts[column]) for content, column in columns.vectors.items()}
    if matrix.size and not (is_list and LABELS in found):
        values = matrix[:, 0] if matrix.shape[1] == 1 else matrix
        yield StoredArray.holding(path.stem, values, path, is_label_list=is_list, row_ids=row_ids)
    for content, values in found.items():
        is_alone = len(found) == 1 and not matrix.size
        name = path.stem if is_alone and content == LABELS else f"{path.stem}.{content}"
        yield StoredArray.holding(name, values, path, is_label_list=content == LABELS, row_ids=row_ids)


def _row_numbers(lines: Lines) -> np.ndarray | None:
    """One line or one column of distinct whole numbers, which elsewhere would be headings or ids."""
    rows = [cells for _, cells in lines.rows(0, 2)]
    if len(rows) > 1 and len(rows[1]) > 1:
        return None
    cells = [cell for _, row in lines.rows() for cell in row]
    cells = cells if is_number(cells[0]) else cells[1:]
    if not cells or not all(map(is_number, cells)):
        return None
    numbers = _vector(cells)
    return numbers if len(np.unique(numbers)) == len(numbers) else None


def _find_columns(lines: Lines, path: Path, holds_labels: bool) -> _Columns:
    sample = lines.sample()
    width = max(Counter(map(len, sample)).items(), key=lambda entry: entry[::-1])[0]
    full = [cells for cells in sample if len(cells) == width]
    is_numeric = [2 * sum(map(is_number, column)) >= len(full) for column in zip(*full, strict=True)]
    first_row, header = _find_header(lines, is_numeric)
    if first_row == len(lines):
        raise InputError(f"{path.name} has a header but no rows.")

    # pandas and R leave the heading of their row names blank.
    headings = [header[0] or "id", *header[1:]] if header else [""] * width
    empty = [column for column in range(width) if not any(cells[column] for cells in full)]
    used = [column for column in range(width) if column not in empty]
    vectors = {}
    for content in (LABELS, GROUPS):
        named = [column for column in used if _names(headings[column], content)]
        if len(named) == 1:  # several are a membership matrix
            vectors[content] = named[0]
    used = [column for column in used if column not in vectors.values()]
    if used and LABELS not in vectors and not is_numeric[used[-1]] and not _is_id(headings[used[-1]]):
        if not holds_labels and len(used) > 1 and not any(is_numeric):
            raise InputError(f"{path.name} holds text, but features must be numbers.")
        vectors[LABELS] = used.pop()
    ids = [column for column in used if not is_numeric[column] or _is_id(headings[column])]
    numbers = [column for column in used if column not in ids]
    for column in ids:
        if numbers and numbers[0] < column < numbers[-1] and not _is_id(headings[column]):
            raise InputError(f"Column {column + 1} of {path.name} holds text among the features: remove it.")
    return _Columns(first_row, width, numbers, ids[0] if ids else None, vectors)


def _find_header(lines: Lines, is_numeric: list[bool]) -> tuple[int, list[str] | None]:
    """The first row of data, and the headings above it if there are any."""
    width, header, first_row = len(is_numeric), None, 0
    for index, (_, cells) in enumerate(lines.rows(0, _MAX_ROWS_ABOVE)):
        is_comment = cells[0].startswith("#") and not _SPREADSHEET_ERROR.fullmatch(cells[0])
        cells[0] = cells[0].lstrip("# ")
        numbers = [cell for cell in cells if is_number(cell)]
        if not any(is_numeric):
            if header is None and any(_names(cell, LABELS) for cell in cells) and len(cells) == width:
                header, first_row = cells, index + 1
            elif index == first_row and len(cells) < width:
                first_row = index + 1
            continue
        # pandas heads its columns 0, 1, 2, …
        is_numbered = (len(numbers) > 2 or not cells[0]) and all(map(str.isdecimal, numbers))
        is_numbered = is_numbered and header is None and _counts_up(np.array(numbers, float))
        is_title = len(cells) < width and not is_number(cells[0]) and 2 * len(numbers) < len(cells)
        if numbers and not (is_numbered or is_comment or is_title):
            break
        first_row = index + 1
        if len(cells) == width - 1 > 1:  # R gives its row names no heading
            cells = ["", *cells]
        # A title may stand above the headings, and a row of units below them.
        if len(cells) == width and (header is None or _telling(cells) > _telling(header)):
            header = cells
    return first_row, header


def _telling(cells: list[str]) -> tuple[int, int]:
    """How much a row looks like the headings."""
    known = [cell for cell in cells if _is_id(cell) or _names(cell, LABELS) or _names(cell, GROUPS)]
    return len(known), len(set(cells) - {""})


def _read_rows(
    lines: Lines, columns: _Columns, path: Path, job: Job
) -> tuple[np.ndarray, dict[int, list[str]]]:
    shape = (len(lines) - columns.first_row, len(columns.numbers))
    matrix = np.empty(shape, np.float32 if shape[0] * shape[1] > SINGLE_PRECISION_VALUES else np.float64)
    texts: dict[int, list[str]] = {c: [] for c in (columns.ids, *columns.vectors.values()) if c is not None}
    numbers = _Numbers(path)
    for row, (line, cells) in enumerate(lines.rows(columns.first_row)):
        if row % _ROWS_PER_REPORT == 0:
            job.progress(f"Reading {path.name}", row, shape[0])
        if len(cells) != columns.width:
            raise InputError(
                f"Line {line} of {path.name} has {len(cells)} values, but the others have {columns.width}."
            )
        matrix[row] = numbers.parse([cells[column] for column in columns.numbers], line)
        for column, values in texts.items():
            if not cells[column] and column != columns.ids:
                raise InputError(f"Line {line} of {path.name} has nothing in column {column + 1}.")
            values.append(clean_caption(cells[column]))
    numbers.check_decimal_mark()
    return matrix, texts


class _Numbers:
    """Reads decimal points or decimal commas, and refuses a file whose commas may part thousands."""

    def __init__(self, path: Path) -> None:
        self._name = path.name
        self._first_comma: tuple[int, str] | None = None
        self._has_points = self._has_decimal_commas = False

    def parse(self, cells: list[str], line: int) -> list[float]:
        joined = "".join(cells)
        self._has_points |= "." in joined
        if "," in joined:
            with_commas = [cell for cell in cells if "," in cell]
            self._first_comma = self._first_comma or (line, with_commas[0])
            self._has_decimal_commas |= not all(map(_MAYBE_THOUSANDS.fullmatch, with_commas))
        plain = cells
        if "," in joined or "−" in joined:
            plain = [cell.replace(",", ".").replace("−", "-") for cell in cells]
        try:
            return list(map(float, plain))
        except ValueError:
            cell = next((cell for cell in cells if not is_number(cell)), "")
            found = f"“{cell[:40]}”" if cell else "an empty cell"
            raise InputError(f"Line {line} of {self._name} has {found} where a number should be.") from None

    def check_decimal_mark(self) -> None:
        if self._first_comma and (self._has_points or not self._has_decimal_commas):
            line, cell = self._first_comma
            raise InputError(
                f"The comma of “{cell}” in line {line} of {self._name} could mark decimals or thousands: "
                "save the file with decimal points and no other marks."
            )


def _vector(cells: list[str]) -> np.ndarray:
    if all(map(is_number, cells)):
        return np.array([cell.replace(",", ".").replace("−", "-") for cell in cells], float)
    return np.array(cells)


def _names(heading: str, content: str) -> bool:
    """Whether this is the heading of labels or of groups. `class_3` is a class, or a column of a matrix."""
    words = re.split(r"[\W_]+", heading.lower())
    is_plain = len(words) == 1 or (len(words) == 2 and words[1] in ("id", "name"))
    return is_plain and words[0].isalpha() and len(words[0]) > 1 and content_named_in(words[0]) == content


def _is_id(heading: str) -> bool:
    return _ID_HEADING.fullmatch(heading) is not None


def _counts_up(values: np.ndarray) -> bool:
    return len(values) > 1 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())
