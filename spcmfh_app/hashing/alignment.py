"""Hash functions for vectors that already share a space, such as CLIP's. They need no pairs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spcmfh_app.hashing.blockwise import cross_product, eigh
from spcmfh_app.hashing.functions import HashFunction, unit_rows
from spcmfh_app.hashing.rounding import FEWEST_BITS, fit_feedback
from spcmfh_app.jobs import Job

DEFAULT_BITS = 1024
SAMPLED_ROWS = 8000
_WHITENING = 0.25  # 0.5 would be all the way, which also lifts the noise
_AXES_PER_ROOT_BIT = 4
_PASSES = 4  # with so many directions in use, more round no better
_ROWS_FOR_HALF_A_SAY = 30


@dataclass(frozen=True, eq=False)
class Alignment:
    """Each view has a centre of its own. All share the axes, and the frame that spreads those over bits."""

    means: list[np.ndarray]
    axes: np.ndarray  # (features, k), each scaled by its gain
    frame: np.ndarray  # (k, bits), with orthonormal rows

    @classmethod
    def of(cls, views: Sequence[np.ndarray], n_bits: int, rng: np.random.Generator, job: Job) -> "Alignment":
        """Takes rows of length 1. A view may have few rows, or none."""
        width = views[0].shape[1]
        # A little short of the mean, so that a lone row is not centred away.
        means = [rows.sum(axis=0, dtype=np.float64) / (len(rows) + 0.05) for rows in views]
        # The fewer the rows, the more is kept of directions that they happen not to use.
        spread = np.eye(width) / (width + 4 * sum(map(len, views)))
        for rows, mean in zip(views, means, strict=True):
            centred = unit_rows(rows - mean).astype(np.float32)
            spread += cross_product(centred, centred, job) / (len(rows) + _ROWS_FOR_HALF_A_SAY)
        variances, axes = eigh(spread, job)
        variances, axes = variances[::-1][:n_bits], axes[:, ::-1][:, :n_bits]
        # Past this axis, a direction costs the others more in rounding error than it tells.
        floor = variances[min(round(_AXES_PER_ROOT_BIT * n_bits**0.5), len(variances) - 1)]
        gains = np.sqrt(variances / (variances + floor)) * (variances + floor) ** -_WHITENING
        frame = np.linalg.qr(rng.standard_normal((n_bits, len(gains)))).Q.T
        return cls(means, (axes * gains / gains.max()).astype(np.float32), frame.astype(np.float32))

    def coordinates(self, rows: np.ndarray, view: int) -> np.ndarray:
        return unit_rows(rows - self.means[view]).astype(np.float32) @ self.axes

    def hash_functions(
        self, views: Sequence[np.ndarray], turns: Sequence[np.ndarray] | None = None
    ) -> list[HashFunction]:
        """`turns` are (k, k) maps that training has put after the axes, one per view."""
        turns = turns or [np.eye(len(self.frame), dtype=np.float32)] * len(views)
        placed = [self.coordinates(rows, view) @ turns[view] for view, rows in enumerate(views)]
        return [
            HashFunction(
                mean,
                self.axes @ turns[view] @ self.frame,
                np.zeros(self.frame.shape[1], np.float32),
                unit_input=True,
                unit_length=True,
                feedback=self._feedback(np.vstack(placed[:view] + placed[view + 1 :])),
                passes=_PASSES,
            )
            for view, mean in enumerate(self.means)
        ]

    def _feedback(self, partners: np.ndarray) -> np.ndarray | None:
        if self.frame.shape[1] < FEWEST_BITS or not len(partners):
            return None
        return self.frame.T @ fit_feedback(partners, _PASSES) @ self.frame


def align(views: Sequence[np.ndarray], n_bits: int, rng: np.random.Generator, job: Job) -> list[HashFunction]:
    some = [unit_rows(rows[rng.permutation(len(rows))[:SAMPLED_ROWS]].astype(np.float32)) for rows in views]
    return Alignment.of(some, n_bits, rng, job).hash_functions(some)
