from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from threadpoolctl import threadpool_limits

from benchmarks.synthetic import word_counts
from spcmfh_app.errors import Cancelled, InputError
from spcmfh_app.hashing import sharing
from spcmfh_app.hashing.held_back import hold_back
from spcmfh_app.jobs import Job
from spcmfh_app.sources.features import Dataset, Split, open_feature_files
from spcmfh_app.workflows.evaluate import METHODS, Settings, evaluate, train_on_features
from spcmfh_app.workflows.evaluate.folds import database_rows, draw_split, item_ids
from spcmfh_app.workflows.evaluate.scoring import Scorer
from spcmfh_app.workflows.evaluate.training import Trainer
from tests.sources.features.helpers import DATA, needs_data, paired

QUICK = Settings(["cca-itq"], [16], runs=1)
OWN_SPLIT = Split(np.arange(70), np.arange(90, 120), np.arange(90))


def labelled(**options):
    views, classes = paired(120)
    return Dataset(views, ["image", "text"], classes, name="toy.mat", **options)


def captioned():
    """Sixty pictures with three captions each, and no labels."""
    (images, texts), _ = paired(60)
    texts = np.repeat(texts, 3, axis=0) + 0.01 * np.random.default_rng(0).standard_normal((180, 5))
    return Dataset([np.repeat(images, 3, axis=0), texts], ["image", "text"], groups=np.arange(180) // 3)


def maps(report):
    return {key: result.runs["MAP"].tolist() for key, result in report.results.items()}


@pytest.mark.parametrize("method", METHODS)
def test_every_method_beats_chance_at_all_four_tasks(method):
    report = evaluate(labelled(), replace(QUICK, methods=[method]))
    assert report.tasks == ["image → text", "text → image", "image → image", "text → text"]
    assert min(result.mean("MAP") for result in report.results.values()) > 0.45  # chance is a third


def test_runs_differ_and_a_method_scores_the_same_in_any_company():
    alone = evaluate(labelled(), replace(QUICK, runs=3))
    together = evaluate(labelled(), replace(QUICK, methods=["cmfh", "cca-itq"], runs=3))
    assert maps(alone).items() <= maps(together).items()
    result = alone.results["cca-itq", 16, "image → text"]
    assert result.spread("MAP") == pytest.approx(np.std(result.runs["MAP"], ddof=1))
    assert len(set(result.runs["MAP"])) == 3
    assert maps(evaluate(labelled(), replace(QUICK, runs=3, seed=1))) != maps(alone)


def test_three_modalities_give_nine_tasks_and_take_a_weight_each():
    views, classes = paired(90, (7, 5, 4))
    dataset = Dataset([views[0], sparse.csr_array(views[1]), views[2]], ["a", "b", "c"], classes)
    equal, weighted = (
        evaluate(dataset, replace(QUICK, methods=["paper"], parameters=parameters))
        for parameters in ({}, {"view_weights": [0.8, 0.1, 0.1]})
    )
    assert len(equal.tasks) == 9
    assert maps(equal) != maps(weighted)
    assert "view_weights=[0.8, 0.1, 0.1]" in weighted.protocol


def test_joint_codes_are_one_database_for_every_task():
    report = evaluate(labelled(), replace(QUICK, joint=True))
    scores = maps(report)
    assert scores["cca-itq", 16, "image → text"] == scores["cca-itq", 16, "image → image"]
    assert "one joint code" in report.protocol


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ({}, "96 training items, 24 query items, a database of 96 (96 of them trained on)"),
        ({"unseen": True}, "48 training items, 24 query items, a database of 48 (none of them trained on)"),
        ({"queries": 10, "train_size": 50}, "50 training items, 10 query items, a database of 110 (50 of"),
        ({"split": "file"}, "the file's own; 70 training items, 30 query items, a database of 90 (70 of"),
        ({"map_at": 5, "recall_at": [3]}, "MAP over the first 5 results. Recall@k is"),
        ({"parameters": {"cca-itq.power": 2}}, "set to power=2"),
    ],
)
def test_the_protocol_says_what_was_done(options, phrase):
    assert phrase in evaluate(labelled(split=OWN_SPLIT), replace(QUICK, **options)).text()


def test_rows_too_long_for_the_papers_parameters_are_pointed_out():
    dataset, settings = labelled(), replace(QUICK, methods=["paper"])
    assert "Note:" not in evaluate(dataset, settings).protocol
    dataset.views[1] *= 50
    assert "Note: centred rows of text" in evaluate(dataset, settings).protocol
    assert "Note:" not in evaluate(dataset, replace(settings, parameters={"unit_length": True})).protocol


def test_an_item_is_never_on_both_sides_of_a_split():
    dataset = captioned()
    items, settings = item_ids(dataset), Settings(unseen=True, relevance="labels")
    split = draw_split(dataset, items, settings, np.random.default_rng(0))
    parts = [set(items[rows]) for rows in (split.train, split.query, database_rows(split, items, settings))]
    assert sum(map(len, parts)) == len(set.union(*parts)) == 60


def test_without_labels_a_query_looks_for_its_own_item():
    report = evaluate(captioned(), replace(QUICK, methods=["cca-itq", "paper"], bits=[64]))
    assert report.tasks == ["image → text", "text → image"]
    assert report.measures == ["MAP", "Recall@1", "Recall@10"]
    assert report.mean("cca-itq", 64, "Recall@1") > 0.6  # chance is one in twelve
    assert (np.diff(report.results["paper", 64, "text → image"].curve) >= 0).all()


def test_a_picture_with_three_captions_is_ranked_once():
    dataset = captioned()
    hasher, rows = train_on_features(dataset, QUICK), np.arange(6)
    scores = Scorer(dataset, Job()).score(hasher, rows, rows, by_item=True, seed=0, recall_at=[2])
    assert scores[1, 0].recall_at[2] == 1  # there are two pictures, not six


@pytest.mark.parametrize("method", ["kernel", "tuned", "imh", "cca-3v"])
def test_training_and_tuning_read_no_query_and_the_kernel_no_label(method):
    settings, dataset = replace(QUICK, methods=[method], split="file"), labelled(split=OWN_SPLIT)
    spoilt = labelled(split=OWN_SPLIT)
    spoilt.views[0][70:] = 0
    hidden = slice(None) if method == "kernel" else slice(70, None)
    spoilt.labels[hidden] = np.random.default_rng(0).permutation(spoilt.labels[hidden])
    first, second = (
        train_on_features(data, settings).project(dataset.views[0]) for data in (dataset, spoilt)
    )
    np.testing.assert_array_equal(first, second)


@pytest.mark.parametrize("method", ["tuned", "cca-itq"])
def test_tuned_and_cca_itq_read_the_labels_of_the_same_held_back_quarter(method):
    rows = np.arange(120)
    held_back, kept = hold_back(rows, rows, np.random.default_rng(3))

    def choice(shuffled):
        dataset = labelled()
        dataset.views[0] += np.random.default_rng(0).standard_normal((120, 7)) * [0, 0, 0, 0, 0, 1, 30]
        dataset.labels[shuffled] = np.random.default_rng(0).permutation(dataset.labels[shuffled])
        return Trainer(METHODS[method], Scorer(dataset, Job()), QUICK.resolved_for(dataset), 3, Job()).tune(
            rows
        )

    assert choice(rows[:0]) == choice(kept) != choice(held_back)


@pytest.fixture
def wide(monkeypatch):
    """Data on which methods train side by side."""
    monkeypatch.setattr(sharing, "_FEWEST_ITEMS", 10)
    views, classes = word_counts(80, (150, 170))
    with threadpool_limits(2):
        yield Dataset(views, ["a", "b"], classes)


def test_methods_side_by_side_score_as_they_do_alone(wide):
    together = evaluate(wide, replace(QUICK, methods=["paper", "cmfh", "cca-itq"]))
    for method in together.settings.methods:
        assert maps(evaluate(wide, replace(QUICK, methods=[method]))).items() <= maps(together).items()


def test_a_failure_or_a_stop_ends_every_method_side_by_side(wide):
    endless = replace(QUICK, methods=["cmfh", "paper"], parameters={"cmfh.max_iter": 10**9})
    with pytest.raises(InputError, match="alpha must be"):
        evaluate(wide, replace(endless, parameters={**endless.parameters, "alpha": -1}))
    job = Job(on_progress=lambda progress: progress.done and job.cancel())
    with pytest.raises(Cancelled):
        evaluate(wide, endless, job)


def test_each_finished_run_is_published_and_stopping_ends_the_rest():
    published, steps = [], []

    def receive(report):
        published.append(report.settings.runs)
        if len(published) == 2:
            job.cancel()

    job = Job(on_progress=steps.append, on_update=receive)
    with pytest.raises(Cancelled):
        evaluate(labelled(), replace(QUICK, runs=5), job)
    assert published == [1, 2]
    assert (steps[-1].done, steps[-1].total) == (2, 5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"methods": ["magic"]}, "There is no method 'magic'"),
        ({"methods": ["supervised"]}, "supervised, but .* has no labels"),
        ({"relevance": "labels"}, "has no labels"),
        ({"joint": True}, "Joint codes need relevance by labels"),
        ({"split": "file"}, "has no queries of its own"),
        ({"queries": 59}, "has 60 items: too few"),
        ({"queries": 1.5}, "a share below 1 or a whole number"),
        ({"bits": [12]}, "multiple of 8"),
        ({"runs": 0}, "number of runs"),
        ({"parameters": {"alpha": 1}}, "'alpha' is not a parameter of cca-itq"),
        ({"parameters": {"power": "much"}}, "power must be a number"),
    ],
)
def test_impossible_settings_are_named(options, message):
    with pytest.raises(InputError, match=message):
        evaluate(captioned(), replace(QUICK, **options))


@needs_data
def test_digits_are_found_across_three_modalities():
    dataset = open_feature_files(DATA / "digits" / "uci_all.mat").load()
    report = evaluate(
        dataset, Settings(["paper"], [32], runs=1, train_size=600, parameters={"unit_length": True})
    )
    assert len(report.tasks) == 9
    assert min(result.mean("MAP") for result in report.results.values()) > 0.4  # chance is 0.1
