"""The open collection and the jobs that run on it. Views only display this state and ask for changes."""

from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QSettings, QTimer, Signal
from PySide6.QtWidgets import QWidget

from spcmfh_app.errors import DownloadError, SPCMFHError
from spcmfh_app.gui.tasks import Lane, Task
from spcmfh_app.gui.widgets import Choice
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.items import Counts
from spcmfh_app.library.shelf import StoredModel
from spcmfh_app.locations import home_folder
from spcmfh_app.workflows.catch_up import catch_up_if_writable, is_behind

Work = Callable[[Collection, Job], Any]
_RECENT = 8


def open_settings() -> QSettings:
    return QSettings(str(home_folder() / "settings.ini"), QSettings.Format.IniFormat)


class Session(QObject):
    opened = Signal()  # another collection, or none
    changed = Signal()  # `counts` and `model` are fresh
    task_changed = Signal()
    notice = Signal(str, object, bool)  # text, choices, whether it warns
    failed = Signal(object, object)  # the error, and choices of what to do about it
    page_wanted = Signal(str)
    search_wanted = Signal(object)  # a list of terms

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.window = window  # the parent of dialogs
        self.settings = open_settings()
        self.collection: Collection | None = None  # for the GUI thread, and for quick reads alone
        self.counts: Counts | None = None  # None until they are read
        self.model: StoredModel | None = None
        self.task: Task | None = None
        self.background: Task | None = None  # unseen, and stopped by any other job
        self._queue: deque[Task] = deque()
        self._version = 0
        self._reads = Lane(self)
        self._reads.failed.connect(self.report)
        self._watch = QTimer(self, interval=1000)
        self._watch.timeout.connect(self._look_for_changes)

    @property
    def reads_text(self) -> bool:
        return bool(self.model and self.model.reads_text)

    @property
    def is_idle(self) -> bool:
        return not self.window.findChildren(Task)

    def recent(self) -> list[str]:
        stored = self.settings.value("recent") or []
        return [stored] if isinstance(stored, str) else [str(folder) for folder in stored]

    def open(self, folder: str | Path, *, create: bool = False) -> None:
        """Raises `SPCMFHError`, and then leaves the open collection open."""
        collection = Collection(folder, create=create)
        try:
            model, behind = collection.models.in_use(), is_behind(collection)
        except BaseException:
            collection.close()
            raise
        self._release()
        self.collection, self.model = collection, model
        name = str(collection.folder)
        self.settings.setValue("recent", [name, *(old for old in self.recent() if old != name)][:_RECENT])
        self.settings.setValue("last", name)
        self.opened.emit()
        self.refresh()
        self._watch.start()
        if behind:
            self.catch_up()

    def catch_up(self) -> None:
        if self.collection:
            self.start("Catching up", catch_up_if_writable)

    def close(self) -> None:
        self._release()
        self.settings.remove("last")
        self.opened.emit()

    def _release(self) -> None:
        self._watch.stop()
        self._reads.forget()
        for task in (*self._queue, self.task, self.background):
            if task and task.property("on_collection"):
                task.abandon()
        if self.collection:
            self.collection.close()
        self.collection = self.counts = self.model = None

    def shut_down(self) -> None:
        self._release()
        self._queue.clear()
        self.settings.sync()

    def on_collection(self, work: Work) -> Callable[[Job], Any]:
        """`work` with a connection of its own, for any thread."""
        assert self.collection
        folder = self.collection.folder

        def run(job: Job) -> Any:
            with Collection(folder) as collection:
                return work(collection, job)

        return run

    def start(self, title: str, work: Work, classic: Callable[[], object] | None = None) -> Task:
        """Queues a job on the collection. `classic` is offered if an encoder cannot be downloaded."""
        task = self.start_plain(title, self.on_collection(work), classic)
        task.setProperty("on_collection", True)
        task.ended.connect(self.refresh)
        return task

    def start_in_background(self, work: Work) -> Task:
        """One at a time, without the job bar. It gives way to the next job that is queued."""
        task = self.background = Task(self, self.on_collection(work))
        task.setProperty("on_collection", True)
        task.ended.connect(self._end_background)
        task.start()
        return task

    def _end_background(self) -> None:
        self.background = None
        if self.collection and self._has_changed():
            self.refresh()

    def start_plain(
        self, title: str, function: Callable[[Job], Any], classic: Callable[[], object] | None = None
    ) -> Task:
        """Queues any job. The window shows its progress, a Stop button and its failure."""
        task = Task(self, function, title)
        choices = [("Use the classic encoders", classic)] if classic else []
        task.failed.connect(
            lambda error: self.report(error, choices if isinstance(error, DownloadError) else [])
        )
        task.told.connect(self.tell)
        task.ended.connect(self._start_next)
        self._queue.append(task)
        if self.background:
            self.background.job.cancel()
        if self.task is None:
            self._start_next()
        return task

    def edit(self, work: Work, *, report: bool = True) -> Task:
        """A small change, which does not wait for a long job."""
        task = Task(self, self.on_collection(work))
        if report:
            task.failed.connect(self.report)
        task.ended.connect(self.refresh)
        task.start()
        return task

    def _start_next(self) -> None:
        self.task = self._queue.popleft() if self._queue else None
        if self.task:
            self.task.start()
        self.task_changed.emit()

    def show(self, page: str) -> None:
        self.page_wanted.emit(page)

    def tell(self, text: str, choices: Sequence[Choice] = (), *, warning: bool = False) -> None:
        self.notice.emit(text, choices, warning)

    def report(self, error: Exception, choices: Sequence[Choice] = ()) -> None:
        self.failed.emit(error, choices)

    def refresh(self) -> None:
        if self.collection and self._has_changed() is not None:
            read = self.on_collection(lambda store, _: (store.items.counts(), store.models.in_use()))
            self._reads.submit("state", read, self._take_state)

    def _take_state(self, state: tuple[Counts, StoredModel | None]) -> None:
        self.counts, self.model = state
        self.changed.emit()

    def _look_for_changes(self) -> None:
        """Jobs and other programs write through their own connections."""
        if not self._reads.is_running and self._has_changed():
            self.refresh()

    def _has_changed(self) -> bool | None:
        """None if the collection can no longer be read, in which case it is closed."""
        assert self.collection
        try:
            before, self._version = self._version, self.collection.database.outside_changes()
        except SPCMFHError as error:
            self.close()
            self.report(error)
            return None
        return before != self._version
