"""Finding the column that names the pictures, by how many of its cells match files."""

import os
from typing import NamedTuple

from spcmfh_app.sources.names import suggests_captions
from spcmfh_app.sources.tables.grid import Grid
from spcmfh_app.sources.tables.picture_index import PictureIndex
from spcmfh_app.sources.tables.references import looks_like_picture
from spcmfh_app.sources.text.headings import Role, role_of

# A column that finds this share of what the best one finds is its equal.
_NEARLY_ALL = 0.8


class _Candidate(NamedTuple):
    column: int
    pictures: frozenset[str]  # that its cells match
    hints: tuple[bool, ...]  # which decide between equals, the weightiest first
    is_numbers: bool
    is_preview: bool
    depth: int  # of its paths


def picture_columns(
    grid: Grid, columns: list[int], path: str, index: PictureIndex, *, given: bool
) -> list[int]:
    """The best of `columns`. Several mean a toss-up."""
    found = [each for column in columns if (each := _candidate(grid, column, path, index, given))]
    found = [each for each in found if each.pictures] or found
    # Row numbers match numbered pictures by chance, and thumbnails match as well as originals.
    found = [each for each in found if not each.is_numbers] or found
    found = [each for each in found if not each.is_preview] or found
    most = max((len(each.pictures) for each in found), default=0)
    found = [each for each in found if len(each.pictures) >= _NEARLY_ALL * most]
    # A name beside its full path is no rivalry, and the path says more.
    found.sort(key=lambda each: (each.hints[0], each.depth, each.hints), reverse=True)
    rivals = [each for n, each in enumerate(found) if not any(_agree(each, other) for other in found[:n])]
    if len(rivals) < 2 or not most:
        return [each.column for each in rivals[:1]]
    sizes = {each.column: _typical_size(each.pictures) for each in rivals}
    rivals = [each for each in rivals if 3 * sizes[each.column] >= max(sizes.values())]
    return [each.column for each in rivals if each.hints == max(other.hints for other in rivals)]


def _candidate(grid: Grid, column: int, path: str, index: PictureIndex, given: bool) -> _Candidate | None:
    cells, role = grid.sample(column), role_of(grid.columns[column])
    is_headed = role is Role.PICTURE
    suffixed = sum(map(looks_like_picture, cells))
    is_suffixed = suffixed > 0 and (is_headed or 2 * suffixed >= len(cells))
    known = sum(map(index.knows, cells))
    is_numbers = all(cell.replace(".", "", 1).isdigit() for cell in cells)
    if is_suffixed or is_headed:
        counts = is_suffixed or known > 0 or (given and bool(cells))
    elif is_numbers:
        # Any table may number its rows 1, 2, 3, and that says nothing about `1.jpg`.
        is_serial = cells[:1] in (["0"], ["1"]) and not suggests_captions(os.path.basename(path))
        is_key = role is Role.IDENTIFIER and not is_serial and 2 * known >= len(cells)
        counts = known > 0 and role in (Role.IDENTIFIER, Role.UNKNOWN) and (given or is_key)
    else:
        is_free = role in (Role.IDENTIFIER, Role.UNKNOWN, Role.DETAIL)
        counts = known > 0 and is_free and (given or 2 * known >= len(cells))
    if not counts:
        return None
    names = [name for cell in grid.spread(column) for name in index.names_in(cell)]
    pictures = {index.listed[found] for name in names or cells for found in index.meant_by(name)[:1]}
    hints = (is_suffixed, is_headed, role is not Role.OTHER)
    depth = sum(cell.count("/") + cell.count("\\") for cell in cells if "://" not in cell)
    return _Candidate(column, frozenset(pictures), hints, is_numbers, role is Role.PREVIEW, depth)


def _agree(one: _Candidate, other: _Candidate) -> bool:
    return len(one.pictures & other.pictures) >= _NEARLY_ALL * min(len(one.pictures), len(other.pictures))


def _typical_size(pictures: frozenset[str]) -> float:
    """An original is several times the size of its preview."""
    sizes = sorted(os.path.getsize(path) for path in sorted(pictures)[:9] if os.path.exists(path))
    return sizes[len(sizes) // 2] if sizes else 0
