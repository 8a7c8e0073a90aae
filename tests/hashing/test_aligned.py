import os
from pathlib import Path

import numpy as np
import pytest
from sklearn.base import clone

from benchmarks.aligned import coded_recalls, recalls
from spcmfh_app import AlignedHasher, SPCMFHError, load_model, save_model


def two_cones(n, width=64, seed=0):
    """Pictures and their texts, with the gap between modalities that two-tower models have."""
    rng = np.random.default_rng(seed)
    meanings = rng.normal(size=(n, width)) * np.geomspace(1, 0.2, width)
    gaps = 2 * np.random.default_rng(99).normal(size=(2, width))
    return [meanings + 0.2 * rng.normal(size=meanings.shape) + gap for gap in gaps]


def nearest(hasher, queries, view, database):
    differing = hasher.encode(queries, view)[:, None] ^ hasher.encode(database, 1 - view)
    return np.bitwise_count(differing).sum(axis=2).argmin(axis=1)


@pytest.mark.parametrize(("n_pictures", "n_bits"), [(3, 1024), (200, 256)])
def test_unpaired_rows_give_codes_that_find_their_partners(n_pictures, n_bits):
    pictures, texts = two_cones(n_pictures)
    other_texts = two_cones(90, seed=1)[1]
    hasher = AlignedHasher(n_bits, random_state=0).fit([pictures, other_texts])
    own = np.arange(n_pictures)
    assert np.mean(nearest(hasher, texts, 1, pictures) == own) > 0.95
    assert np.mean(nearest(hasher, pictures, 0, np.vstack([texts, other_texts])) == own) > 0.95


def test_a_lone_picture_is_not_centred_away():
    picture, texts = np.eye(8)[[2]], np.eye(8)
    assert nearest(AlignedHasher(random_state=0).fit([picture, texts]), picture, 0, texts) == [2]


def test_the_length_of_a_vector_does_not_matter(tmp_path):
    views = two_cones(50)
    hasher = AlignedHasher(128, random_state=0).fit(views)
    lengths = 2.0 ** np.random.default_rng(0).integers(-3, 4, (50, 1))
    save_model(clone(hasher).fit([rows * lengths for rows in views]), tmp_path / "model.spcmfh")
    codes = load_model(tmp_path / "model.spcmfh").encode(views[1] / lengths, 1)
    assert np.array_equal(codes, hasher.encode(views[1], 1))


@pytest.mark.parametrize(
    ("views", "cause"),
    [
        ([np.ones((3, 4))], "two or more"),
        ([np.ones((3, 4)), np.ones((3, 5))], "do not share a space"),
        ([np.ones((3, 4)), np.ones((0, 4))], "View 1 has no rows"),
        ([np.full((3, 4), np.nan), np.ones((3, 4))], "NaN"),
    ],
)
def test_unfit_input_is_named(views, cause):
    with pytest.raises(SPCMFHError, match=cause):
        AlignedHasher().fit(views)


@pytest.mark.skipif("SPCMFH_DATA" not in os.environ, reason="SPCMFH_DATA is not set")
@pytest.mark.parametrize("name", ["coco500", "flickr100"])
def test_codes_keep_the_recall_of_real_clip_vectors(name):
    data = dict(np.load(Path(os.environ["SPCMFH_DATA"], "clip", f"{name}.npz")))
    floats = recalls(data["texts"].astype(float) @ data["images"].astype(float).T, data["text_owner"])
    coded = np.mean([coded_recalls(data, 1024, seed)[0] for seed in (0, 1)], axis=0)
    assert np.all(coded >= floats * [0.88, 0.97])
