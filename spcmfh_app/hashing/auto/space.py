"""Each view in its principal axes, where training is cheaper. The axes fold back into the hash function."""

from dataclasses import dataclass

import numpy as np

from spcmfh_app.hashing.auto.network import Network
from spcmfh_app.hashing.blockwise import cross_product, eigh, row_blocks
from spcmfh_app.hashing.functions import HashFunction, unit_rows
from spcmfh_app.jobs import Job

_MOST_AXES = 576
_SAMPLED_ROWS = 12_000


@dataclass(frozen=True, eq=False)
class Space:
    mean: np.ndarray
    axes: np.ndarray  # (features, k)
    variances: np.ndarray  # (k,): they sum to 1 at most

    @classmethod
    def of(cls, rows: np.ndarray, rng: np.random.Generator, job: Job) -> "Space":
        mean = rows.mean(axis=0, dtype=np.float64)
        sample = unit_rows(rows[rng.permutation(len(rows))[:_SAMPLED_ROWS]] - mean).astype(np.float32)
        is_wide = sample.shape[1] > len(sample)
        side = sample.T if is_wide else sample
        energies, vectors = eigh(cross_product(side, side, job), job)
        kept = np.flatnonzero(energies > 1e-6 * energies[-1])[::-1][:_MOST_AXES]
        if not len(kept):  # every row is the same
            return cls(mean, np.zeros((len(mean), 1), np.float32), np.zeros(1))
        axes = sample.T @ (vectors[:, kept] / np.sqrt(energies[kept])) if is_wide else vectors[:, kept]
        return cls(mean, axes.astype(np.float32), energies[kept] / len(sample))

    def coordinates(self, rows: np.ndarray, job: Job) -> np.ndarray:
        blocks = row_blocks(len(rows), rows.shape[1], job, self.axes.shape[1])
        return np.concatenate(
            [unit_rows(rows[block] - self.mean).astype(np.float32) @ self.axes for block in blocks]
        )

    def hash_function(self, network: Network, feedback: np.ndarray | None) -> HashFunction:
        has_hidden = bool(network.hidden_output.any())
        return HashFunction(
            self.mean,
            _in_half_precision(self.axes @ network.weights),
            network.bias,
            unit_length=True,
            hidden_weights=_in_half_precision(self.axes @ network.hidden_weights) if has_hidden else None,
            hidden_bias=network.hidden_bias if has_hidden else None,
            hidden_output=_in_half_precision(network.hidden_output) if has_hidden else None,
            feedback=feedback,
        )


def _in_half_precision(weights: np.ndarray) -> np.ndarray:
    """Values that a model file can hold in half the bytes."""
    largest = float(np.finfo(np.float16).max)
    return weights.clip(-largest, largest).astype(np.float16).astype(np.float32)
