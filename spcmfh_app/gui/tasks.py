"""Runs plain functions off the GUI thread. Every callback is made on the GUI thread."""

import threading
from collections import deque
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QThread, QTimer, Signal, Slot

from spcmfh_app.errors import Cancelled
from spcmfh_app.jobs import Job, Progress

_STACK_BYTES = 16 * 2**20  # macOS gives threads too little for BLAS and LLVM


class Task(QThread):
    """Ends with one of `succeeded`, `failed` and `stopped`, and then `ended`."""

    progressed = Signal(object)  # the latest Progress, ten times a second
    updated = Signal(object)  # a list of all that was published since the last time
    told = Signal(str)
    succeeded = Signal(object)
    failed = Signal(object)
    stopped = Signal()
    ended = Signal()

    def __init__(self, parent: QObject, function: Callable[[Job], Any], title: str = "") -> None:
        super().__init__(parent)
        self.title = title
        self._function = function
        self._progress: Progress | None = None
        self._updates: deque[object] = deque()
        self._messages: deque[str] = deque()
        self._result: Any = None
        self._error: Exception | None = None
        self._abandoned = False
        self.job = Job(self._note_progress, self._updates.append, self._messages.append)
        self.setStackSize(_STACK_BYTES)
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._report)
        self._timer.start()
        self.finished.connect(self._finish)

    def run(self) -> None:
        threading.current_thread().name = self.title or "task"
        try:
            self.job.check()
            self._result = self._function(self.job)
        except Exception as error:
            self._error = error

    def abandon(self) -> None:
        """Stops the work and silences every signal but `ended`."""
        self._abandoned = True
        self.job.cancel()

    def _note_progress(self, progress: Progress) -> None:
        self._progress = progress

    @Slot()
    def _report(self) -> None:
        if self._abandoned:
            return
        if self._progress:
            self.progressed.emit(self._progress)
        while self._messages:
            self.told.emit(self._messages.popleft())
        if updates := [self._updates.popleft() for _ in range(len(self._updates))]:
            self.updated.emit(updates)

    @Slot()
    def _finish(self) -> None:
        self.wait()
        self._timer.stop()
        self._report()
        result, error, self._result, self._error = self._result, self._error, None, None
        if self._abandoned:
            pass
        elif isinstance(error, Cancelled):
            self.stopped.emit()
        elif error:
            self.failed.emit(error)
        else:
            self.succeeded.emit(result)
        self.ended.emit()
        self.deleteLater()


def finish_all(root: QObject) -> None:
    """Stops every task below `root` and waits for it."""
    for lane in root.findChildren(Lane):
        lane.forget()
    tasks = root.findChildren(Task)
    for task in tasks:
        task.abandon()
    for task in tasks:
        task.wait()


_Request = tuple[Callable[[Job], Any], Callable[[Any], object]]


class Lane(QObject):
    """One function at a time. A newer request replaces the one of the same key, whose answer is dropped."""

    progressed = Signal(object)
    failed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._waiting: dict[str, _Request] = {}
        self._running: Task | None = None
        self._wanted: str | None = None  # the key of the running request, until it is stale

    @property
    def is_running(self) -> bool:
        return bool(self._running and self._running.isRunning())

    def submit(self, key: str, function: Callable[[Job], Any], on_done: Callable[[Any], object]) -> None:
        self.forget(key)
        self._waiting[key] = function, on_done
        self._start_next()

    def forget(self, key: str | None = None) -> None:
        """The running request is left to finish: it may be loading what the next one needs."""
        self._waiting = {other: each for other, each in self._waiting.items() if key not in (None, other)}
        if key in (None, self._wanted):
            self._wanted = None

    def _start_next(self) -> None:
        if self._running or not self._waiting:
            return
        self._wanted = next(iter(self._waiting))
        function, on_done = self._waiting.pop(self._wanted)
        self._running = task = Task(self, function)
        task.succeeded.connect(lambda result: self._wanted and on_done(result))
        task.failed.connect(lambda error: self.failed.emit(error) if self._wanted else None)
        task.progressed.connect(self.progressed)
        task.ended.connect(self._ended)
        task.start()

    def _ended(self) -> None:
        self._running = None
        self._start_next()
