"""Trains recipes on most items and judges them on the held-back ones. No step is computed twice in a row."""

from collections import deque
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from spcmfh_app.hashing.functions import unit_rows
from spcmfh_app.hashing.tuned.factorisation import Factorisation, standardised
from spcmfh_app.hashing.tuned.recipe import Recipe
from spcmfh_app.hashing.tuned.space import Space, solve
from spcmfh_app.jobs import Job

_MOST_RANKED_PAIRS = 1_000_000  # per trial; beyond it, each view queries only some of the others


class Trials:
    """`labels` are those of the held-back items alone. Without them an item looks for its own partner."""

    def __init__(
        self,
        kept: Sequence[np.ndarray],
        held_back: Sequence[np.ndarray],
        labels: np.ndarray | None,
        n_bits: int,
        most_axes: int,
        seed: int,
        job: Job,
    ) -> None:
        self._n_bits, self._seed, self._job = n_bits, seed, job
        self._views = [_View(*rows, most_axes, job) for rows in zip(kept, held_back, strict=True)]
        self._relevant = None if labels is None else labels.astype(np.float32) @ labels.T > 0
        n_views, n_held = len(kept), len(held_back[0])
        reach = int(np.clip(_MOST_RANKED_PAIRS // (n_views * n_held**2), 1, n_views - 1))
        steps = range(1 if labels is None else 0, reach + 1)  # only labels can judge a view against itself
        self._tasks = [(view, (view + step) % n_views) for view in range(n_views) for step in steps]
        self._factorisations: dict[tuple, Factorisation] = {}

    def latent(self, recipe: Recipe) -> np.ndarray:
        key = recipe.scaling, recipe.n_components, recipe.whitening
        if (factorisation := self._factorisations.pop(key, None)) is None:
            reduced = [
                view.space(scaling).reduced(recipe.n_components, recipe.whitening)
                for view, scaling in zip(self._views, recipe.scaling, strict=True)
            ]
            factorisation = Factorisation(reduced, self._seed, self._job)
        self._factorisations = dict([*self._factorisations.items(), (key, factorisation)][-3:])
        return standardised(deque(factorisation.states(recipe, self._n_bits), 1)[0].latent.rows)

    def merits(self, recipe: Recipe, latent: np.ndarray) -> np.ndarray:
        """For each held-back item, how well it retrieves when the views are regressed on `latent`.

        Ranking is by the angle between projections, which Hamming distance follows with more noise.
        """
        settings = zip(self._views, recipe.scaling, recipe.kernel_width, recipe.ridge, strict=True)
        embedded = [
            unit_rows(view.embed(latent, name, width, ridge)) for view, name, width, ridge in settings
        ]
        self._job.check()
        return np.mean([self._merit(embedded[one] @ embedded[other].T) for one, other in self._tasks], axis=0)

    def _merit(self, similarities: np.ndarray) -> np.ndarray:
        """Average precision, or the logarithm of the partner's reciprocal rank."""
        if self._relevant is None:
            return -np.log((similarities >= similarities.diagonal()[:, None]).sum(axis=1))
        # As 16-bit integers they sort by radix.
        order = np.argsort((-30_000 * similarities).astype(np.int16), axis=1, kind="stable")
        hits = np.take_along_axis(self._relevant, order, axis=1)
        precisions = hits.cumsum(axis=1, dtype=np.float32) / np.arange(1, len(hits) + 1, dtype=np.float32)
        return (precisions * hits).sum(axis=1) / np.maximum(hits.sum(axis=1), 1)


class _View:
    """Remembers the last few scalings and kernels, each of which holds matrices of items by items."""

    def __init__(self, kept: np.ndarray, held_back: np.ndarray, most_axes: int, job: Job) -> None:
        self.space = space = lru_cache(2)(
            lambda name: Space(kept, np.arange(len(kept)), name, most_axes, job)
        )
        compared = lru_cache(2)(lambda name: space(name).compare(held_back))
        self._kernel = lru_cache(2)(lambda name, width: space(name).kernel(compared(name), width))
        self._regression = lru_cache(2)(lambda name, width, ridge: space(name).regression(width, ridge))

    def embed(self, latent: np.ndarray, scaling: str, width: float, ridge: float) -> np.ndarray:
        return self._kernel(scaling, width) @ solve(self._regression(scaling, width, ridge), latent)
