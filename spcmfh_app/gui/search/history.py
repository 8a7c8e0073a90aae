"""The searches of one collection, to go back and forward through."""

from dataclasses import dataclass

from spcmfh_app.workflows.language import parse
from spcmfh_app.workflows.query import Filter, Query, Term

_LENGTH = 100


@dataclass(frozen=True)
class Asked:
    typed: str = ""
    chips: tuple[Term | Filter, ...] = ()
    max_distance: int | None = None

    @property
    def query(self) -> Query:
        """Raises `InputError` for a typed filter that cannot be read."""
        typed = parse(self.typed)
        terms = (chip for chip in self.chips if isinstance(chip, Term))
        return Query((*terms, *typed.terms), (*self.filters, *typed.filters), self.max_distance)

    @property
    def filters(self) -> tuple[Filter, ...]:
        """Those that are chips."""
        return tuple(chip for chip in self.chips if isinstance(chip, Filter))


class History:
    def __init__(self) -> None:
        self._entries = [Asked()]
        self._position = 0
        self._is_draft = False

    @property
    def current(self) -> Asked:
        return self._entries[self._position]

    def can_go(self, step: int) -> bool:
        return 0 <= self._position + step < len(self._entries)

    def go(self, step: int) -> None:
        if self.can_go(step):
            self._position += step
            self._is_draft = False

    def visit(self, asked: Asked, *, draft: bool = False) -> None:
        """A run of drafts, such as the keystrokes of one phrase, makes one entry."""
        if asked != self.current:
            kept = self._position + (not (draft and self._is_draft))
            self._entries = [*self._entries[:kept], asked][-_LENGTH:]
            self._position = len(self._entries) - 1
        self._is_draft = draft

    def settle(self) -> None:
        self._is_draft = False
