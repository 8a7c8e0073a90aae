"""What every encoder offers.

Features are float16, the precision at which a collection stores them, so that an item and the same
picture or text as a query get the same code. An encoder's name fixes its output for good: a
change to its features needs a new name.
"""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from spcmfh_app.cores import usable_cores
from spcmfh_app.encoders.download import HubFile
from spcmfh_app.jobs import Job

if TYPE_CHECKING:
    from PIL import Image

Item = TypeVar("Item")
Result = TypeVar("Result")
_MAX_WORKERS = 8  # each may hold a decoded photo


def map_on_all_cores(
    function: Callable[[Item], Result], items: Iterable[Item]
) -> Generator[Result, None, None]:
    """Ordered like `map`, and only a few items ahead of the consumer, so memory stays flat."""
    workers = min(usable_cores(), _MAX_WORKERS)
    pending: deque[Future[Result]] = deque()
    pool = ThreadPoolExecutor(workers, thread_name_prefix="encoder")
    try:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > 4 * workers:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


class Encoder(ABC):
    name: str
    n_features: int
    downloads: tuple[HubFile, ...] = ()

    def load(self, job: Job) -> None:  # noqa: B027 - classic encoders have nothing to load
        """Download and warm up now, with progress, instead of on first use."""

    def is_downloaded(self) -> bool:
        return all(file.cached() for file in self.downloads)


class PictureEncoder(Encoder):
    min_side = 224  # for `load_picture`, so that a picture is not reduced below what the encoder sees

    def encode(self, picture: "Image.Image") -> np.ndarray:
        """Takes an upright RGB picture. Safe to call from several threads."""
        return self._encode(picture).astype(np.float16)

    @abstractmethod
    def _encode(self, picture: "Image.Image") -> np.ndarray: ...


class TextEncoder(Encoder):
    # An encoder that is fitted to the captions changes with each model, so its features are not stored.
    is_fitted_to_captions = False

    @abstractmethod
    def encode(self, texts: Sequence[str], job: Job | None = None) -> np.ndarray:
        """One float16 row per text, the same whatever else is in the batch."""

    def knows_any_word(self, text: str) -> bool:
        """If not, the text's features say nothing about it."""
        return True

    def reliability(self) -> np.ndarray | None:
        """Per feature, a weight up to 1 for learning from few captions. None where all are alike."""
        return None

    def state(self) -> dict[str, Any]:
        """What a model file must keep: JSON values and arrays."""
        return {}
