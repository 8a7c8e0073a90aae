import numpy as np
import onnxruntime
import pytest
from scipy.spatial.distance import cdist

from benchmarks.synthetic import word_counts
from spcmfh_app import CCAITQ, TunedSPCMFH, load_model, save_model
from spcmfh_app.errors import InputError
from spcmfh_app.hashing.metrics import score_retrieval
from spcmfh_app.hashing.tuned.factorisation import Factorisation
from spcmfh_app.hashing.tuned.recipe import first_guess
from spcmfh_app.hashing.tuned.scaling import SCALINGS
from spcmfh_app.hashing.tuned.trials import Trials
from spcmfh_app.jobs import Job
from spcmfh_app.workflows.onnx_export import hash_function_graph
from tests.sources.features.helpers import paired

VIEWS, CLASSES = paired(160)
FIXED = {"scaling": "unit", "kernel_width": 0.5, "ridge": 0.2, "n_components": 12, "whitening": 0.25}
FIXED |= {"latent_size": 3, "alpha": 2, "beta": 0.3, "mu": 0.1, "gamma": 0.1, "random_state": 0}


def map_of_last(count, hasher, views, labels):
    codes = [hasher.encode(view[-count:], index) for index, view in enumerate(views)]
    return score_retrieval(*codes, labels[-count:], labels[-count:]).mean_average_precision


def test_what_falls_is_equation_3():
    views = [(view - view.mean(axis=0))[:40] for view in VIEWS]
    factorisation, recipe = Factorisation(views, 0, Job()), first_guess(("unit",) * 2, by_class=True)
    states, weights = list(factorisation.states(recipe, 8)), factorisation.problem(recipe)
    assert (np.diff([state.objective for state in states]) < 0).all()

    latent = states[-1].latent.rows
    apart, total = cdist(latent, latent, "sqeuclidean"), weights.gamma * np.sum(latent**2)
    for rows, own in zip(views, states[-1].factors, strict=True):
        distances = cdist(rows, rows, "sqeuclidean")
        is_near = distances.argsort(axis=1).argsort(axis=1) <= 10
        total += np.sum((rows - latent @ own.basis.T) ** 2) / 2
        total += weights.alpha / 2 * np.sum(is_near * np.exp(-distances) / 2 * apart)
        total += weights.beta / 2 * np.sum(distances / 2 * np.exp(-apart))
        total += weights.mu * np.sum((latent - rows @ own.projection) ** 2)
        total += weights.gamma * (np.sum(own.basis**2) + np.sum(own.projection**2))
    assert states[-1].objective == pytest.approx(total)


def test_with_labels_a_view_is_also_judged_against_itself():
    """Beside a view of noise, no search across views can succeed."""
    views = [VIEWS[0], np.random.default_rng(0).standard_normal((160, 10))]
    labels, recipe = np.eye(CLASSES.max() + 1)[CLASSES], first_guess(("unit",) * 2, by_class=True)
    trials = Trials(
        [each[:100] for each in views], [each[100:] for each in views], labels[100:], 16, 128, 0, Job()
    )
    chance = np.mean(CLASSES[100:, None] == CLASSES[100:])
    assert trials.merits(recipe, trials.latent(recipe)).mean() > chance + 0.2


def test_the_second_start_leaves_given_settings_alone():
    given = {"n_components": 1, "gamma": 0.02}  # so poor that the second start would win
    chosen = TunedSPCMFH(random_state=0, **given).fit(VIEWS, CLASSES).parameters_
    assert {name: chosen[name] for name in given} == given


def test_features_of_mixed_units_are_standardised():
    rng = np.random.default_rng(0)
    views = [np.hstack([view, 1e4 * rng.standard_normal((160, 1))]) for view in VIEWS]
    hasher = TunedSPCMFH(random_state=0).fit([view[:120] for view in views], CLASSES[:120])
    assert hasher.parameters_["scaling"] == ("standard", "standard")
    assert map_of_last(40, hasher, views, CLASSES) > 0.85


def test_without_labels_word_counts_find_their_partners_better_than_by_cca():
    views, _ = word_counts(300, (400, 500), n_classes=3)
    tuned, *rivals = (
        map_of_last(60, hasher.fit([view[:240] for view in views]), views, np.arange(300))
        for hasher in [
            TunedSPCMFH(random_state=0),
            *(CCAITQ(regularization=r, random_state=0) for r in (1, 10)),
        ]
    )
    assert tuned > max(rivals)


def test_its_parameters_give_the_same_model_without_labels():
    chosen = TunedSPCMFH(16, beta=0, random_state=0).fit(VIEWS, CLASSES)
    again = TunedSPCMFH(16, random_state=0, **chosen.parameters_).fit(VIEWS)
    assert chosen.parameters_["beta"] == 0
    np.testing.assert_array_equal(chosen.project(VIEWS[0]), again.project(VIEWS[0]))


@pytest.mark.parametrize("width", [0, 0.5])
def test_fewer_anchors_than_items_come_close(width):
    options = FIXED | {"kernel_width": width}
    exact, sampled = (TunedSPCMFH(**options, n_anchors=count).fit(VIEWS) for count in (160, 50))
    assert map_of_last(160, sampled, VIEWS, CLASSES) > map_of_last(160, exact, VIEWS, CLASSES) - 0.03 > 0.9


@pytest.mark.parametrize("scaling", SCALINGS)
def test_a_saved_model_gives_the_same_codes(tmp_path, scaling):
    views = [np.maximum(view, 0).astype(np.float32) for view in VIEWS]
    hasher = TunedSPCMFH(**FIXED | {"scaling": scaling, "kernel_width": [0.5, 0]}).fit(views)
    save_model(hasher, tmp_path / "a.spcmfh")
    for view, rows in enumerate(views):
        codes = hasher.encode(rows, view)
        session = onnxruntime.InferenceSession(hash_function_graph(hasher.hash_functions_[view]))
        np.testing.assert_array_equal(load_model(tmp_path / "a.spcmfh").encode(rows, view=view), codes)
        np.testing.assert_array_equal(session.run(["codes"], {"features": rows})[0], codes)


@pytest.mark.parametrize("labels", [None, CLASSES[:60], np.zeros(60)])
def test_a_view_without_variance_can_be_tuned(labels):
    hasher = TunedSPCMFH(8, random_state=0).fit([VIEWS[0][:60], np.zeros((60, 3))], labels)
    assert np.isfinite(hasher.project(VIEWS[0])).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scaling": "log"}, "scaling must be 'plain' or"),
        ({"ridge": [1, 2, 3]}, "one value for each of the 2 modalities"),
        ({"whitening": 2}, "from 0 to 1"),
        ({"latent_size": "some"}, "latent_size must be a whole number"),
        ({"mu": 0}, "mu must be a positive number"),
    ],
)
def test_a_bad_setting_is_named(options, message):
    with pytest.raises(InputError, match=message):
        TunedSPCMFH(**options).fit(VIEWS)
