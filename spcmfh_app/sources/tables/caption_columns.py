"""Finding the columns that describe the pictures, by what their cells hold. Headings are a hint."""

import re
from dataclasses import dataclass

from spcmfh_app.sources.tables.cells import items_in
from spcmfh_app.sources.tables.grid import Grid
from spcmfh_app.sources.tables.references import looks_like_picture
from spcmfh_app.sources.text.headings import Role, role_of
from spcmfh_app.sources.text.machine import is_instruction, is_technical, without_machinery

_NOT_WORDS = re.compile(
    r"[\W\d_]*|\w+://\S+|[!-~]+\.\w{3,4}|[!-~]*\d[!-~]*|\w+/[\w.+-]+|true|false|yes|no|train|test|val(id)?",
    re.IGNORECASE,
)
# Scripts that put no spaces between words have about two characters to a word.
_WORD = re.compile(r"[\u0e00-\u0e7f]{1,5}|[\u3040-\u9fff]{1,2}|[^\W\d_\u0e00-\u0e7f\u3040-\u9fff]+")
_ANSWER = re.compile(r"answer|response|completion|output", re.IGNORECASE)
_PROSE_WORDS = 3
_MORE_TELLING = 1.5


@dataclass
class _Column:
    number: int
    heading: str
    role: Role
    cells: list[str]

    def __post_init__(self) -> None:
        self.texts = [without_machinery(text) for cell in self.cells for text in items_in(cell)]
        self.length = sum(len(_WORD.findall(text)) for text in self.texts) / max(1, len(self.texts))
        self.is_headed = self.role in (Role.CAPTION, Role.KEYWORDS)
        self.is_constant = len(self.cells) > 1 and len(set(self.cells)) == 1

    @property
    def is_prose(self) -> bool:
        """Sentences that differ from row to row, unlike a licence or the name of a setting."""
        enough = 2 * _PROSE_WORDS if self.role is Role.DETAIL else _PROSE_WORDS
        return self.length >= enough and 2 * len(set(self.cells)) > len(self.cells)


def caption_columns(grid: Grid, numbers: list[int]) -> tuple[list[int], list[int]]:
    """The caption columns among `numbers` and, where that is a toss-up, the columns to choose from."""
    columns = [_Column(n, grid.columns[n], role_of(grid.columns[n]), grid.sample(n)) for n in numbers]
    has_answers = any(_ANSWER.search(column.heading) for column in columns)
    columns = [column for column in columns if _may_describe(column, has_answers)]
    if grid.is_tag_dump:
        columns = [column for column in columns if column.is_headed or column.heading.endswith("Comment")]
    wordy = [column for column in columns if is_words(column.texts)]
    if len(numbers) > 1:  # a table of two columns is there for its second
        wordy = [column for column in wordy if not column.is_constant]
    headed = [column for column in wordy if column.is_headed]
    if prose := _prose_besides(
        headed, [column for column in wordy if not column.is_headed and column.is_prose]
    ):
        rivals = [column for column in prose if 2 * column.length > prose[0].length]
        is_sure = len(rivals) == 1 or any(column.role is Role.CAPTION for column in headed)
        return _distinct(grid, [*headed, prose[0]]), [] if is_sure else sorted(c.number for c in rivals)
    if headed := headed or [column for column in columns if column.is_headed]:
        return _distinct(grid, headed), []
    rest = [c for c in wordy if c.role is Role.REMARK] or [c for c in wordy if c.role is Role.UNKNOWN]
    best = max(rest, key=lambda column: column.length, default=None)
    return [best.number] if best else [], [column.number for column in rest] if len(rest) > 1 else []


def is_words(cells: list[str]) -> bool:
    return 2 * sum(not _NOT_WORDS.fullmatch(cell[:200]) and not is_technical(cell) for cell in cells) >= len(
        cells
    )


def _may_describe(column: _Column, has_answers: bool) -> bool:
    if column.role in (Role.OTHER, Role.PREVIEW) or 2 * sum(map(looks_like_picture, column.texts)) > len(
        column.texts
    ):
        return False
    is_prompt = "prompt" in column.heading.lower()
    if column.is_headed and not is_prompt:
        return True
    return not (is_prompt and has_answers) and 2 * sum(map(is_instruction, column.texts)) <= len(column.texts)


def _prose_besides(headed: list[_Column], prose: list[_Column]) -> list[_Column]:
    """The columns that say much more than those headed as captions, the wordiest first."""
    said = max((column.length for column in headed if column.role is Role.CAPTION), default=0)
    if said > _PROSE_WORDS:  # notes beside a full caption are about the record, not the picture
        prose = [column for column in prose if "note" not in column.heading.lower()]
    prose = [column for column in prose if column.length >= _MORE_TELLING * said]
    prose = [column for column in prose if column.role is Role.REMARK] or prose
    return sorted(prose, key=lambda column: -column.length)


def _distinct(grid: Grid, columns: list[_Column]) -> list[int]:
    """Without those that repeat another's words, as its tokens or a cleaned copy do."""
    kept: dict[tuple[str, ...], int] = {}
    for column in sorted(columns, key=lambda column: len(column.texts) > len(column.cells)):
        cells = (without_machinery(cell).lower() for cell in grid.spread(column.number)[:50])
        kept.setdefault(tuple(" ".join(_WORD.findall(cell)) or cell for cell in cells), column.number)
    return sorted(kept.values())
