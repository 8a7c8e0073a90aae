"""Algorithm 1 on reduced views, started from the best V without the graph terms."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

import numpy as np

from spcmfh_app.hashing import solver
from spcmfh_app.hashing.blockwise import cross_product, eigh, product
from spcmfh_app.hashing.graphs import build_graph
from spcmfh_app.hashing.neighbors import nearest_neighbors
from spcmfh_app.hashing.objective import Latent, Problem, View
from spcmfh_app.hashing.repulsion import AllPairs
from spcmfh_app.hashing.tuned.recipe import Recipe
from spcmfh_app.jobs import Job

ITERATIONS = 10
_NEIGHBORS = 10


class Factorisation:
    """Holds what all weights and latent sizes share: the views' axes, the graph and the start."""

    def __init__(self, views: Sequence[np.ndarray], seed: int, job: Job) -> None:
        self._rows, self._job, self._seed = views, job, seed
        self._weights = [1 / len(views)] * len(views)
        self._views = [View.of(rows, 1 / len(views), job) for rows in views]
        self._n_neighbors = min(_NEIGHBORS, len(views[0]) - 1)
        rng = np.random.default_rng(seed)
        neighbors = [nearest_neighbors(rows, self._n_neighbors, rng, job) for rows in views]
        self._graph = build_graph(views, self._weights, neighbors, job)

        joined = np.hstack(views) / np.float32(len(views) ** 0.5)
        energies, axes = eigh(cross_product(joined, joined, job), job)
        kept = np.flatnonzero(energies >= 1e-6 * energies[-1])[::-1]
        self._unit = float(energies[-1]) ** 0.5 or 1.0
        # V and U share each singular value evenly, as the regulariser would have them.
        self._joined, self._start = joined, axes[:, kept] / np.maximum(energies[kept], 1e-12) ** 0.25

    def problem(self, recipe: Recipe) -> Problem:
        """The recipe's weights are in units that follow the size of the data: see docs/method.md."""
        n_views, unit = len(self._views), self._unit
        return Problem(
            self._views,
            self._graph,
            self._all_pairs if recipe.beta else None,
            alpha=recipe.alpha * unit / (self._n_neighbors * n_views**0.5),
            beta=recipe.beta * unit / self._graph.n_items,
            mu=recipe.mu * unit / n_views,
            gamma=recipe.gamma * unit / n_views**0.5,
        )

    def states(self, recipe: Recipe, n_bits: int) -> Iterator[solver.State]:
        problem, job = self.problem(recipe), self._job
        latent = Latent.of(
            product(self._joined, self._start[:, : recipe.directions(n_bits)], job), problem, job
        )
        start = solver.State.of(problem, latent, solver.update_factors(problem, latent, job))
        return islice(solver.iterate(problem, start, job), ITERATIONS)

    @cached_property
    def _all_pairs(self) -> AllPairs:
        return AllPairs(self._rows, self._weights, np.random.default_rng(self._seed), self._job)


def standardised(latent: np.ndarray) -> np.ndarray:
    """Centred, and of a size that float32 can work with however hard the weights have shrunk it."""
    centred = latent - latent.mean(axis=0)
    return centred / (np.abs(centred).max() or 1)
