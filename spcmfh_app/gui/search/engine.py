"""Searches off the GUI thread. The answer to an outdated query is dropped."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from spcmfh_app.gui.session import Session
from spcmfh_app.gui.tasks import Lane
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows.query import Hit, Query

if TYPE_CHECKING:
    from spcmfh_app.workflows.search import Results, Searcher

PAGE = 100


@dataclass(frozen=True)
class Answer:
    results: "Results"
    first_page: list[Hit]


class Engine(QObject):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.lane = Lane(self)
        self._open: tuple[Collection, Searcher] | None = None  # touched by the lane alone
        session.opened.connect(self._let_go)

    def warm_up(self) -> None:
        folder = self._folder()
        self.lane.submit("warm", lambda job: self._searcher(folder).warm_up(job), lambda _: None)

    def search(
        self, query: Query, targets: Sequence[str], then: Callable[[dict[str, Answer]], object]
    ) -> None:
        folder = self._folder()

        def run(job: Job) -> dict[str, Answer]:
            found = {target: self._searcher(folder).search(query, target, job) for target in targets}
            return {target: Answer(results, results.page(0, PAGE)) for target, results in found.items()}

        self.lane.forget()
        self.lane.submit("search", run, then)

    def read(
        self, results: "Results", start: int, count: int, then: Callable[[list[Hit]], object], key: str = ""
    ) -> None:
        self.lane.submit(key or str(id(results)), lambda _: results.page(start, count), then)

    def _folder(self) -> Path:
        assert self._session.collection
        return self._session.collection.folder

    def _searcher(self, folder: Path) -> "Searcher":
        from spcmfh_app.workflows.search import Searcher

        if not self._open or self._open[0].folder != folder:
            self._close()
            collection = Collection(folder)
            self._open = collection, Searcher(collection)
        return self._open[1]

    def _let_go(self) -> None:
        self.lane.forget()
        if not self.lane.is_running:
            self._close()

    def _close(self) -> None:
        if self._open:
            self._open[0].close()
            self._open = None
