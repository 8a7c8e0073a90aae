"""Deciding which columns name the picture, describe it and label it."""

import re
from dataclasses import dataclass, field

from spcmfh_app.sources.found import TableChoice
from spcmfh_app.sources.reading import UnreadableError
from spcmfh_app.sources.tables import exported
from spcmfh_app.sources.tables.caption_columns import caption_columns, is_words
from spcmfh_app.sources.tables.grid import Grid
from spcmfh_app.sources.tables.picture_column import picture_columns
from spcmfh_app.sources.tables.picture_index import PictureIndex
from spcmfh_app.sources.text import clean_caption, fold
from spcmfh_app.sources.text.headings import Role, role_of


@dataclass
class Columns:
    picture: int | None = None
    folder: int | None = None
    captions: list[int] = field(default_factory=list)
    label: int | None = None
    doubt: str | None = None  # as a clause


def choose_columns(
    grid: Grid, path: str, index: PictureIndex, choice: TableChoice, *, given: bool
) -> Columns:
    """`given` says that the user pointed at this table, so it is worth weaker evidence."""
    if grid.fixed:
        return Columns(picture=0, captions=[1], label=2 if grid.format == exported.FORMAT else None)
    samples = [grid.sample(column) for column in range(len(grid.columns))]
    roles = [role_of(name) for name in grid.columns]
    chosen = Columns(captions=[_position(grid, name, path) for name in choice.caption_columns])
    rivals: list[int] = []
    if choice.picture_column:
        chosen.picture = _position(grid, choice.picture_column, path)
    elif choice.picture_column is None:
        free = [column for column in range(len(roles)) if column not in chosen.captions]
        rivals = picture_columns(grid, free, path, index, given=given)
        chosen.picture = rivals[0] if rivals else None

    rest = [column for column, cells in enumerate(samples) if cells and column != chosen.picture]
    labels = [column for column in rest if roles[column] is Role.LABEL]
    chosen.label = max(labels, key=lambda column: is_words(samples[column]), default=None)
    if chosen.picture is not None and not any("/" in c or "\\" in c for c in samples[chosen.picture]):
        chosen.folder = next((column for column in rest if roles[column] is Role.FOLDER), None)
    if not chosen.captions:
        chosen.captions, unsure = caption_columns(grid, rest)
        if chosen.label in chosen.captions:  # sentences are no classes
            chosen.label = None
        if unsure:
            chosen.doubt = f"its captions could be in {_either(grid, unsure)}"
    if not chosen.captions and given and chosen.label is not None:
        chosen.captions = [chosen.label]
    if len(rivals) > 1:
        chosen.doubt = f"its pictures could be named in {_either(grid, rivals)}"
    return chosen


def _position(grid: Grid, name: str, path: str) -> int:
    """A column by its heading in any letter case, or by its number from 1."""
    if name in grid.columns:
        return grid.columns.index(name)
    folded = [fold(column) for column in grid.columns]
    if (key := fold(clean_caption(name))) in folded:
        return folded.index(key)
    if re.fullmatch(r"[0-9]{1,4}", key) and 1 <= int(key) <= len(folded):
        return int(key) - 1
    known = ", ".join(f"“{column}”" for column in grid.columns[:20])
    raise UnreadableError(path, f"it has no column “{name}”, only {known}")


def _either(grid: Grid, columns: list[int]) -> str:
    return " or ".join(f"“{grid.columns[column]}”" for column in columns[:6])
