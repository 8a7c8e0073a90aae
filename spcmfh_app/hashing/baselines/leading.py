"""The leading canonical directions of wide views, without the eigenproblem of all features at once."""

import numpy as np
from scipy.linalg import eigh

from spcmfh_app.jobs import Job

_SPARE = 16  # further vectors, so that the last wanted ones converge as well
_MOST_STEPS = 30
_TOLERANCE = 1e-4  # of a residual, relative to the largest eigenvalue


def leading_eigenvectors(
    whitened: np.ndarray, n_views: int, count: int, job: Job
) -> tuple[np.ndarray, np.ndarray]:
    """Of WᵀW less its diagonal D, in ascending order. Within a view, the columns of W are orthogonal.

    An eigenvector of λ is (λ + D)⁻¹ Wᵀ z, where z is one of the items-by-items matrix W (λ + D)⁻¹ Wᵀ.
    That matrix at the highest possible λ gives a start, which block Lanczos steps then correct.
    """
    own = np.einsum("ij,ij->j", whitened, whitened)[:, None]
    damping = 1 / ((n_views - 1) * own.max() + own)
    scaled = whitened * np.sqrt(damping.T)
    n_items = len(whitened)
    width = min(count + _SPARE, n_items)
    job.check()
    _, latent = eigh(scaled @ scaled.T, subset_by_index=(n_items - width, n_items - 1), check_finite=False)
    del scaled

    basis = images = np.empty((whitened.shape[1], 0))
    block = damping * (whitened.T @ latent)
    for _ in range(_MOST_STEPS):
        job.check()
        for _ in range(2):  # once leaves too much rounding
            block = np.linalg.qr(block - basis @ (basis.T @ block)).Q
        basis = np.hstack([basis, block])
        images = np.hstack([images, whitened.T @ (whitened @ block) - own * block])
        values, mixtures = np.linalg.eigh(basis.T @ images)
        vectors = basis @ mixtures[:, -width:]
        block = images @ mixtures[:, -width:] - vectors * values[-width:]
        is_done = np.linalg.norm(block[:, -count:], axis=0).max() <= _TOLERANCE * values[-1]
        if is_done or basis.shape[1] + width > len(basis):
            break
    return values[-min(count, width) :], vectors[:, -count:]
