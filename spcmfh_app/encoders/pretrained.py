"""What the encoders share whose graphs we build from published weights."""

import threading
from abc import abstractmethod
from pathlib import Path
from typing import Any

import numpy as np

from spcmfh_app.encoders import runtime
from spcmfh_app.encoders.base import Encoder
from spcmfh_app.encoders.graph_cache import open_cached
from spcmfh_app.jobs import Job


class Weights:
    """A safetensors file, read one tensor at a time."""

    def __init__(self, path: Path) -> None:
        from safetensors import safe_open

        self._file = safe_open(path, framework="np")

    def __getitem__(self, name: str) -> np.ndarray:
        return self._file.get_tensor(name)

    def rows(self, name: str, indices: list[int]) -> np.ndarray:
        table = self._file.get_slice(name)
        return np.concatenate([table[index : index + 1] for index in indices])

    def dense(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """A linear layer as (inputs, outputs) weights and bias, or a layer norm as gain and bias."""
        return self[f"{name}.weight"].T, self[f"{name}.bias"]


class Pretrained(Encoder):
    """An encoder whose weights are downloaded and opened once, on first use."""

    def __init__(self) -> None:
        self._opening = threading.Lock()
        self._opened: Any = None

    @abstractmethod
    def _open(self, job: Job) -> Any:
        """Fetches the files, and returns the session from `_open_graph`."""

    @abstractmethod
    def _build_graph(self, weights: Weights, int8: bool, job: Job) -> bytes: ...

    def _prefers_int8(self) -> bool:
        return True

    def load(self, job: Job) -> None:
        if self._opened is not None:
            return
        while not self._opening.acquire(timeout=0.1):
            job.check()
        try:
            if self._opened is None:
                self._opened = self._open(job)
        finally:
            self._opening.release()

    def _open_graph(self, weights: Weights, job: Job) -> Any:
        if not runtime.runs_on_processor():  # accelerators have no kernel for dynamic int8 products
            return runtime.open_session(self._build_graph(weights, False, job))
        int8 = self._prefers_int8()
        name = f"{self.name}-{'int8' if int8 else 'float32'}"
        return open_cached(name, lambda: self._build_graph(weights, int8, job))

    def _session(self) -> Any:
        self.load(Job())
        return self._opened
