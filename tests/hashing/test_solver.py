"""The objective and its updates, held against the paper's dense algorithm."""

from itertools import islice

import numpy as np
import pytest
import scipy.linalg
from scipy import sparse

from benchmarks.dense import DenseSolver, laplacian, solve_sylvester
from spcmfh_app.hashing import blockwise, solver, sylvester
from spcmfh_app.hashing.graphs import build_graph
from spcmfh_app.hashing.neighbors import exact_neighbors
from spcmfh_app.hashing.objective import Latent, Problem, View
from spcmfh_app.hashing.repulsion import AllPairs
from spcmfh_app.hashing.spcmfh import SPCMFH
from spcmfh_app.jobs import Job

JOB = Job()
PAPER = {"alpha": 100.0, "beta": 1.0, "mu": 100.0, "gamma": 0.01}
MILD = {"alpha": 1.0, "beta": 0.1, "mu": 2.0, "gamma": 0.3}
CASES = {
    "paper": ((9, 6), PAPER),
    "three weighted modalities": ((9, 6, 4), MILD | {"view_weights": (0.2, 1.0, 0.5)}),
    "more dimensions than pairs": ((45, 6), MILD),
    "repulsion outweighs affinity": ((9, 6), MILD | {"alpha": 0.1, "beta": 3.0}),
    "all pairs": ((9, 6), MILD | {"repulsion": "all_pairs"}),
}


def paired(n, widths):
    rng = np.random.default_rng(0)
    hidden = rng.standard_normal((n, 3))
    return [
        (hidden @ rng.standard_normal((3, d)) + rng.standard_normal((n, d))) / np.sqrt(6 * d) for d in widths
    ]


def both_solvers(case, n=30, n_bits=4):
    """Our problem and a state of it, and the dense solver at the same V."""
    widths, options = CASES[case]
    rng = np.random.default_rng(1)
    dense = DenseSolver(paired(n, widths), **options)
    views, weights = [x.T for x in dense.features], dense.weights
    problem = Problem(
        [View.of(rows, weight, JOB) for rows, weight in zip(views, weights, strict=True)],
        build_graph(views, weights, [exact_neighbors(rows, 5, JOB) for rows in views], JOB),
        AllPairs(views, weights, rng, JOB) if "repulsion" in options else None,
        *(options[name] for name in ("alpha", "beta", "mu", "gamma")),
    )
    latent = Latent.of(0.3 * rng.standard_normal((n, n_bits)), problem, JOB)
    dense.restart(latent.rows.T.copy())
    return problem, solver.State.of(problem, latent, solver.update_factors(problem, latent, JOB)), dense


def numerical_gradient(dense, variable, step=1e-5):
    gradient = np.empty(variable.shape)
    for place in np.ndindex(variable.shape):
        value = variable[place]
        variable[place] = value + step
        above = dense.objective()
        variable[place] = value - step
        gradient[place] = (above - dense.objective()) / (2 * step)
        variable[place] = value
    return gradient


@pytest.mark.parametrize("case", CASES)
def test_objective_and_factors_are_those_of_the_dense_equations(case):
    _, state, dense = both_solvers(case)
    assert state.objective == pytest.approx(dense.objective(), rel=1e-10)
    for own, basis, projection in zip(state.factors, dense.bases, dense.projections, strict=True):
        np.testing.assert_allclose(own.basis, basis, atol=1e-9)
        np.testing.assert_allclose(own.projection.T, projection, atol=1e-9)


@pytest.mark.parametrize("case", list(CASES)[:3])
def test_v_step_is_the_dense_sylvester_solution(case):
    problem, state, dense = both_solvers(case)
    assert (problem.alpha * problem.graph.affinity > problem.beta * state.latent.edge_repulsion).all()
    expected = scipy.linalg.solve_sylvester(*dense.sylvester_system())
    np.testing.assert_allclose(solver.update_latent(problem, state, JOB, 1e-12).T, expected, atol=1e-10)
    np.testing.assert_allclose(solve_sylvester(*dense.sylvester_system()), expected, atol=1e-10)


@pytest.mark.parametrize("case", CASES)
def test_v_step_follows_the_numerical_gradient(case):
    """With M the positive definite left-hand side, the step is -M⁻¹ times half the gradient of Eq. 3."""
    problem, state, dense = both_solvers(case)
    step = (solver.update_latent(problem, state, JOB, 1e-12) - state.latent.rows).T
    a, b, _ = dense.sylvester_system()
    links = -b + np.diag(np.diag(b)) if problem.all_pairs is None else dense.alpha * dense.affinity
    definite = laplacian(np.maximum(links, 0)) + (len(dense.features) * dense.mu + dense.gamma) * np.eye(30)
    np.testing.assert_allclose(
        a @ step + step @ definite, -numerical_gradient(dense, dense.latent) / 2, atol=1e-5
    )


@pytest.mark.parametrize("case", ["three weighted modalities", "repulsion outweighs affinity", "all pairs"])
def test_iterating_ends_where_the_numerical_gradient_vanishes(case):
    problem, state, dense = both_solvers(case)
    at_start = np.linalg.norm(numerical_gradient(dense, dense.latent))
    state = next(islice(solver.iterate(problem, state, JOB), 400, None))
    dense.latent = state.latent.rows.T.copy()
    dense.bases = [own.basis for own in state.factors]
    dense.projections = [own.projection.T for own in state.factors]
    assert np.linalg.norm(dense.latent) > 0.1  # V = 0 is stationary too
    for variable in (dense.latent, *dense.bases, *dense.projections):
        assert np.linalg.norm(numerical_gradient(dense, variable)) < 2e-3 * at_start


def test_training_keeps_step_with_the_dense_algorithm():
    views = paired(120, (12, 8))
    dense = DenseSolver(views)
    dense.restart(SPCMFH(8, max_iter=1, random_state=0).fit(views).latent_.T)
    for _ in range(14):
        dense.restart(solve_sylvester(*dense.sylvester_system()))
    hasher = SPCMFH(8, max_iter=15, tol=0, random_state=0).fit(views)
    assert hasher.objective_history_[-1] == pytest.approx(dense.objective(), rel=1e-3)
    assert np.mean((hasher.latent_.T > 0) == (dense.latent > 0)) > 0.97


def test_descends_where_the_papers_update_diverges():
    views, options = paired(100, (12, 8)), MILD | {"beta": 5.0, "repulsion": "all_pairs"}
    dense = DenseSolver(views, **options)
    dense.restart(0.1 * np.random.default_rng(0).standard_normal((8, 100)))
    assert np.linalg.eigvalsh(dense.sylvester_system()[1])[0] < 0
    papers = []
    for _ in range(20):
        dense.restart(solve_sylvester(*dense.sylvester_system()))
        papers.append(dense.objective())
    assert np.diff(papers).max() > 0

    hasher = SPCMFH(8, max_iter=20, tol=0, random_state=0, **options).fit(views)
    dense.restart(hasher.latent_.T)
    assert hasher.n_iter_ == 20
    assert np.diff(hasher.objective_history_).max() < 0
    assert hasher.objective_history_[-1] == pytest.approx(dense.objective())
    assert dense.objective() < min(papers) / 2


def test_an_overshoot_is_shortened_and_a_step_uphill_is_refused():
    problem, state, _ = both_solvers("all pairs")
    rows = state.latent.rows
    step = solver.update_latent(problem, state, JOB) - rows

    def objective(latent):
        return solver.State.of(problem, latent, state.factors).objective

    shortened = solver.descend(problem, state.latent, rows + 64 * step, objective, JOB)
    assert solver.State.of(problem, shortened, state.factors).objective < state.objective
    assert np.linalg.norm(shortened.rows - rows) < 8 * np.linalg.norm(step)
    assert solver.descend(problem, state.latent, rows - step, objective, JOB) is state.latent


def test_shifted_systems_are_solved_in_groups_of_columns(monkeypatch):
    monkeypatch.setattr(sylvester, "_GROUP_ENTRIES", 1)
    rng = np.random.default_rng(0)
    weights = np.triu(rng.random((50, 50)) * (rng.random((50, 50)) < 0.1), 1)
    weights += weights.T
    shifts, right = rng.uniform(0.01, 5, 40), rng.standard_normal((50, 40))
    right[:, 3] = 0  # solved from the start
    solution = sylvester.solve_shifted(sparse.csr_array(weights), shifts, right, 0 * right, 1e-12, JOB)
    np.testing.assert_allclose(laplacian(weights) @ solution + solution * shifts, right, atol=1e-9)


def test_cutting_the_work_into_blocks_changes_nothing(monkeypatch):
    views = paired(90, (40, 6))
    hasher = SPCMFH(8, max_iter=3, random_state=0, **CASES["repulsion outweighs affinity"][1])
    whole = hasher.fit(views).project(views[0])
    monkeypatch.setattr(blockwise, "_BLOCK_ENTRIES", 1)
    monkeypatch.setattr(blockwise, "_QUICK_LAPACK_SIZE", 1)
    np.testing.assert_allclose(hasher.fit(views).project(views[0]), whole, atol=1e-6)
