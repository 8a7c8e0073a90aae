"""Training that starts from an alignment wins where pairs hold news, and forgets no other subject."""

import numpy as np
import pytest

from spcmfh_app.hashing.alignment import DEFAULT_BITS, align
from spcmfh_app.hashing.auto.adapting import adapt
from spcmfh_app.hashing.auto.pairs import Pairs
from spcmfh_app.hashing.metrics import score_retrieval
from spcmfh_app.jobs import Job

WIDTH, BITS = 48, DEFAULT_BITS
MISREAD = 12  # the towers disagree on these directions
CAPTIONED, OTHER = slice(0, 24), slice(24, WIDTH)


def pairs_about(subject, count, seed):
    rng = np.random.default_rng(seed)
    meanings = np.zeros((count, WIDTH))
    meanings[:, subject] = rng.standard_normal((count, 24))
    texts = meanings.copy()
    texts[:, :MISREAD] = np.roll(texts[:, :MISREAD], 1, axis=1)
    return [(rows + 0.5 * rng.standard_normal(rows.shape)).astype(np.float32) for rows in (meanings, texts)]


def recall(functions, subject):
    pictures, texts = (
        own.encode(rows) for own, rows in zip(functions, pairs_about(subject, 500, 9), strict=True)
    )
    return score_retrieval(texts, pictures, np.arange(500), np.arange(500), recall_at=(10,)).recall_at[10]


@pytest.fixture(scope="module")
def everything():
    return [
        np.vstack(rows)
        for rows in zip(pairs_about(CAPTIONED, 600, 0), pairs_about(OTHER, 600, 1), strict=True)
    ]


def test_it_wins_on_the_captioned_subject_and_keeps_the_other(everything):
    untrained = align(everything, BITS, np.random.default_rng(0), Job())
    result = adapt(
        Pairs.of(pairs_about(CAPTIONED, 600, 0)), everything, BITS, np.random.default_rng(0), Job()
    )
    assert result.functions and result.after.text_to_image > result.before.text_to_image
    assert recall(result.functions, CAPTIONED) > recall(untrained, CAPTIONED) + 0.1
    assert recall(result.functions, OTHER) >= recall(untrained, OTHER) - 0.02


def test_captions_of_other_pictures_do_not_win(everything):
    pictures, texts = pairs_about(CAPTIONED, 600, 0)
    result = adapt(Pairs.of([pictures, texts[::-1]]), everything, BITS, np.random.default_rng(0), Job())
    assert result.functions is None
