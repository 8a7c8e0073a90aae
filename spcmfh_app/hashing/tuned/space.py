"""One scaled view, seen through its similarities to anchor items.

The reduction and every kernel follow from one matrix of inner products, so trials share it.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import linalg

from spcmfh_app.hashing.blockwise import inner, product, row_blocks, row_dots
from spcmfh_app.hashing.functions import HashFunction, unit_rows
from spcmfh_app.hashing.tuned.scaling import fit_scaling
from spcmfh_app.jobs import Job

LINEAR = 0.0  # in place of a kernel's width

_REDUCTION_WIDTH = 1.0
_NOISE = 1e-4  # in float32, an eigenvalue this far below the largest
_JITTER = 1e-5  # duplicate anchors make a kernel matrix singular


class Space:
    """`anchors` are row numbers. If they are all of `rows`, kernels are exact, and otherwise Nyström's."""

    def __init__(self, rows: np.ndarray, anchors: np.ndarray, scaling: str, most_axes: int, job: Job) -> None:
        self._rows, self._most_axes, self._job = rows, most_axes, job
        self._is_exact = len(anchors) == len(rows)
        chosen = rows if self._is_exact else rows[anchors]
        self._function = fit_scaling(chosen, scaling)
        self._anchors = self._function.prepare(chosen).astype(np.float32)
        self._centre = self._anchors.mean(axis=0)
        centred = self._anchors - self._centre
        self._spread = (inner(centred, centred) / len(centred)) ** 0.5 or 1.0
        self._centred = centred = centred / np.float32(self._spread)
        job.check()
        self._own = centred @ centred.T, row_dots(centred, centred)

    def compare(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rows' inner products with the anchors, and their squared lengths."""
        centred = ((self._function.prepare(rows) - self._centre) / self._spread).astype(np.float32)
        return product(centred, self._centred.T, self._job), row_dots(centred, centred)

    def kernel(self, compared: tuple[np.ndarray, np.ndarray], width: float) -> np.ndarray:
        """exp(-d² / (width × mean d²)), where the mean is 2."""
        dots, lengths = compared
        if width == LINEAR:
            return dots
        exponents = dots - lengths[:, None] / 2
        exponents -= self._own[1] / 2
        exponents /= width
        return np.exp(np.clip(exponents, -50, 0, out=exponents), out=exponents)

    def reduced(self, n_components: int, whitening: float) -> np.ndarray:
        """X of Eq. 3: the leading kernel principal components, in centred rows of about length 1."""
        scores, energies = self._components
        rows = unit_rows(scores[:, :n_components] * energies[:n_components] ** (-whitening / 2))
        return rows - rows.mean(axis=0)

    def regression(self, width: float, ridge: float) -> "Regression":
        kernel = self.kernel(self._own, width)
        # Relative to the variance in the kernel's space, so that it means the same at any width.
        ridge *= float(kernel.diagonal().mean() - kernel.mean())
        if self._is_exact:
            system = kernel.copy()
            system.flat[:: len(system) + 1] += max(ridge, _JITTER * len(system) ** 0.5)
        else:
            system = ridge * kernel.astype(np.float64)
            for _, block in self._kernel_blocks(width):
                block = block.astype(np.float64)
                system += block.T @ block
            system.flat[:: len(system) + 1] += _JITTER * len(system) ** 0.5
        self._job.check()
        return linalg.cho_factor(system, overwrite_a=True, check_finite=False)

    def hash_function(self, latent: np.ndarray, width: float, ridge: float) -> HashFunction:
        """Eq. 4 in the kernel's space: the ridge regression from all of the view to `latent`."""
        if not self._is_exact:
            blocks = self._kernel_blocks(width)
            latent = np.asarray(sum(block.T @ latent[rows].astype(np.float64) for rows, block in blocks))
        duals = solve(self.regression(width, ridge), latent)
        if width == LINEAR:
            weights = self._centred.T.astype(np.float64) @ duals / self._spread
            return replace(self._function, weights=weights, bias=-self._centre @ weights)
        return replace(
            self._function,
            weights=np.zeros((len(self._centre), duals.shape[1])),
            bias=np.zeros(duals.shape[1]),
            anchors=self._anchors,
            kernel_output=duals,
            kernel_gamma=1 / (2 * width * self._spread**2),
        )

    @cached_property
    def _components(self) -> tuple[np.ndarray, np.ndarray]:
        kernel = self.kernel(self._own, _REDUCTION_WIDTH)
        means, count = kernel.mean(axis=0), len(kernel)
        kernel -= means[:, None] + (means - means.mean())
        self._job.check()
        wanted = max(count - self._most_axes, 0), count - 1
        energies, vectors = linalg.eigh(kernel, subset_by_index=wanted, check_finite=False)
        kept = np.flatnonzero(energies > _NOISE * energies.max(initial=1))[::-1]
        if not len(kept):  # every row is the same
            return np.zeros((len(self._rows), 1), np.float32), np.ones(1, np.float32)
        energies, vectors = energies[kept], vectors[:, kept]
        if self._is_exact:
            return vectors * np.sqrt(energies), energies
        axes = (vectors - vectors.mean(axis=0)) / np.sqrt(energies)
        return np.vstack(
            [(block - means) @ axes for _, block in self._kernel_blocks(_REDUCTION_WIDTH)]
        ), energies

    def _kernel_blocks(self, width: float) -> Iterator[tuple[slice, np.ndarray]]:
        for rows in row_blocks(len(self._rows), len(self._anchors), self._job, self._rows.shape[1]):
            yield rows, self.kernel(self.compare(self._rows[rows]), width)


Regression = tuple[np.ndarray, bool]  # a Cholesky factor


def solve(regression: Regression, targets: np.ndarray) -> np.ndarray:
    return linalg.cho_solve(regression, targets, check_finite=False)
