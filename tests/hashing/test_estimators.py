"""One suite of checks over every estimator."""

import numpy as np
import pytest
from scipy import sparse
from sklearn.base import clone

from spcmfh_app.errors import Cancelled, InputError
from spcmfh_app.hashing.baselines import CCA3V, CCAITQ, CMFH, IMH
from spcmfh_app.hashing.functions import unpack_bits
from spcmfh_app.hashing.spcmfh import SPCMFH
from spcmfh_app.hashing.tuned import TunedSPCMFH
from spcmfh_app.jobs import Job

ESTIMATORS = {
    "spcmfh": SPCMFH(max_iter=15),
    "spcmfh-all-pairs": SPCMFH(max_iter=15, repulsion="all_pairs"),
    "tuned": TunedSPCMFH(n_components=12, whitening=0.25, alpha=2, beta=0.3, mu=0.1, gamma=0.1),
    "cmfh": CMFH(max_iter=30),
    "imh": IMH(),
    "cca-itq": CCAITQ(),
    "cca-3v": CCA3V(),
}


@pytest.fixture(params=ESTIMATORS)
def estimator(request):
    return clone(ESTIMATORS[request.param]).set_params(n_bits=16, random_state=0)


def clusters(n=80, widths=(20, 12), seed=0):
    rng = np.random.default_rng(seed)
    classes = np.arange(n) % 4
    latent = 2 * np.eye(4, 8)[classes] + 0.3 * rng.standard_normal((n, 8))
    views = [latent @ rng.standard_normal((8, d)) + 0.1 * rng.standard_normal((n, d)) for d in widths]
    return [(view + 3) / np.sqrt(8 * view.shape[1]) for view in views], classes


def fit(estimator, views, classes, **options):
    return estimator.fit(views, classes if isinstance(estimator, CCA3V) else None, **options)


def class_of_nearest(estimator, views, classes, source=0, target=1):
    queries, database = (unpack_bits(estimator.encode(views[view], view)) for view in (source, target))
    return classes[(queries[:, None] != database).sum(axis=2).argmin(axis=1)]


def test_a_clone_has_the_parameters_and_nothing_learnt(estimator):
    parameters = estimator.get_params()
    assert fit(estimator, *clusters()) is estimator
    assert estimator.get_params() == clone(estimator).get_params() == parameters
    with pytest.raises(InputError, match="not trained"):
        clone(estimator).encode(np.zeros((1, 20)))


def test_the_seed_fixes_the_codes(estimator):
    views, classes = clusters()
    first, second = (fit(clone(estimator), views, classes).encode(views[0]) for _ in range(2))
    np.testing.assert_array_equal(first, second)


def test_codes_are_packed_signs_and_the_input_is_untouched(estimator):
    views, classes = clusters()
    fit(estimator, views, classes)
    codes = estimator.encode(views[1], view=1)
    assert (codes.shape, codes.dtype) == ((80, 2), np.uint8)
    assert estimator.encode_joint(views).shape == (80, 2)
    np.testing.assert_array_equal(unpack_bits(codes), estimator.project(views[1], view=1) > 0)
    for view, original in zip(views, clusters()[0], strict=True):
        np.testing.assert_array_equal(view, original)


@pytest.mark.parametrize("unit_length", [False, True])
def test_unseen_items_find_their_class_across_three_modalities(estimator, unit_length):
    views, classes = clusters(200, (20, 12, 9))
    if "unit_length" in estimator.get_params():
        estimator.set_params(unit_length=unit_length)
    fit(estimator, [view[:120] for view in views], classes[:120])
    unseen = [view[120:] for view in views]
    for source, target in [(0, 1), (1, 2), (2, 0)]:
        found = class_of_nearest(estimator, unseen, classes[120:], source, target)
        assert np.mean(found == classes[120:]) > 0.7  # chance is 0.25


AWKWARD = {
    "duplicate rows": lambda view: np.tile(view[:8], (10, 1)),
    "constant columns": lambda view: np.hstack([view, np.ones((80, 2)), np.zeros((80, 1))]),
    "sparse": lambda view: sparse.csr_matrix(np.where(view > np.median(view), view, 0)),
    "more dimensions than pairs": lambda view: np.tile(view, 10) / np.sqrt(10),
    "more bits than dimensions": lambda view: view[:, :6],
    "single precision": lambda view: view.astype(np.float32),
}


@pytest.mark.parametrize("change", AWKWARD)
def test_awkward_input_still_learns(estimator, change):
    views, classes = clusters()
    views = [AWKWARD[change](view) for view in views]
    fit(estimator, views, classes)
    assert np.isfinite(estimator.project(views[0])).all()
    assert np.mean(class_of_nearest(estimator, views, classes) == classes) > 0.5


@pytest.mark.parametrize("n_pairs", [2, 5])
def test_fewer_pairs_than_bits_train(estimator, n_pairs):
    views, classes = clusters(n_pairs)
    assert len(np.unique(fit(estimator, views, classes).encode(views[0]), axis=0)) > 1


def test_modalities_without_variance_give_finite_projections(estimator):
    views = [np.ones((12, 3)), np.zeros((12, 4))]
    assert np.isfinite(fit(estimator, views, np.arange(12) % 2).project(views[0])).all()


def test_bad_input_is_named(estimator):
    views, classes = clusters()
    with pytest.raises(InputError, match="View 1 has 79 rows"):
        fit(estimator, [views[0], views[1][:-1]], classes)
    with pytest.raises(InputError, match="multiple of 8"):
        fit(clone(estimator).set_params(n_bits=12), views, classes)
    views[1][7, 2] = np.nan
    with pytest.raises(InputError, match=r"View 1 .* row 7"):
        fit(estimator, views, classes)


def test_cancelling_leaves_it_untrained(estimator):
    job = Job(on_progress=lambda _: job.cancel())
    with pytest.raises(Cancelled):
        fit(estimator, *clusters(), job=job)
    assert not hasattr(estimator, "hash_functions_")
