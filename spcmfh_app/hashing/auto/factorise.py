"""The first stage: SPCMFH finds the space that the views share, and linear maps into it."""

from collections.abc import Sequence

import numpy as np

from spcmfh_app.hashing.auto.space import Space
from spcmfh_app.hashing.blockwise import cross_product, eigh, product
from spcmfh_app.hashing.functions import unit_rows
from spcmfh_app.hashing.itq import itq_rotation
from spcmfh_app.hashing.spcmfh import SPCMFH
from spcmfh_app.jobs import Job

ITERATIONS = 10
# More directions hold only noise. A longer code spends its further bits on finer steps of these.
_MOST_DIRECTIONS = 256
_ROTATION_ROWS = 6000
# For views that are whitened to an energy of 1 per direction, whatever the number of items.
WEIGHTS = {"alpha": 1e-4, "beta": 1e-4, "mu": 0.01, "gamma": 0.02}


def factorise(
    items: Sequence[np.ndarray],
    spaces: Sequence[Space],
    ridge: float,
    agreement: float,
    n_bits: int,
    rng: np.random.Generator,
    job: Job,
) -> list[np.ndarray]:
    """Takes one row of coordinates per item and view. Returns a (k, bits) matrix per view.

    `ridge` is the variance below which whitening leaves a direction weak, as more likely noise.
    `agreement` is the power to which each direction is weighted by how well the views agree along it.
    """
    scales = [
        (len(rows) * (space.variances + ridge)) ** -0.5 for rows, space in zip(items, spaces, strict=True)
    ]
    whitened = [rows * scale.astype(np.float32) for rows, scale in zip(items, scales, strict=True)]
    seed = int(rng.integers(2**32))
    solver = SPCMFH(min(n_bits, _MOST_DIRECTIONS), max_iter=ITERATIONS, random_state=seed).set_params(
        **WEIGHTS
    )
    projections = [function.weights for function in solver.fit(whitened, job=job).hash_functions_]
    turn = _by_agreement(whitened, projections, agreement, job)
    turn = np.pad(turn, ((0, 0), (0, n_bits - turn.shape[1])))
    maps = [scale[:, None] * (own @ turn) for scale, own in zip(scales, projections, strict=True)]

    sample = rng.permutation(len(items[0]))[: _ROTATION_ROWS // len(items)]
    embedded = [rows[sample] @ own for rows, own in zip(items, maps, strict=True)]
    rotation = itq_rotation(unit_rows(np.vstack(embedded)), rng, n_iter=15, job=job)
    return [
        (own @ rotation / (rows.std() or 1)).astype(np.float32)
        for own, rows in zip(maps, embedded, strict=True)
    ]


def _by_agreement(
    views: list[np.ndarray], projections: list[np.ndarray], power: float, job: Job
) -> np.ndarray:
    """Directions of the latent space, each scaled by how well the views agree along it."""
    latents = [product(rows, own, job) for rows, own in zip(views, projections, strict=True)]
    total = np.sum(latents, axis=0)
    between = cross_product(total, total, job) - sum(cross_product(own, own, job) for own in latents)
    sizes, axes = eigh(np.sum([own.T @ own for own in projections], axis=0), job)
    kept = sizes > 1e-6 * sizes[-1]
    normalising = axes[:, kept] / np.sqrt(sizes[kept])
    agreements, directions = eigh(normalising.T @ between @ normalising, job)
    return normalising @ directions * agreements**power
