"""The searches of one collection, to go back and forward through."""

from dataclasses import dataclass

from spcmfh_app.workflows.language import parse
from spcmfh_app.workflows.query import Filter, Query, Term

_LENGTH = 100


@dataclass(frozen=True)
class Asked:
    typed: str = ""
    chips: tuple[Term, ...] = ()
    folder: str | None = None
    max_distance: int | None = None

    @property
    def query(self) -> Query:
        typed, folder = parse(self.typed), [Filter("folder", self.folder)] if self.folder else []
        return Query((*self.chips, *typed.terms), (*typed.filters, *folder), self.max_distance)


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
