"""What the linear baselines share: a centred modality on its principal axes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real

import numpy as np

from spcmfh_app.errors import InputError
from spcmfh_app.hashing.functions import HashFunction
from spcmfh_app.hashing.item_space import centred, gram_of
from spcmfh_app.hashing.sharing import shared, works_by_items


@dataclass(frozen=True, eq=False)
class PrincipalView:
    """Uncorrelated coordinates turn every ridge regression into a division.

    Axes without variance are left out, so constant columns and more dimensions than pairs cost nothing.
    """

    mean: np.ndarray  # (d,)
    unit_length: bool
    from_axes: Callable[[np.ndarray], np.ndarray]  # multiplies by the (d, rank) orthonormal axes
    scores: np.ndarray  # (n, rank)
    energies: np.ndarray  # (rank,), the sum of squares of each column of scores

    @classmethod
    def of(cls, view: np.ndarray, unit_length: bool) -> "PrincipalView":
        return shared([view], ("axes", unit_length), lambda: cls._decomposed(view, unit_length), widely=True)

    @classmethod
    def _decomposed(cls, view: np.ndarray, unit_length: bool) -> "PrincipalView":
        mean = view.mean(axis=0, dtype=np.float64)
        if works_by_items(*view.shape):
            energies, vectors = np.linalg.eigh(gram_of(view, unit_length))
            kept = energies > 1e-12 * energies.max()
            scores, energies = vectors[:, kept] * np.sqrt(energies[kept]), energies[kept]

            def from_axes(weights: np.ndarray) -> np.ndarray:
                return centred(view, unit_length).T @ (scores @ (weights / energies[:, None]))

            return cls(mean, unit_length, from_axes, scores, energies)
        rows = centred(view, unit_length)
        if rows.shape[1] <= len(rows):
            energies, axes = np.linalg.eigh(rows.T @ rows)
        else:
            axes, singular_values, _ = np.linalg.svd(rows.T, full_matrices=False)
            energies = singular_values**2
        kept = energies > 1e-12 * energies.max()
        return cls(mean, unit_length, axes[:, kept].__matmul__, rows @ axes[:, kept], energies[kept])

    def regress(self, targets: np.ndarray, ridge: float) -> np.ndarray:
        """The (rank, k) weights of the ridge regression of `targets` on the scores."""
        return self.scores.T @ targets / (self.energies + ridge)[:, None]

    def hash_function(self, weights: np.ndarray, bias: np.ndarray | None = None) -> HashFunction:
        """The function that takes raw features to `scores @ weights + bias`."""
        bias = np.zeros(weights.shape[1]) if bias is None else bias
        return HashFunction(self.mean, self.from_axes(weights), bias, unit_length=self.unit_length)


def check_positive(*, or_zero: bool = False, **parameters: object) -> None:
    for name, value in parameters.items():
        number = float(value) if isinstance(value, Real) else math.nan
        if not (0 < number < math.inf or (or_zero and number == 0)):
            raise InputError(f"{name} must be a number {'from' if or_zero else 'above'} 0, not {value!r}.")
