"""The learnt map from one modality's features to bits. NumPy alone, so that a model loads quickly."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from spcmfh_app.errors import InputError
from spcmfh_app.hashing.rounding import PASSES, with_feedback

# The feature of a taught tag in a text that is nothing else, and in a longer one. The second is so small
# that it leaves the scaling of the other features alone. Both are part of the model format.
TAG_ALONE, TAG_WITHIN = 8.0, 2.0**-10
_CHUNK_ROWS = 1024


def pack_bits(projections: np.ndarray) -> np.ndarray:
    """Bit j is set where projection j is positive, and is bit j % 8 of byte j // 8, as in faiss."""
    return np.packbits(projections > 0, axis=-1, bitorder="little")


def unpack_bits(codes: np.ndarray) -> np.ndarray:
    return np.unpackbits(codes, axis=-1, bitorder="little")


def unit_rows(rows: np.ndarray) -> np.ndarray:
    return rows / np.maximum(np.linalg.norm(rows, axis=-1, keepdims=True), 1e-12)


def squared_distances(rows: np.ndarray, others: np.ndarray) -> np.ndarray:
    distances = (rows**2).sum(axis=1)[:, None] - 2 * rows @ others.T + (others**2).sum(axis=1)
    return np.maximum(distances, 0)


@dataclass(frozen=True, eq=False)
class HashFunction:
    """sign(x @ weights + bias), plus a hidden layer or a kernel expansion where there is one.

    x is a row of features after `prepare`.
    """

    mean: np.ndarray  # (d,)
    weights: np.ndarray  # (d, bits)
    bias: np.ndarray  # (bits,)
    square_root: bool = False
    unit_length: bool = False
    # + relu(x @ hidden_weights + hidden_bias) @ hidden_output
    hidden_weights: np.ndarray | None = None  # (d, h)
    hidden_bias: np.ndarray | None = None  # (h,)
    hidden_output: np.ndarray | None = None  # (h, bits)
    # + exp(-kernel_gamma * |x - anchor|²) @ kernel_output
    anchors: np.ndarray | None = None  # (m, d)
    kernel_output: np.ndarray | None = None  # (m, bits)
    kernel_gamma: float = 0.0
    feedback: np.ndarray | None = None  # (bits, bits): see `rounding`
    unit_input: bool = False
    scale: np.ndarray | None = None  # (d,): multiplies each feature after centring
    passes: int = PASSES  # of the feedback

    @property
    def n_features(self) -> int:
        return self.weights.shape[0]

    @property
    def n_bits(self) -> int:
        return self.weights.shape[1]

    def parameters(self) -> dict[str, Any]:
        """Every field that is set, by name: `HashFunction(**parameters)` is the same function."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if value is not None}

    def prepare(self, rows: np.ndarray) -> np.ndarray:
        """Centring, with whichever of the other steps are asked for."""
        if self.unit_input:
            rows = unit_rows(rows)
        if self.square_root:
            rows = np.sign(rows) * np.sqrt(np.abs(rows))
        rows = rows - self.mean
        if self.scale is not None:
            rows = rows * self.scale
        return unit_rows(rows) if self.unit_length else rows

    def project(self, features: Any) -> np.ndarray:
        """The (n, bits) real values whose signs are the code. Takes dense or sparse rows."""
        return np.concatenate([self._project(rows).astype(np.float32) for rows in self._chunks(features)])

    def encode(self, features: Any) -> np.ndarray:
        return np.concatenate([pack_bits(self._project(rows)) for rows in self._chunks(features)])

    def embed(self, features: Any) -> np.ndarray:
        """The float64 values before any rounding, which may be added up and compared."""
        return np.concatenate([self._embed(rows) for rows in self._chunks(features)])

    def round(self, embeddings: np.ndarray) -> np.ndarray:
        return pack_bits(with_feedback(embeddings, self.feedback, self.passes))

    def _project(self, rows: np.ndarray) -> np.ndarray:
        return with_feedback(self._embed(rows), self.feedback, self.passes)

    def _embed(self, rows: np.ndarray) -> np.ndarray:
        return self.embed_prepared(self.prepare(rows))

    def embed_prepared(self, prepared: np.ndarray) -> np.ndarray:
        projected = prepared @ self.weights + self.bias
        if self.hidden_weights is not None:
            projected += np.maximum(prepared @ self.hidden_weights + self.hidden_bias, 0) @ self.hidden_output
        if self.anchors is not None:
            distances = squared_distances(prepared, self.anchors.astype(np.float64))
            projected += np.exp(-self.kernel_gamma * distances) @ self.kernel_output
        return projected

    def _chunks(self, features: Any) -> Any:
        is_sparse = hasattr(features, "tocsr")
        features = features.tocsr() if is_sparse else np.asarray(features)
        if features.ndim != 2 or features.shape[1] != self.n_features:
            raise InputError(f"Expected features of shape (n, {self.n_features}), not {features.shape}.")
        for start in range(0, max(features.shape[0], 1), _CHUNK_ROWS):
            chunk = features[start : start + _CHUNK_ROWS]
            # In float32 the rounding depends on the batch, which now and then flips a bit.
            rows = np.asarray(chunk.toarray() if is_sparse else chunk, dtype=np.float64)
            broken = np.flatnonzero(~np.isfinite(rows).all(axis=1))
            if len(broken):
                raise InputError(f"The features hold NaN or infinity in row {start + broken[0]}.")
            yield rows
