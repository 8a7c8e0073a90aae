"""Algorithm 1 for views with more features than items, where U and P need not be formed until the end.

For the best U and P of a given V, Σ λ X U is `gram` V (VᵀV + γ/λ I)⁻¹ and Σ X P is `smoother` V. An iteration
then takes two large products however many views there are. The views' weights must be equal.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from spcmfh_app.hashing import solver
from spcmfh_app.hashing.blockwise import inner, product
from spcmfh_app.hashing.functions import unit_rows
from spcmfh_app.hashing.objective import Latent, Problem
from spcmfh_app.hashing.sharing import shared
from spcmfh_app.jobs import Job

_CONDITION_LIMIT = 1e12


def centred(view: np.ndarray, unit_length: bool) -> np.ndarray:
    rows = view - view.mean(axis=0, dtype=np.float64)
    return unit_rows(rows) if unit_length else rows


def gram_of(view: np.ndarray, unit_length: bool) -> np.ndarray:
    """X Xᵀ of the centred view."""

    def compute() -> np.ndarray:
        rows = centred(view, unit_length)
        return rows @ rows.T

    return shared([view], ("gram", unit_length), compute, widely=True)


@dataclass(frozen=True, eq=False)
class ItemSpace:
    gram: np.ndarray  # Σ λ X Xᵀ
    smoother: np.ndarray  # Σ X (XᵀX + γ/μ I)⁻¹ Xᵀ
    n_views: int

    @classmethod
    def of(cls, views: Sequence[np.ndarray], unit_length: bool, ridge: float, job: Job) -> "ItemSpace | None":
        """`ridge` is γ/μ. None where it is too small beside the features for this route to be accurate."""

        def compute() -> "ItemSpace | None":
            identity = np.eye(len(views[0]))
            gram, smoother = np.zeros_like(identity), len(views) * identity
            for view in views:
                job.check()
                own = gram_of(view, unit_length)
                if np.linalg.norm(own) > _CONDITION_LIMIT * ridge:
                    return None
                gram += own / len(views)
                job.check()
                factor, _ = linalg.lapack.dpotrf(own + ridge * identity, overwrite_a=True)
                upper, _ = linalg.lapack.dpotri(factor, overwrite_c=True)
                smoother -= ridge * (upper + np.triu(upper, 1).T)
            return cls(gram, smoother, len(views))

        return shared(views, ("item space", unit_length, ridge), compute, widely=True)

    def pulls(
        self, latent: np.ndarray, mu: float, gamma: float, job: Job
    ) -> tuple[np.ndarray, np.ndarray, float]:
        """For the best U and P of this V: A and C of Eq. 8, and the part of Eq. 3 that is without V."""
        inverse = np.linalg.inv(latent.T @ latent + gamma * self.n_views * np.eye(latent.shape[1]))
        explained, projected = product(self.gram, latent @ inverse, job), product(self.smoother, latent, job)
        small = inverse @ (latent.T @ explained)
        rest = np.trace(self.gram) + gamma * self.n_views * np.trace(small) + mu * inner(latent, projected)
        return small, explained + mu * projected, float(rest)

    def iterate(self, problem: Problem, rows: np.ndarray, job: Job) -> Iterator[tuple[np.ndarray, float]]:
        """V and Eq. 3 after each iteration, as `solver.iterate` gives them. The problem holds no views."""
        shift = self.n_views * problem.mu + problem.gamma

        def objective(latent: Latent) -> float:
            quadratic = (
                inner(latent.gram, small) + shift * np.trace(latent.gram) - 2 * inner(latent.rows, right)
            )
            return float(rest + quadratic + problem.alpha * latent.affinity + problem.beta * latent.repulsion)

        latent = Latent.of(rows, problem, job)
        small, right, rest = self.pulls(rows, problem.mu, problem.gamma, job)
        while True:
            shifts, rotation = np.linalg.eigh(small)
            proposal = solver.solve_latent(problem, latent, shifts + shift, rotation, right @ rotation, job)
            latent = solver.descend(problem, latent, proposal, objective, job)
            small, right, rest = self.pulls(latent.rows, problem.mu, problem.gamma, job)
            yield latent.rows, objective(latent)


def regress(view: np.ndarray, unit_length: bool, latent: np.ndarray, ridge: float) -> np.ndarray:
    """Eq. 4, as P = Xᵀ (X Xᵀ + γ/μ I)⁻¹ V."""
    system = gram_of(view, unit_length) + ridge * np.eye(len(view))
    duals = linalg.cho_solve(linalg.cho_factor(system, overwrite_a=True, check_finite=False), latent)
    return centred(view, unit_length).T @ duals
