"""Algorithm 1: alternating updates of V, P and U. See `objective` for the shapes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from spcmfh_app.hashing.blockwise import cross_product, eigh, inner, product, row_blocks, solve
from spcmfh_app.hashing.graphs import laplacian_product
from spcmfh_app.hashing.objective import Factors, Latent, Problem, View, objective_terms
from spcmfh_app.hashing.sylvester import solve_shifted
from spcmfh_app.jobs import Job

_V_STEP_TOLERANCE = 1e-2
_MAX_HALVINGS = 30


@dataclass(frozen=True, eq=False)
class State:
    latent: Latent
    factors: list[Factors]
    terms: dict[str, float]

    @classmethod
    def of(cls, problem: Problem, latent: Latent, factors: list[Factors]) -> "State":
        return cls(latent, factors, objective_terms(problem, latent, factors))

    @property
    def objective(self) -> float:
        return sum(self.terms.values())


def update_projection(view: View, cross: np.ndarray, ridge: float, job: Job) -> tuple[np.ndarray, float]:
    """Eq. 4 and 5: P = (XᵀX + γ/μ I)⁻¹ XᵀV. Returns |X P|² with it."""
    coordinates = product(view.axes.T, cross, job) / (view.spectrum + ridge)[:, None]
    projection = product(view.axes, coordinates, job).astype(np.float64, copy=False)
    return projection, inner(coordinates * view.spectrum[:, None], coordinates)


def update_basis(gram: np.ndarray, cross: np.ndarray, ridge: float, job: Job) -> np.ndarray:
    """Eq. 6 and 7: U = XᵀV (VᵀV + γ/λ I)⁻¹."""
    return solve(gram + ridge * np.eye(len(gram)), cross.T, job).T


def update_factors(problem: Problem, latent: Latent, job: Job) -> list[Factors]:
    """Lines 4 to 7 of Algorithm 1."""
    factors = []
    for view, cross in zip(problem.views, latent.crosses, strict=True):
        basis = update_basis(latent.gram, cross, problem.gamma / view.weight, job)
        projection, projected_norm = update_projection(view, cross, problem.gamma / problem.mu, job)
        factors.append(Factors(basis, cross_product(basis, basis, job), projection, projected_norm))
    return factors


def update_latent(
    problem: Problem, state: State, job: Job, tolerance: float = _V_STEP_TOLERANCE
) -> np.ndarray:
    """Eq. 8: B V + V A = C. In the eigenvectors of A it is one sparse system per bit."""
    latent = state.latent
    pairs = list(zip(problem.views, state.factors, strict=True))
    small = np.sum([view.weight * own.basis_gram for view, own in pairs], axis=0)  # Eq. 9
    shifts, rotation = eigh(small, job)

    right = np.zeros_like(latent.rows)  # Eq. 11
    for view, own in pairs:
        mixed = (view.weight * own.basis + problem.mu * own.projection).astype(right.dtype, copy=False)
        right += product(view.rows, product(mixed, rotation, job), job)

    shifts += len(pairs) * problem.mu + problem.gamma
    return solve_latent(problem, latent, shifts, rotation, right, job, tolerance)


def solve_latent(
    problem: Problem,
    latent: Latent,
    shifts: np.ndarray,
    rotation: np.ndarray,
    right: np.ndarray,
    job: Job,
    tolerance: float = _V_STEP_TOLERANCE,
) -> np.ndarray:
    """Eq. 8 in the eigenvectors `rotation` of A. `right` is C in those, and is used up."""
    graph = problem.graph
    # Eq. 10. Where repulsion outweighs affinity, B could be indefinite. That part of it is applied to the
    # previous V and moved to the right-hand side, which has the same fixed points.
    weights = problem.alpha * graph.affinity - problem.beta * latent.edge_repulsion
    start = product(latent.rows, rotation, job)
    if weights.min() < 0:
        right += laplacian_product(graph.adjacency(np.maximum(-weights, 0)), start, job)
    if latent.push is not None:
        right += product(latent.push, problem.beta * rotation, job)

    solution = solve_shifted(graph.adjacency(np.maximum(weights, 0)), shifts, right, start, tolerance, job)
    return product(solution, rotation.T, job)


def descend(
    problem: Problem, start: Latent, proposal: np.ndarray, objective: Callable[[Latent], float], job: Job
) -> Latent:
    """Eq. 8 freezes Lʳ and so may overshoot. Halves the step towards `proposal` until Eq. 3 falls."""
    bar = objective(start)
    for _ in range(_MAX_HALVINGS):
        latent = Latent.of(proposal, problem, job)
        if objective(latent) <= bar:
            return latent
        proposal = (proposal + start.rows) / 2
    return start


def random_rows(n_items: int, n_bits: int, dtype: np.dtype, rng: np.random.Generator, job: Job) -> np.ndarray:
    rows = np.empty((n_items, n_bits), dtype)
    for block in row_blocks(n_items, n_bits, job):
        rows[block] = rng.standard_normal(rows[block].shape)
    return rows


def random_state(problem: Problem, n_bits: int, rng: np.random.Generator, job: Job) -> State:
    """Line 1 of Algorithm 1."""
    rows = random_rows(problem.graph.n_items, n_bits, problem.views[0].rows.dtype, rng, job)
    latent = Latent.of(rows, problem, job)
    return State.of(problem, latent, update_factors(problem, latent, job))


def iterate(problem: Problem, state: State, job: Job) -> Iterator[State]:
    """The state after each pass through lines 3 to 7 of Algorithm 1, without end."""

    def objective(latent: Latent) -> float:
        return (state if latent is state.latent else State.of(problem, latent, state.factors)).objective

    while True:
        latent = descend(problem, state.latent, update_latent(problem, state, job), objective, job)
        following = State.of(problem, latent, update_factors(problem, latent, job))
        # P and U are exact minimisers, so only rounding can make this a rise.
        if following.objective <= state.objective:
            state = following
        yield state
