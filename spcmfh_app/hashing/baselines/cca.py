"""Canonical correlation analysis, then iterative quantisation (Gong et al., TPAMI 2013)."""

import numpy as np
from scipy.linalg import eigh

from spcmfh_app.errors import InputError
from spcmfh_app.hashing.base import Hasher
from spcmfh_app.hashing.baselines.leading import leading_eigenvectors
from spcmfh_app.hashing.baselines.linear import PrincipalView, check_positive
from spcmfh_app.hashing.functions import HashFunction
from spcmfh_app.hashing.itq import itq_rotation
from spcmfh_app.hashing.sharing import shared, works_by_items
from spcmfh_app.jobs import Job

_ROTATION_ROWS = 20_000
_MOST_DENSE_DIRECTIONS = 1500


class CCAITQ(Hasher):
    """Projects each modality on its canonical directions, and turns them all by one ITQ rotation.

    `regularization` is added to each covariance, as a multiple of its mean variance per feature.
    Each direction is scaled by its correlation raised to `power`, so weak ones barely reach the bits.
    Where there are fewer directions than bits, the rotation spreads them over all bits.
    Labels are ignored.
    """

    def __init__(
        self,
        n_bits: int = 32,
        *,
        regularization: float = 1e-4,
        power: float = 1.0,
        unit_length: bool = False,
        random_state: int | None = None,
    ) -> None:
        self.n_bits = n_bits
        self.regularization = regularization
        self.power = power
        self.unit_length = unit_length
        self.random_state = random_state

    def _side_views(self, labels: np.ndarray | None) -> list[PrincipalView]:
        """Views that shape the common space but get no hash function."""
        return []

    def _fit(self, views: list[np.ndarray], labels: np.ndarray | None, job: Job) -> list[HashFunction]:
        check_positive(regularization=self.regularization, power=self.power, or_zero=True)
        side_views = self._side_views(labels)
        job.progress("Correlating")
        modalities = [PrincipalView.of(view, self.unit_length) for view in views]
        job.check()
        directions = self._canonical_directions(modalities + side_views, job)[: len(views)]

        job.progress("Rotating")
        rng = np.random.default_rng(self.random_state)
        rows = rng.permutation(len(views[0]))[: _ROTATION_ROWS // len(views)]
        pairs = list(zip(modalities, directions, strict=True))
        embedded = np.vstack([view.scores[rows] @ weights for view, weights in pairs])
        rotation = itq_rotation(embedded, rng, job=job)
        return [view.hash_function(weights @ rotation) for view, weights in pairs]

    def _canonical_directions(self, views: list[PrincipalView], job: Job) -> list[np.ndarray]:
        """A (rank, bits) matrix per view, from the eigenvectors of the whitened cross-covariances."""
        scales = [
            (view.energies + self.regularization * view.energies.sum() / len(view.mean)) ** -0.5
            for view in views
        ]
        owner = np.repeat(np.arange(len(views)), [len(scale) for scale in scales])

        def decompose() -> tuple[np.ndarray, np.ndarray]:
            whitened = np.hstack([view.scores * scale for view, scale in zip(views, scales, strict=True)])
            if len(owner) > max(_MOST_DENSE_DIRECTIONS, 8 * self.n_bits) and works_by_items(*whitened.shape):
                return leading_eigenvectors(whitened, len(views), self.n_bits, job)
            values, vectors = eigh((whitened.T @ whitened) * (owner[:, None] != owner), driver="evd")
            return values[-self.n_bits :], vectors[:, -self.n_bits :].copy()

        directions = np.zeros((len(owner), self.n_bits))
        if len(owner):
            key = "canonical", self.regularization, self.n_bits
            values, vectors = shared([view.scores for view in views], key, decompose)
            best = np.flatnonzero(values > 1e-8)[::-1]
            correlations = values[best] / (len(views) - 1)
            directions[:, : len(best)] = vectors[:, best] * correlations**self.power
        return [scale[:, None] * directions[owner == index] for index, scale in enumerate(scales)]


class CCA3V(CCAITQ):
    """CCA-ITQ with the class labels as one more view, which makes it supervised."""

    def _side_views(self, labels: np.ndarray | None) -> list[PrincipalView]:
        if labels is None:
            raise InputError("CCA-3V takes the labels as its third view, so it cannot train without them.")
        key = "label view", labels.shape, labels.tobytes()
        return [shared([], key, lambda: PrincipalView.of(labels.astype(np.float64), unit_length=False))]
