"""What a comparison shares, and its routes for wide views, change no result beyond rounding."""

import numpy as np
import pytest
from sklearn.base import clone

from benchmarks.synthetic import word_counts
from spcmfh_app import CCA3V, CCAITQ, CMFH, IMH, SPCMFH
from spcmfh_app.hashing import sharing as sharing_module
from spcmfh_app.hashing.baselines import cca
from spcmfh_app.hashing.rotated import RotatedSPCMFH
from spcmfh_app.hashing.sharing import shared, sharing

COUNTS, CLASSES = word_counts(120, (150, 170, 130))
# Whole counts tie in distance, and rounding would pick the neighbours.
VIEWS = [view[:100].toarray() * np.linspace(1, 1.3, view.shape[1]) ** 0.7 for view in COUNTS]
ESTIMATORS = [
    SPCMFH(16, max_iter=20),
    SPCMFH(16, max_iter=20, alpha=3),
    SPCMFH(16, max_iter=20, unit_length=True),
    SPCMFH(16, max_iter=20, unit_length=True, repulsion="all_pairs", beta=30),
    SPCMFH(16, max_iter=20, gamma=1e-12),
    RotatedSPCMFH(16, max_iter=20, kernel="rbf"),
    RotatedSPCMFH(16, max_iter=20, kernel="rbf", ridge=0.3),
    CMFH(16, max_iter=20),
    IMH(16),
    IMH(16, ridge=10),
    CCAITQ(16),
    CCAITQ(16, power=2),
    CCAITQ(16, regularization=1),
    CCA3V(16, regularization=0.1),
]


def fit_all():
    """Each with labels and without, on the same arrays."""
    return [
        clone(estimator).set_params(random_state=0).fit(VIEWS, labels)
        for estimator in ESTIMATORS
        for labels in (CLASSES[:100], None)[: 2 if estimator is ESTIMATORS[2] else 1]
    ]


@pytest.fixture(scope="module")
def alone():
    return fit_all()


def test_shared_work_gives_the_very_same_projections(alone):
    with sharing():
        together = fit_all()
    for one, other in zip(alone, together, strict=True):
        np.testing.assert_array_equal(one.project(COUNTS[1], 1), other.project(COUNTS[1], 1))


def test_the_routes_by_items_reach_the_same_solutions(alone, monkeypatch):
    monkeypatch.setattr(sharing_module, "_FEWEST_ITEMS", 10)
    monkeypatch.setattr(cca, "_MOST_DENSE_DIRECTIONS", 10)
    with sharing():
        by_items = fit_all()
    for one, other in zip(alone, by_items, strict=True):
        # Inner products, since an eigenvector's sign is arbitrary.
        expected, found = (h.project(COUNTS[0], 0) @ h.project(COUNTS[1], 1).T for h in (one, other))
        tolerance = 1e-2 if isinstance(one, CCAITQ) else 1e-4
        assert np.linalg.norm(found - expected) < tolerance * np.linalg.norm(expected), one
        if isinstance(one, SPCMFH):
            np.testing.assert_allclose(other.objective_history_, one.objective_history_, rtol=1e-6)


def test_a_result_lasts_as_long_as_its_scope():
    def once(**options):
        return shared(VIEWS, "key", object, **options)

    assert once() is not once()
    with sharing():
        with sharing():
            inner, outer = once(), once(widely=True)
            assert once() is inner
        assert once() is outer is not inner
        assert shared([view.copy() for view in VIEWS], "key", object) is not outer
