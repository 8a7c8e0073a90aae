"""The one object that a long function is handed for progress, partial results and interruption."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from spcmfh_app.errors import Cancelled


@dataclass(frozen=True)
class Progress:
    stage: str
    done: int = 0
    total: int = 0  # 0 where the amount of work is unknown


class Job:
    """`Job()` reports to nobody and is never cancelled, so it serves as a default."""

    def __init__(
        self,
        on_progress: Callable[[Progress], None] | None = None,
        on_update: Callable[[object], None] | None = None,
        on_message: Callable[[str], None] | None = None,
    ) -> None:
        self._on_message = on_message
        self._on_progress = on_progress
        self._on_update = on_update
        self._stop = threading.Event()

    def cancel(self) -> None:
        """Safe to call from any thread."""
        self._stop.set()

    def check(self) -> None:
        if self._stop.is_set():
            raise Cancelled

    def progress(self, stage: str, done: int = 0, total: int = 0) -> None:
        """Report, then raise `Cancelled` if the job was stopped. Listeners do their own throttling."""
        if self._on_progress:
            self._on_progress(Progress(stage, done, total))
        self.check()

    def publish(self, update: object) -> None:
        """Hand a partial result, such as a point of the objective, to the listener."""
        if self._on_update:
            self._on_update(update)

    def tell(self, sentence: str) -> None:
        """Something that the user should know now, and not only once the job has ended."""
        if self._on_message:
            self._on_message(sentence)

    def overheard(self, listener: Callable[[object], None]) -> "Job":
        """The same job, whose partial results reach `listener` too."""

        def on_update(update: object) -> None:
            listener(update)
            self.publish(update)

        twin = Job(self._on_progress, on_update, self._on_message)
        twin._stop = self._stop
        return twin

    def quiet(self, on_update: Callable[[object], None] | None = None) -> "Job":
        """A job for an inner step: it stops with this one, but reports only to `on_update`."""
        inner = Job(on_update=on_update)
        inner._stop = self._stop
        return inner
