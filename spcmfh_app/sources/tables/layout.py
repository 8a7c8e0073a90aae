"""Finding the header among a table's first rows, and making every row as wide as it."""

from collections.abc import Callable

from spcmfh_app.sources.tables.grid import SAMPLE_ROWS, Grid, Row, check_size
from spcmfh_app.sources.tables.references import looks_like_picture
from spcmfh_app.sources.text import clean_caption
from spcmfh_app.sources.text.headings import Role, count_headings, role_of

_HEADER_WITHIN = 30


def lay_out(
    rows: list[Row], path: str, format: str, delimiter: str | None, is_known: Callable[[str], bool]
) -> Grid:
    """`delimiter` is what may have split a caption, and `is_known` says whether a cell names a picture."""
    header = _find_header(rows, is_known)
    if header is None:
        headings = []
        if len(rows) > 1 and _is_title(rows[0][1], rows[1][1]) and not is_known(rows[0][1][0]):
            rows = rows[1:]
    else:
        headings = _trimmed(rows[header][1])
        # Joined files repeat their header.
        rows = [row for row in rows[header + 1 :] if row[1] != rows[header][1]]
    width = _width(rows, headings, delimiter)
    check_size(path, len(rows), width, len(rows) * width)
    columns = _column_names(headings, width)
    prose = _prose_column(rows, columns)
    for _, cells in rows:
        if len(cells) > width:
            cells[:] = _rejoined(cells, width, prose, delimiter) if delimiter else cells[:width]
        cells += [""] * (width - len(cells))
    return Grid(format, columns, rows)


def _find_header(rows: list[Row], is_known: Callable[[str], bool]) -> int | None:
    top = [cells[:200] for _, cells in rows[:_HEADER_WITHIN]]
    first_data = next((n for n, cells in enumerate(top) if any(map(looks_like_picture, cells))), None)
    if first_data is None:
        # A picture may be called "image", so a row with two headings is still a header.
        known = (n for n, cells in enumerate(top) if any(map(is_known, cells)) and count_headings(cells) < 2)
        first_data = next(known, None)
    above = top[:first_data]
    if not above:
        return None
    widest = max(min(2, len(_trimmed(cells))) for cells in top)
    ranks = [(min(2, len(_trimmed(cells))), min(2, count_headings(cells))) for cells in above]
    # A title with a comma can look like headings, but it is wordier.
    best = max(range(len(above)), key=lambda n: (ranks[n], -len(" ".join(above[n][:2]).split())))
    width, headings = ranks[best]
    if widest == 1:
        # In a single column only a bare heading on top is one: "A photo" is a caption.
        return 0 if ranks[0][1] and len(top[0][0].split()) == 1 else None
    if headings == 2 or (headings and width == 2 and (first_data is not None or best == 0)):
        return best
    if first_data is not None:
        return next((n for n in reversed(range(first_data)) if ranks[n][0] == 2), None)
    return None


def _is_title(cells: list[str], below: list[str]) -> bool:
    return len(_trimmed(cells)) == 1 < len(_trimmed(below)) and not looks_like_picture(cells[0])


def _width(rows: list[Row], headings: list[str], delimiter: str | None) -> int:
    if not delimiter or delimiter == "\t":  # nobody types a tab into a caption
        return max(len(headings), max((len(_trimmed(cells)) for _, cells in rows), default=0))
    if headings:
        return len(headings)
    # The narrowest rows are those whose caption holds no delimiter.
    named = [cells for _, cells in rows if any(map(looks_like_picture, cells[:200]))]
    widths = [len(_join_spaced(cells, delimiter)) for cells in named or [cells for _, cells in rows]]
    return min((width for width in widths if width > 1), default=1)


def _column_names(headings: list[str], width: int) -> list[str]:
    names: list[str] = []
    for number, heading in enumerate(headings + [""] * (width - len(headings)), 1):
        name = clean_caption(heading).lstrip("# ") or f"Column {number}"
        while name in names:
            name += f" ({number})"
        names.append(name)
    return names


def _prose_column(rows: list[Row], columns: list[str]) -> int:
    """The column that unquoted delimiters most likely belong to."""
    whole = [cells for _, cells in rows if len(cells) == len(columns)][:SAMPLE_ROWS]
    sample = whole or [cells for _, cells in rows[:SAMPLE_ROWS] if len(cells) > len(columns)]

    def wordiness(column: int) -> tuple[bool, int]:
        words = sum(len(cells[column].split()) for cells in sample if not looks_like_picture(cells[column]))
        return role_of(columns[column]) in (Role.CAPTION, Role.KEYWORDS), words

    return max(reversed(range(len(columns))), key=wordiness, default=0)


def _rejoined(cells: list[str], width: int, prose: int, delimiter: str) -> list[str]:
    """Put together again what an unquoted delimiter has split."""
    if not looks_like_picture(cells[0]) and looks_like_picture(cells[1]) and prose == 1 and width == 2:
        cells = [delimiter.join(cells[:2]), *cells[2:]]  # it was in the file's name
    if len(joined := _join_spaced(cells, delimiter)) == width:
        return joined
    while len(cells) > width and not cells[-1].strip():
        cells.pop()
    end = prose + 1 + max(0, len(cells) - width)
    return [*cells[:prose], delimiter.join(cells[prose:end]), *cells[end:]]


def _join_spaced(cells: list[str], delimiter: str) -> list[str]:
    """A comma in a sentence is followed by a space, and one between cells is not, unless all are."""
    if all(cell.startswith(" ") for cell in cells[1:]):
        return cells
    groups = [[cells[0]]]
    for cell in cells[1:]:
        if cell.startswith(" ") and not looks_like_picture(groups[-1][-1]):
            groups[-1].append(cell)
        else:
            groups.append([cell])
    return [delimiter.join(group) for group in groups]


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]
