"""Structure Preserving Collective Matrix Factorization Hashing (Wang and Chia)."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spcmfh_app.hashing import solver
from spcmfh_app.hashing.base import Hasher
from spcmfh_app.hashing.blockwise import row_blocks
from spcmfh_app.hashing.functions import HashFunction
from spcmfh_app.hashing.graphs import break_ties, build_graph
from spcmfh_app.hashing.item_space import ItemSpace, centred, regress
from spcmfh_app.hashing.kernel import fit_rbf
from spcmfh_app.hashing.neighbors import nearest_neighbors
from spcmfh_app.hashing.objective import Problem, View
from spcmfh_app.hashing.repulsion import AllPairs
from spcmfh_app.hashing.sharing import are_wide, shared
from spcmfh_app.hashing.updates import FACTORISING, TrainingStep
from spcmfh_app.hashing.validation import check_choice, check_count, check_number, check_seed, one_per_view
from spcmfh_app.jobs import Job

_FLOAT32_CONDITION_LIMIT = 1e5
_OF_THE_KERNEL = ("kernel", "n_anchors", "ridge", "kernel_width")  # V does not depend on these


class SPCMFH(Hasher):
    """Minimises Eq. 3 of the paper by its Algorithm 1. The defaults are the paper's.

    Parameters:
        n_bits: code length, a multiple of 8.
        alpha, beta, mu, gamma: weights of local affinity, distant repulsion, projection and regularisation.
        n_neighbors: neighbours of each item in each modality's graph.
        view_weights: λ of each modality; equal shares of 1 by default.
        repulsion: which pairs repel, "neighbors" or "all_pairs".
        kernel: None for linear hash functions, "rbf" for kernel ones, or a list with one of those per view.
        n_anchors, ridge, kernel_width: size, regularisation and reach of a kernel hash function.
        unit_length: scale rows to length 1 after centring, which suits neural features.
        max_iter, tol: training ends once an iteration lowers Eq. 3 by no more than the fraction `tol`.
        random_state: a seed.

    Learnt: `hash_functions_`, `latent_` (V, one row per item), `objective_history_` and `n_iter_`.
    """

    def __init__(
        self,
        n_bits: int = 32,
        *,
        alpha: float = 100.0,
        beta: float = 1.0,
        mu: float = 100.0,
        gamma: float = 0.01,
        n_neighbors: int = 5,
        view_weights: Sequence[float] | None = None,
        repulsion: str = "neighbors",
        kernel: str | Sequence[str | None] | None = None,
        n_anchors: int = 2000,
        ridge: float = 1.0,
        kernel_width: float = 0.5,
        unit_length: bool = False,
        max_iter: int = 100,
        tol: float = 1e-5,
        random_state: int | None = None,
    ) -> None:
        self.n_bits = n_bits
        self.alpha = alpha
        self.beta = beta
        self.mu = mu
        self.gamma = gamma
        self.n_neighbors = n_neighbors
        self.view_weights = view_weights
        self.repulsion = repulsion
        self.kernel = kernel
        self.n_anchors = n_anchors
        self.ridge = ridge
        self.kernel_width = kernel_width
        self.unit_length = unit_length
        self.max_iter = max_iter
        self.tol = tol
        self.random_state = random_state

    def _fit(self, views: list[np.ndarray], labels: np.ndarray | None, job: Job) -> list[HashFunction]:
        self._check_parameters()
        kernels = self._kernels(len(views))
        # Separate streams, so that the start does not depend on how the graph was found.
        graph_rng, start_rng, kernel_rng = check_seed(self.random_state).spawn(3)
        functions = [self._blank_function(rows) for rows in views]
        settings = {name: value for name, value in self.get_params().items() if name not in _OF_THE_KERNEL}
        latent, projection, history = shared(
            views,
            (repr(settings), _fingerprint(labels)),
            lambda: self._solve(views, functions, labels, graph_rng, start_rng, job),
            widely=True,
        )

        for index, kernel in enumerate(kernels):
            if kernel is None:
                functions[index] = replace(functions[index], weights=projection(index))
            else:
                job.progress("Fitting the kernel", index, len(views))
                functions[index] = fit_rbf(
                    views[index],
                    latent,
                    n_anchors=self.n_anchors,
                    ridge=self.ridge,
                    width=self.kernel_width,
                    unit_length=self.unit_length,
                    rng=kernel_rng,
                    job=job,
                )
        self.latent_, self.objective_history_, self.n_iter_ = latent, history, len(history)
        return functions

    def _solve(
        self,
        views: list[np.ndarray],
        functions: list[HashFunction],
        labels: np.ndarray | None,
        graph_rng: np.random.Generator,
        start_rng: np.random.Generator,
        job: Job,
    ) -> tuple[np.ndarray, Callable[[int], np.ndarray], list[float]]:
        """V, each view's P, and Eq. 3 after each iteration."""
        weights, unit_length, ridge = (
            self._view_weights(len(views)),
            bool(self.unit_length),
            self.gamma / self.mu,
        )
        job.progress("Preparing the features")
        history: list[float] = []
        is_wide = self.view_weights is None and are_wide(len(views[0]), views)
        if is_wide and (space := ItemSpace.of(views, unit_length, ridge, job)):
            problem = shared(
                views,
                (
                    "graph",
                    unit_length,
                    self.n_neighbors,
                    self.repulsion,
                    self.random_state,
                    _fingerprint(labels),
                ),
                lambda: self._problem(
                    [centred(v, unit_length) for v in views], weights, labels, graph_rng, job
                ),
            )
            problem = replace(problem, **self._term_weights())
            start = solver.random_rows(len(views[0]), self.n_bits, space.gram.dtype, start_rng, job)
            steps = space.iterate(problem, start, job)
            latent = next(rows for rows, objective in steps if self._is_last(history, objective, {}, job))
            return latent, lambda view: regress(views[view], unit_length, latent, ridge), history

        prepared = self._prepare(views, functions, weights, job)
        problem = self._problem([view.rows for view in prepared], weights, labels, graph_rng, job)
        problem = replace(problem, views=prepared)
        job.progress(FACTORISING, 0, self.max_iter)
        for state in solver.iterate(problem, solver.random_state(problem, self.n_bits, start_rng, job), job):
            if self._is_last(history, state.objective, state.terms, job):
                break
        return state.latent.rows, [own.projection for own in state.factors].__getitem__, history

    def _is_last(self, history: list[float], objective: float, terms: dict[str, float], job: Job) -> bool:
        """Records and reports an iteration."""
        history.append(objective)
        job.publish(TrainingStep(FACTORISING, len(history), objective, dict(terms)))
        job.progress(FACTORISING, len(history), self.max_iter)
        converged = len(history) > 1 and history[-2] - history[-1] <= self.tol * history[-2]
        return converged or len(history) == self.max_iter

    def _term_weights(self) -> dict[str, Any]:
        return {name: float(getattr(self, name)) for name in ("alpha", "beta", "mu", "gamma")}

    def _problem(
        self,
        centred_views: list[np.ndarray],
        weights: list[float],
        labels: np.ndarray | None,
        rng: np.random.Generator,
        job: Job,
    ) -> Problem:
        """Without its views, which each route holds in its own form."""
        if labels is None:
            spaces = searched = centred_views
        else:  # Section 3.4: distances between labels take the place of those between features.
            spaces, weights = [labels.astype(np.float32)], [sum(weights)]
            searched = [break_ties(spaces[0], rng)]
        neighbors = []
        for index, rows in enumerate(searched):
            job.progress("Finding neighbours", index, len(searched))
            neighbors.append(nearest_neighbors(rows, min(self.n_neighbors, len(rows) - 1), rng, job))
        graph = build_graph(spaces, weights, neighbors, job)
        all_pairs = AllPairs(spaces, weights, rng, job) if self.repulsion == "all_pairs" else None
        return Problem([], graph, all_pairs, **self._term_weights())

    def _prepare(
        self, views: list[np.ndarray], functions: list[HashFunction], weights: list[float], job: Job
    ) -> list[View]:
        """In float32 where all input is, unless its rounding would spoil Eq. 4."""

        def prepare(dtype: type) -> list[View]:
            prepared = []
            for rows, function, weight in zip(views, functions, weights, strict=True):
                centred: np.ndarray = np.empty(rows.shape, dtype)
                for block in row_blocks(len(rows), rows.shape[1], job):
                    centred[block] = function.prepare(rows[block])
                prepared.append(View.of(centred, weight, job))
            return prepared

        if all(rows.dtype == np.float32 for rows in views):
            single = prepare(np.float32)
            ridge = self.gamma / self.mu
            if all(
                v.spectrum.max(initial=0)
                < _FLOAT32_CONDITION_LIMIT
                * (ridge + (v.spectrum[0] if len(v.spectrum) == v.rows.shape[1] else 0))
                for v in single
            ):
                return single
            del single
        return prepare(np.float64)

    def _blank_function(self, rows: np.ndarray) -> HashFunction:
        """It prepares rows for training just as it will prepare queries."""
        weights, bias = np.zeros((rows.shape[1], self.n_bits)), np.zeros(self.n_bits)
        return HashFunction(
            rows.mean(axis=0, dtype=np.float64), weights, bias, unit_length=bool(self.unit_length)
        )

    def _check_parameters(self) -> None:
        for name in ("alpha", "beta", "tol"):
            check_number(getattr(self, name), name, zero_allowed=True)
        for name in ("mu", "gamma", "ridge", "kernel_width"):
            check_number(getattr(self, name), name)
        for name in ("n_neighbors", "n_anchors", "max_iter"):
            check_count(getattr(self, name), name)
        check_choice(self.repulsion, "repulsion", ("neighbors", "all_pairs"))

    def _view_weights(self, n_views: int) -> list[float]:
        if self.view_weights is None:
            return [1 / n_views] * n_views
        weights = one_per_view(self.view_weights, "view_weights", n_views)
        for weight in weights:
            check_number(weight, "Each of view_weights")
        return [float(weight) for weight in weights]

    def _kernels(self, n_views: int) -> list[str | None]:
        is_shared = self.kernel is None or isinstance(self.kernel, str)
        kernels = one_per_view([self.kernel] * n_views if is_shared else self.kernel, "kernel", n_views)
        for kernel in kernels:
            check_choice(kernel, "kernel", (None, "rbf"))
        return kernels


def _fingerprint(labels: np.ndarray | None) -> bytes | None:
    return None if labels is None else np.packbits(labels).tobytes()
