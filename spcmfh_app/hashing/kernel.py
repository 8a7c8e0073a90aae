"""A non-linear hash function: kernel ridge regression from one modality's features to V."""

from dataclasses import replace

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from spcmfh_app.hashing.blockwise import cross_product, eigh, inner, product, row_blocks
from spcmfh_app.hashing.functions import HashFunction, squared_distances
from spcmfh_app.hashing.sharing import shared, works_by_items
from spcmfh_app.jobs import Job

_SMALLEST_EIGENVALUE = 1e-8  # relative; duplicate anchors make the kernel matrix singular
_SAFE_RIDGE = 1e-3  # from here up, the ridge alone copes with that


def fit_rbf(
    rows: np.ndarray,
    latent: np.ndarray,
    *,
    n_anchors: int,
    ridge: float,
    width: float,
    unit_length: bool,
    rng: np.random.Generator,
    job: Job,
) -> HashFunction:
    """Nyström's approximation on random anchors, which is exact where every row is one."""
    n_features, n_bits = rows.shape[1], latent.shape[1]
    picks = rng.permutation(len(rows))[:n_anchors]
    count = len(picks)
    function, among_anchors = shared(
        [rows],
        ("rbf", picks.tobytes(), width, unit_length),
        lambda: _kernel_on(rows[picks].astype(np.float64), width, unit_length, job),
    )
    function = replace(function, weights=np.zeros((n_features, n_bits)), bias=np.zeros(n_bits))
    if count == len(rows) and ridge >= _SAFE_RIDGE and works_by_items(count, n_features):
        factor = cho_factor(among_anchors + ridge * np.eye(count), overwrite_a=True, check_finite=False)
        return replace(function, kernel_output=cho_solve(factor, latent[picks]))

    values, vectors = shared([among_anchors], "eigh", lambda: eigh(among_anchors, job))
    kept = values > _SMALLEST_EIGENVALUE * values[-1]
    values, vectors = values[kept], vectors[:, kept]
    if count == len(rows):
        output = vectors @ (vectors.T @ latent[picks] / (values + ridge)[:, None])
    else:
        gram, cross = np.zeros((count, count)), np.zeros((count, n_bits))
        for block in row_blocks(len(rows), count, job, count + n_features):
            kernel = _similarities(function, rows[block])
            gram += kernel.T @ kernel
            cross += kernel.T @ latent[block]
        # In these coordinates the kernel's norm is the Euclidean one, which leaves plain ridge regression.
        whitening = vectors / np.sqrt(values)
        spectrum, axes = eigh(cross_product(whitening, product(gram, whitening, job), job), job)
        axes = product(whitening, axes, job)
        output = axes @ (axes.T @ cross / (spectrum + ridge)[:, None])
    return replace(function, kernel_output=output)


def _kernel_on(
    chosen: np.ndarray, width: float, unit_length: bool, job: Job
) -> tuple[HashFunction, np.ndarray]:
    """A function with these anchors but no bits yet, and its kernel among them."""
    count, n_features = chosen.shape
    function = HashFunction(np.zeros(n_features), np.zeros((n_features, 0)), np.zeros(0), square_root=True)
    function = replace(function, mean=function.prepare(chosen).mean(axis=0), unit_length=unit_length)
    anchors = function.prepare(chosen)
    mean_squared_distance = 2 * inner(anchors, anchors) / count
    gamma = 1 / (width * mean_squared_distance) if mean_squared_distance > 0 else 1.0
    function = replace(function, anchors=anchors, kernel_gamma=gamma)
    if works_by_items(count, n_features):  # one symmetric product
        dots = anchors @ anchors.T
        return function, np.exp(-gamma * np.maximum(dots.diagonal()[:, None] - 2 * dots + dots.diagonal(), 0))
    return function, np.vstack(
        [_similarities(function, chosen[b]) for b in row_blocks(count, count, job, n_features)]
    )


def _similarities(function: HashFunction, rows: np.ndarray) -> np.ndarray:
    assert function.anchors is not None
    return np.exp(-function.kernel_gamma * squared_distances(function.prepare(rows), function.anchors))
