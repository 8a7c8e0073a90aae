"""Searches off the GUI thread. The answer to an outdated query is dropped."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import QObject

from spcmfh_app.gui.session import Session
from spcmfh_app.gui.tasks import Lane
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows.query import KINDS, Hit, Query

if TYPE_CHECKING:
    from spcmfh_app.workflows.filters import Overview
    from spcmfh_app.workflows.results import Results
    from spcmfh_app.workflows.search import Searcher

PAGE = 100
_FARTHEST_FOLLOWED = 2000  # ranks by which a selected result may have dropped


@dataclass(frozen=True)
class Shown:
    """What is on screen of one target, so that a fresh answer can cover the same."""

    read: Mapping[str, int] = field(default_factory=dict)  # ranks of each kind
    selected: frozenset[object] = frozenset()  # keys of hits
    opened: frozenset[object] = frozenset()  # keys of the hits whose copies are listed


@dataclass(frozen=True)
class Answer:
    results: "Results"
    hits: dict[str, list[Hit]]  # the first of each kind
    read: dict[str, int]


class Engine(QObject):
    """Keeps the collection open between requests, and with it all that a searcher holds in memory."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.lane = Lane(self)
        self._open: Searcher | None = None  # touched by the lane alone
        session.opened.connect(self._let_go)

    def warm_up(self) -> None:
        self._submit("warm", lambda searcher, job: searcher.warm_up(job), lambda _: None)

    def search(
        self, query: Query, targets: Mapping[str, Shown], then: Callable[[dict[str, Answer]], object]
    ) -> None:
        def run(searcher: "Searcher", job: Job) -> dict[str, Answer]:
            return {
                name: _answer(searcher.search(query, name, job), shown) for name, shown in targets.items()
            }

        self._submit("search", run, then)

    def matching_items(self, typed: str, kind: str, then: Callable[[np.ndarray], object]) -> None:
        self._submit("items", lambda searcher, _: searcher.matching_items(typed, kind), then)

    def overview(self, then: Callable[["Overview"], object]) -> None:
        self._submit("overview", lambda searcher, _: searcher.overview(), then)

    def read(self, key: str, pages: Callable[[], list[Hit]], then: Callable[[list[Hit]], object]) -> None:
        """For reading more of an answer, which only the thread that searched may do."""
        self.lane.submit(key, lambda _: pages(), then)

    def _submit(
        self, key: str, work: Callable[["Searcher", Job], Any], then: Callable[[Any], object]
    ) -> None:
        assert self._session.collection
        folder = self._session.collection.folder
        self.lane.submit(key, lambda job: work(self._searcher(folder), job), then)

    def _searcher(self, folder: Path) -> "Searcher":
        from spcmfh_app.workflows.search import Searcher

        if not self._open or self._open.collection.folder != folder:
            self._close()
            self._open = Searcher(Collection(folder))
        return self._open

    def _let_go(self) -> None:
        self.lane.forget()
        if not self.lane.is_running:
            self._close()

    def _close(self) -> None:
        if self._open:
            self._open.collection.close()
            self._open = None


def _answer(results: "Results", shown: Shown) -> Answer:
    hits: dict[str, list[Hit]] = {kind: [] for kind in KINDS}
    read, missing = dict.fromkeys(KINDS, 0), set(shown.selected)

    def read_on(kind: str, count: int) -> None:
        for hit in results.page(read[kind], count, kind):
            stack = [hit, *(results.unstacked(hit) if hit.key in shown.opened else ())]
            hits[kind] += stack
            missing.difference_update(each.key for each in stack)
        read[kind] += count

    share = PAGE // 2 if all(map(results.count, KINDS)) else PAGE  # as they share the screen
    for kind in KINDS:
        read_on(kind, max(shown.read.get(kind, 0), share))
    for _ in range(_FARTHEST_FOLLOWED // PAGE):
        for kind in KINDS if missing else ():
            read_on(kind, PAGE)
    return Answer(results, hits, read)
