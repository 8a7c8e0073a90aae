"""Deciding which columns name the picture, describe it and label it."""

import re
from dataclasses import dataclass, field

from spcmfh_app.sources.found import TableChoice
from spcmfh_app.sources.reading import UnreadableError
from spcmfh_app.sources.tables.grid import Grid
from spcmfh_app.sources.tables.picture_index import PictureIndex
from spcmfh_app.sources.tables.references import looks_like_picture
from spcmfh_app.sources.text import clean_caption, fold
from spcmfh_app.sources.text.headings import Role, role_of

_NOT_WORDS = re.compile(
    r"[\W\d_]*|\w+://\S+|\S+\.\w{3,4}|[0-9a-f-]{16,}|\d[\d:.T+Z-]+|true|false|yes|no|train|test|val", re.I
)
_SENTENCE_WORDS = 3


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
        return Columns(picture=0, captions=[1])
    samples = [grid.sample(column) for column in range(len(grid.columns))]
    roles = [role_of(name) for name in grid.columns]
    chosen = Columns(captions=[_position(grid, name, path) for name in choice.caption_columns])
    rivals: list[int] = []
    if choice.picture_column:
        chosen.picture = _position(grid, choice.picture_column, path)
    elif choice.picture_column is None:
        free = [column for column in range(len(roles)) if column not in chosen.captions]
        rivals = _picture_columns(free, samples, roles, index, given)
        chosen.picture = rivals[0] if rivals else None

    rest = [column for column, cells in enumerate(samples) if cells and column != chosen.picture]
    labels = [column for column in rest if roles[column] is Role.LABEL]
    chosen.label = max(labels, key=lambda column: _is_words(samples[column]), default=None)
    if chosen.picture is not None and not any("/" in c or "\\" in c for c in samples[chosen.picture]):
        chosen.folder = next((column for column in rest if roles[column] is Role.FOLDER), None)
    if not chosen.captions:
        chosen.captions, unsure = _caption_columns(rest, samples, roles)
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


def _picture_columns(
    columns: list[int], samples: list[list[str]], roles: list[Role], index: PictureIndex, given: bool
) -> list[int]:
    """The best columns. Several mean doubt."""
    ranks: dict[int, tuple[bool, ...]] = {}
    for column in columns:
        cells, role = samples[column], roles[column]
        headed = role is Role.PICTURE
        suffixed = sum(map(looks_like_picture, cells))
        known = sum(map(index.knows, cells))
        if suffixed and (headed or 2 * suffixed >= len(cells)):
            ranks[column] = (True, known > 0, headed, role is not Role.OTHER)
        elif headed and (known or given):
            ranks[column] = (False, known > 0, True)
        elif known and role in (Role.IDENTIFIER, Role.UNKNOWN):
            # Any table may number its rows 1, 2, 3, and that says nothing about `1.jpg`.
            numbers = all(cell.isdigit() for cell in cells)
            if given or (not numbers and 2 * known >= len(cells)):
                ranks[column] = (False, True, False, not numbers)
    top = max(ranks.values(), default=())
    best = [column for column, rank in ranks.items() if rank == top]
    # A name beside its full path is no rivalry, and the path says more.
    best.sort(key=lambda column: -sum(cell.count("/") + cell.count("\\") for cell in samples[column]))
    names = {tuple(fold(re.split(r"[/\\]", cell)[-1]) for cell in samples[column]) for column in best}
    return best if len(names) > 1 and top[1] else best[:1]


def _caption_columns(
    columns: list[int], samples: list[list[str]], roles: list[Role]
) -> tuple[list[int], list[int]]:
    """The caption columns and, if they are only a guess, the columns to choose from."""
    wordy = [column for column in columns if _is_words(samples[column])]
    headed = [column for column in columns if roles[column] in (Role.CAPTION, Role.KEYWORDS)]
    if headed:
        return [column for column in headed if column in wordy] or headed, []
    if remarks := [column for column in wordy if roles[column] is Role.REMARK]:
        candidates = remarks
    else:
        candidates = [column for column in wordy if roles[column] is Role.UNKNOWN]
    if len(candidates) < 2:
        return candidates, []
    lengths = {c: sum(len(cell.split()) for cell in samples[c]) / len(samples[c]) for c in candidates}
    longest, second = sorted(candidates, key=lambda column: -lengths[column])[:2]
    sure = lengths[longest] >= _SENTENCE_WORDS and lengths[second] < 2
    return [longest], [] if sure else candidates


def _is_words(cells: list[str]) -> bool:
    words = sum(not _NOT_WORDS.fullmatch(cell[:200]) and not looks_like_picture(cell) for cell in cells)
    return 2 * words >= len(cells)


def _either(grid: Grid, columns: list[int]) -> str:
    return " or ".join(f"“{grid.columns[column]}”" for column in columns[:6])
