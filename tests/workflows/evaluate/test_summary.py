"""What the report says when there are many views, and when a score is not what it seems."""

import numpy as np
import pytest

from spcmfh_app.hashing.metrics import score_retrieval
from spcmfh_app.sources.features import Dataset
from spcmfh_app.workflows.evaluate import Settings, evaluate
from tests.sources.features.helpers import paired

QUICK = Settings(["cmfh"], [16], runs=2, parameters={"max_iter": 20})
(IMAGES, TEXTS), CLASSES = paired(150)


def test_five_views_fit_a_terminal():
    views, classes = paired(60, (7, 5, 4, 6, 3))
    report = evaluate(Dataset(views, [f"view {n}" for n in range(1, 6)], classes), QUICK)
    lines = report.text().splitlines()
    assert max(map(len, lines)) <= 110
    means = [report.results["cmfh", 16, task].mean("MAP") for task in report.tasks]
    assert lines[2].split()[2::2] == [f"{np.mean(part):.4f}" for part in (means[:20], means[20:], means)]
    assert lines[6].split()[2:] == [f"{np.mean(means[start : start + 4]):.4f}" for start in range(0, 20, 4)]
    assert len(report.records()) == 25


@pytest.mark.parametrize("map_at", [None, 1, 5])
def test_chance_is_what_random_rankings_score(map_at):
    rng, labels = np.random.default_rng(0), np.repeat([0, 1, 2], [1, 6, 23])
    scores = [
        score_retrieval(*rng.integers(0, 256, (2, 30, 8), np.uint8), labels, labels, map_at=map_at)
        for _ in range(200)
    ]
    assert np.mean([s.mean_average_precision for s in scores]) == pytest.approx(scores[0].chance, abs=0.012)


def warnings_of(texts, labels):
    return evaluate(Dataset([IMAGES, texts], ["image", "text"], labels), QUICK).warnings


def test_sound_scores_get_no_warning():
    assert warnings_of(TEXTS, CLASSES) == warnings_of(TEXTS, None) == []


def test_scores_at_chance_are_pointed_out():
    (warning,) = warnings_of(TEXTS, np.random.default_rng(0).permutation(CLASSES))
    assert warning.startswith("CMFH is at chance") and "every task at 16 bits" in warning


def test_equal_captions_and_a_single_class_are_pointed_out():
    equal, perfect = warnings_of(np.ones((150, 4)), np.zeros(150))
    assert "All rows of text are equal" in equal
    assert "trivially perfect" in perfect
