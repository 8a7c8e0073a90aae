"""One tower's graph: what it takes, and which of its outputs is the vector."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from spcmfh_app.encoders.runtime import open_session
from spcmfh_app.encoders.two_tower.layout import Unusable
from spcmfh_app.errors import SPCMFHError

# The likeliest first. CLIP's `pooler_output` comes before its projection, and SigLIP has no other.
_VECTORS = {
    "picture": ("image_embeds", "image_embeddings", "image_features", "embedding", "pooler_output"),
    "text": (
        "text_embeds",
        "text_embeddings",
        "text_features",
        "sentence_embedding",
        "embedding",
        "pooler_output",
    ),
}
_TYPE_NAMES = {"float": "float32", "double": "float64"}
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Input:
    name: str
    dtype: np.dtype
    shape: tuple[int | None, ...]  # None where any size will do


class Tower:
    def __init__(self, folder: Path, graph: str, kind: str) -> None:
        """`kind` is "picture" or "text"."""
        self.graph, self._kind = graph, kind
        try:
            self._session = open_session(folder / graph)
            self.inputs = [_input(port) for port in self._session.get_inputs()]
        except SPCMFHError:
            raise
        except Exception as error:  # ONNX Runtime's errors share no base class
            _log.info("Cannot open %s", folder / graph, exc_info=True)
            raise Unusable(f"{graph} is damaged, or needs a newer ONNX Runtime") from error
        outputs = self._session.get_outputs()
        named = [name for name in _VECTORS[kind] if any(port.name == name for port in outputs)]
        flat = [port.name for port in outputs if len(port.shape) in (0, 2) or len(outputs) == 1]
        if not named and len(flat) != 1:
            raise Unusable(f"{graph} has no output that is one vector per {kind}")
        self.output: str = (named or flat)[0]

    def run(self, item: Mapping[str, np.ndarray]) -> np.ndarray:
        """The unit vector of one item, which is given by input name and without the batch's axis.

        An item runs alone, since the scales of a quantized graph depend on all that is in a batch.
        """
        if unknown := [port.name for port in self.inputs if port.name not in item]:
            raise Unusable(f"{self.graph} needs the input {unknown[0]}, which SPCMFH cannot make")
        feed = {
            port.name: np.repeat(item[port.name][None], port.shape[0] or 1, axis=0).astype(port.dtype)
            for port in self.inputs
        }
        try:
            (batch,) = self._session.run([self.output], feed)
        except Exception as error:
            _log.info("Cannot run %s", self.graph, exc_info=True)
            raise Unusable(f"{self.graph} does not fit the settings in the files beside it") from error
        vector = np.squeeze(batch[0]).astype(np.float64)
        if vector.ndim != 1:
            raise Unusable(f"{self.graph} has no output that is one vector per {self._kind}")
        if not np.isfinite(vector).all():
            raise Unusable(f"its {self._kind} tower gives numbers that are not finite")
        return vector / max(np.linalg.norm(vector), 1e-30)


def _input(port: Any) -> Input:
    kind = port.type.removeprefix("tensor(").removesuffix(")")
    shape = tuple(size if isinstance(size, int) and size > 0 else None for size in port.shape)
    return Input(port.name, np.dtype(_TYPE_NAMES.get(kind, kind)), shape or (None,))
