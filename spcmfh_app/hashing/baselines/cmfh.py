"""Collective Matrix Factorization Hashing (Ding, Guo and Zhou, CVPR 2014)."""

import numpy as np

from spcmfh_app.hashing.base import Hasher
from spcmfh_app.hashing.baselines.linear import PrincipalView, check_positive
from spcmfh_app.hashing.functions import HashFunction
from spcmfh_app.hashing.item_space import ItemSpace, regress
from spcmfh_app.hashing.sharing import are_wide
from spcmfh_app.jobs import Job


class CMFH(Hasher):
    """Factorises all modalities over one latent matrix V, and regresses V on each of them.

    Minimises Σ λ|X − VU|² + μ Σ |V − XP|² + γ(|V|² + Σ |U|² + Σ |P|²) one matrix at a time, with
    λ = 1 / modalities. The defaults are the authors'. Labels are ignored.
    """

    def __init__(
        self,
        n_bits: int = 32,
        *,
        mu: float = 100.0,
        gamma: float = 0.01,
        max_iter: int = 100,
        unit_length: bool = False,
        random_state: int | None = None,
    ) -> None:
        self.n_bits = n_bits
        self.mu = mu
        self.gamma = gamma
        self.max_iter = max_iter
        self.unit_length = unit_length
        self.random_state = random_state

    def _fit(self, views: list[np.ndarray], labels: np.ndarray | None, job: Job) -> list[HashFunction]:
        check_positive(mu=self.mu, gamma=self.gamma, max_iter=self.max_iter)
        latent = np.random.default_rng(self.random_state).random((len(views[0]), self.n_bits))
        ridge = self.gamma / self.mu
        is_wide = are_wide(len(latent), views)
        if is_wide and (space := ItemSpace.of(views, self.unit_length, ridge, job)):
            return self._fit_by_items(views, space, latent, job)
        modalities = [PrincipalView.of(view, self.unit_length) for view in views]
        for iteration in range(self.max_iter):
            job.progress("Factorising", iteration, self.max_iter)
            latent = self._next_latent(modalities, latent)
        return [view.hash_function(view.regress(latent, ridge)) for view in modalities]

    def _fit_by_items(
        self, views: list[np.ndarray], space: ItemSpace, latent: np.ndarray, job: Job
    ) -> list[HashFunction]:
        shift = (len(views) * self.mu + self.gamma) * np.eye(self.n_bits)
        for iteration in range(self.max_iter):
            job.progress("Factorising", iteration, self.max_iter)
            system, target, _ = space.pulls(latent, self.mu, self.gamma, job)
            latent = target @ np.linalg.inv(system + shift)
        return [
            HashFunction(
                view.mean(axis=0, dtype=np.float64),
                regress(view, self.unit_length, latent, self.gamma / self.mu),
                np.zeros(self.n_bits),
                unit_length=self.unit_length,
            )
            for view in views
        ]

    def _next_latent(self, modalities: list[PrincipalView], latent: np.ndarray) -> np.ndarray:
        """The best U and P for this V, then the best V for those."""
        weight = 1 / len(modalities)
        identity = np.eye(self.n_bits)
        gram = latent.T @ latent + self.gamma / weight * identity
        system = (len(modalities) * self.mu + self.gamma) * identity
        target = np.zeros_like(latent)
        for view in modalities:
            basis = np.linalg.solve(gram, latent.T @ view.scores)
            projection = view.regress(latent, self.gamma / self.mu)
            system += weight * basis @ basis.T
            target += view.scores @ (weight * basis.T + self.mu * projection)
        return target @ np.linalg.inv(system)
