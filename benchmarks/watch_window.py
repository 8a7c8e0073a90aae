"""What the window benchmark measures with."""

import time
from collections.abc import Callable

_TURNS_TO_PAINT = 8  # a page of new thumbnails may take several


class Probe:
    """The real window, and a timer that notes the longest time for which the event loop did not turn."""

    def __init__(self, collection: str | None = None) -> None:
        from PySide6.QtCore import Qt, QTimer
        from PySide6.QtWidgets import QApplication

        from spcmfh_app.gui import launch
        from spcmfh_app.gui.session import open_settings

        self._app = QApplication([])
        open_settings().remove("last")  # or an earlier run's collection would open, and warm everything up
        self.window = launch.open_window(collection)
        self.window.session.failed.connect(lambda error, _: print(f"Failed: {error!r}"))
        self._stall, self._last_tick = 0.0, time.perf_counter()
        self._timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._timer.start()
        self.time(lambda: None, self.window.windowHandle().isExposed)
        self.take_stall()

    def _tick(self) -> None:
        now = time.perf_counter()
        self._stall, self._last_tick = max(self._stall, now - self._last_tick), now

    def take_stall(self) -> float:
        """In milliseconds, since the last call."""
        stall, self._stall, self._last_tick = self._stall, 0.0, time.perf_counter()
        return 1000 * stall

    def time(self, start: Callable[[], object], is_done: Callable[[], object] = lambda: True) -> float:
        """Milliseconds until it is done and painted."""
        from PySide6.QtCore import QEventLoop, QTimer

        began, loop, poll = time.perf_counter(), QEventLoop(), QTimer(interval=3)
        poll.timeout.connect(lambda: is_done() and loop.quit())
        QTimer.singleShot(0, lambda: (start(), poll.start()))
        loop.exec()
        poll.stop()
        for _ in range(_TURNS_TO_PAINT):
            self._app.processEvents()
            self._tick()
        return 1000 * (time.perf_counter() - began)

    def settle(self) -> None:
        self.time(lambda: None, lambda: self.window.session.is_idle)

    def pause(self, seconds: float) -> None:
        end = time.perf_counter() + seconds
        self.time(lambda: None, lambda: time.perf_counter() > end)

    def type_and_paint(self, field, words: str) -> float:
        """From the last keystroke. It includes the sharp preview, where there is one."""
        return self.time(
            lambda: (field.selectAll(), field.insert(words)), lambda: self.window.session.is_idle
        )

    @staticmethod
    def peak_gigabytes() -> float:
        from benchmarks.watch import peak_gigabytes

        return peak_gigabytes()
