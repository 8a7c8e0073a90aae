"""What the solver benchmark measures a training run with."""

import sys
import time
from pathlib import Path

import numpy as np

from spcmfh_app.jobs import Job


class Stopwatch(Job):
    """Notes when each stage starts, when each iteration ends, and the longest wait for a chance to stop."""

    def __init__(self) -> None:
        super().__init__(
            on_progress=lambda progress: self._note(progress.stage),
            on_update=lambda _: self._iteration_ends.append(time.perf_counter()),
        )
        self.started: dict[str, float] = {}
        self.longest_wait = 0.0
        self._iteration_ends: list[float] = []
        self._start = self._last_check = time.perf_counter()

    def check(self) -> None:
        now = time.perf_counter()
        self.longest_wait, self._last_check = max(self.longest_wait, now - self._last_check), now
        super().check()

    def stop(self) -> float:
        """The seconds since the watch was made."""
        self.check()
        return self._last_check - self._start

    def iteration_seconds(self) -> np.ndarray:
        """From the second iteration on, since the first comes with the random start."""
        return np.diff(self._iteration_ends)

    def _note(self, stage: str) -> None:
        self.started.setdefault(stage, time.perf_counter())


def peak_gigabytes() -> float:
    """The most memory that this process has had resident."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e9
    if sys.platform == "linux":  # where getrusage starts from the parent's peak
        status = Path("/proc/self/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e9
    import resource

    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    )
