"""Stores tags in the order of the keys, undoes them, and keeps the model taught behind the scenes."""

from collections.abc import Callable
from itertools import count
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from spcmfh_app.errors import SPCMFHError
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.tasks import Lane, Task
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.database import ReadOnlyError
from spcmfh_app.workflows import tagging, teaching
from spcmfh_app.workflows.tagging import Change

_PAUSE_MILLISECONDS = 800
_CONSENT = (
    "You chose the model in use, and it does not know your tags. "
    "May one that learns them take over? Yours stays under Models."
)


class _Step(NamedTuple):
    change: Change
    removal: int  # the last removal of items before it


def teacher_of(session: Session) -> "Teacher":
    return session.findChild(Teacher) or Teacher(session)


class Teacher(QObject):
    """Its updates wait for no job, and no job or search waits for them."""

    history_changed = Signal()
    progressed = Signal(object)
    settled = Signal()  # the model has learnt all that it may, or could not

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.last_tag = ""
        self._history: list[_Step] = []
        self._writes, self._keys = Lane(self), map(str, count())
        self._writes.failed.connect(session.report)
        self._update: Task | None = None
        self._is_due = self._may_replace = self._overlapped_a_job = False
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._timer.timeout.connect(self._start)
        session.opened.connect(self._follow_collection)
        session.task_changed.connect(self._follow_jobs)

    @property
    def depth(self) -> int:
        """How many changes can be undone."""
        return len(self._history)

    @property
    def is_busy(self) -> bool:
        return self._timer.isActive() or self._update is not None

    def came_last(self) -> bool:
        """Whether there is a change to undo, and no removal of items is more recent."""
        collection = self._session.collection
        return bool(
            collection and self._history and collection.edits.last_removal() <= self._history[-1].removal
        )

    def needs_consent(self) -> bool:
        return bool(self._session.collection and teaching.needs_consent(self._session.collection))

    def change(self, work: Callable[[Collection], Change], then: Callable[[Change], object]) -> None:
        def run(collection: Collection) -> _Step:
            return _Step(work(collection), collection.edits.last_removal())

        def done(step: _Step) -> None:
            if step.change.ids:
                self._history.append(step)
            then(step.change)

        self._write(run, done)

    def undo(self, then: Callable[[Change], object], floor: int = 0) -> None:
        """Leaves the first `floor` changes alone."""

        def run(collection: Collection) -> Change | None:
            # Read only now, since the change to undo may have been waiting too.
            latest = self._history[floor:][-1:]
            return tagging.undo(collection, latest[0].change) if latest else None

        def done(change: Change | None) -> None:
            if change:
                self._history.pop()
                then(change)

        self._write(run, done)

    def _write(self, work: Callable[[Collection], object], then: Callable[..., object]) -> None:
        session, collection = self._session, self._session.collection

        def done(result: object) -> None:
            if session.collection is collection:
                self._overlapped_a_job |= session.task is not None
                then(result)
                self.history_changed.emit()
                session.refresh()

        self._writes.submit(next(self._keys), session.on_collection(lambda own, _: work(own)), done)

    def teach_soon(self) -> None:
        """Once the user pauses, so that a run of changes costs one update."""
        self._is_due = True
        self._timer.start()

    def teach_now(self) -> None:
        """After the changes that are still being stored. Ends with `settled`."""

        def start(_: None) -> None:
            if self._is_due and self._update:
                self._update.job.cancel()  # it is learning what is out of date
            self._is_due = True
            self._start()

        if self._session.collection:
            self._writes.submit(next(self._keys), lambda _: None, start)

    def consent(self) -> None:
        self._session.tell("From now on the model learns your tags by itself.")
        self._may_replace = True
        self.teach_now()

    def _start(self) -> None:
        self._timer.stop()
        if self._update or not (self._is_due and self._session.collection):
            return
        may_replace, self._is_due, self._may_replace = self._may_replace, False, False

        def run(collection: Collection, job: Job) -> bool:
            is_taught = tagging.teach(collection, job, replace_model=may_replace)
            return not (is_taught or tagging.is_model_kept(collection))

        def carry_consent_over() -> None:
            self._may_replace |= may_replace

        self._update = task = Task(self, self._session.on_collection(run), "Learning tags")
        task.progressed.connect(self.progressed)
        task.told.connect(self._session.tell)
        task.succeeded.connect(self._ask_if)
        task.stopped.connect(carry_consent_over)
        task.failed.connect(self._fail)
        task.ended.connect(self._ended)
        task.start()

    def _ask_if(self, must_ask: bool) -> None:
        if must_ask:
            keep = ("Keep my model", lambda: self._write(tagging.keep_model, self._confirm_kept))
            self._session.tell(_CONSENT, [("Learn my tags", self.consent), keep])

    def _confirm_kept(self, _: None) -> None:
        self._session.tell("Your model stays. A tag finds the pictures that have it, but no others yet.")

    def _fail(self, error: Exception) -> None:
        if not isinstance(error, SPCMFHError):
            self._session.report(error)
        elif not isinstance(error, ReadOnlyError):
            text = f"Your tags are saved, but the model could not learn them. {error}"
            self._session.tell(text, [("Try again", self._try_again)], warning=True)

    def _try_again(self) -> None:
        self._session.tell("")
        self.teach_now()

    def _ended(self) -> None:
        self._update = None
        self._session.refresh()
        if not self._timer.isActive():
            self._start()
        if not self.is_busy:
            self.settled.emit()

    def _follow_jobs(self) -> None:
        """A training knows only the tags that it began with."""
        if self._overlapped_a_job and not self._session.task:
            self._overlapped_a_job = False
            self.teach_soon()

    def _follow_collection(self) -> None:
        self._timer.stop()
        if self._update:
            self._update.abandon()
        self._history, self.last_tag = [], ""
        self._is_due = self._may_replace = self._overlapped_a_job = False
        self.history_changed.emit()
        if self._session.collection and tagging.is_untaught(self._session.collection):
            self.teach_soon()
