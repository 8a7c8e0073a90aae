"""Files that a release wrote. Every later version must open them whole, so never write them again.

Each holds pictures of the sample (see sample_data/README.md for their licences) whose files are offline.
"""

import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

from spcmfh_app import load_model
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows.models import trained_model
from spcmfh_app.workflows.query import Term
from tests.support import SAMPLE, search, train_classic

VERSIONS = sorted(Path(__file__).parent.glob("format*"))


@pytest.fixture(params=VERSIONS, ids=lambda folder: folder.name)
def folder(request):
    return request.param


@pytest.fixture
def expected(folder):
    return json.loads((folder / "expected.json").read_text(encoding="utf-8"))


def bits_off(codes, written):
    stored = np.array([list(bytes.fromhex(code)) for code in written], np.uint8)
    return np.bitwise_count(codes ^ stored).sum(axis=1)


@pytest.mark.parametrize("name", ["classic", "pretrained"])
def test_a_model_gives_the_codes_that_it_gave(folder, expected, name):
    model, codes = load_model(folder / f"{name}.spcmfh"), expected[name]
    pictures = model.encode_images(SAMPLE / "images" / path for path in codes["pictures"])
    # Processors round the encoders' products differently, which may flip a bit here and there.
    assert bits_off(pictures, codes["pictures"].values()).mean() <= 1
    assert bits_off(model.encode_texts(codes["texts"]), codes["texts"].values()).mean() <= 1


def test_a_model_with_every_part_gives_exactly_the_codes_that_it_gave(folder, expected):
    model, features = load_model(folder / "features.spcmfh"), np.cos(np.arange(60.0) ** 2).reshape(10, 6)
    for view, written in enumerate(expected["features"]):
        assert not bits_off(model.encode(features, view), written).any()


def test_a_collection_opens_whole_and_trains_again(folder, expected, tmp_path):
    with zipfile.ZipFile(folder / "collection.zip") as archive:
        archive.extractall(tmp_path)
    with Collection(tmp_path) as collection:
        items = list(collection.items)
        assert [[item.path, item.label, item.captions] for item in items] == expected["items"]
        assert all(collection.items.thumbnail(item.id) for item in items if item.is_picture)
        hits = search(collection, Term(item_id=items[0].id), target="texts", top=100)
        assert {hit.text: hit.distance for hit in hits} == expected["distances"]
        assert search(collection, "edited by its owner")[0].item == items[1]
        assert sum(stored.reads_text for stored in collection.models.all()) == 2
        assert collection.rejections.by_tag() == expected.get("rejections", {})
        assert collection.edits.undo_removal() == 1
        train_classic(collection, bits=16)
        assert trained_model(collection).n_bits == 16
