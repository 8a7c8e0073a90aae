import numpy as np
import pytest

from spcmfh_app import SPCMFH, load_model
from spcmfh_app.encoders.registry import CLASSIC, EncoderNames
from spcmfh_app.errors import Cancelled, InputError
from spcmfh_app.jobs import Job
from spcmfh_app.workflows import advice, export, models
from spcmfh_app.workflows.pairs import captioned_pictures, collection_dataset
from spcmfh_app.workflows.train_settings import PAPER_DEFAULTS
from tests.support import add_to, search, stopping_at, train_classic, write_table


def ranking(collection):
    return [(hit.item.path, hit.distance) for hit in search(collection, "red fruit")]


@pytest.mark.parametrize("stage", ["Gathering", "Measuring", "Learning from all", "Coding texts"])
def test_a_stopped_run_leaves_the_previous_model(trained, stage):
    before, results = trained.models.all(), ranking(trained)
    with pytest.raises(Cancelled):
        train_classic(trained, stopping_at(stage), bits=16)
    assert trained.models.all() == before
    assert ranking(trained) == results


def test_an_earlier_model_can_be_switched_back_to(trained):
    first, results = trained.models.in_use(), ranking(trained)
    second = train_classic(trained, bits=16, preset="paper", paper_parameters={"max_iter": 3})
    assert trained.models.in_use() == second and len(search(trained, "fruit")[0].code) == 2
    models.switch_model(trained, first.id, Job())
    assert ranking(trained) == results
    with pytest.raises(InputError, match="in use"):
        models.delete_model(trained, first.id)


def test_the_paper_preset_is_the_estimator_with_its_defaults(collection, photos):
    add_to(collection, photos.folder)
    train_classic(collection, bits=16, preset="paper", seed=3)
    pairs = captioned_pictures(collection, CLASSIC, 3, Job()).pairs
    views = [pairs.item_means(0), pairs.item_means(1)]
    expected = SPCMFH(16, random_state=3).fit(views)
    assert np.array_equal(models.trained_model(collection).encode(views[0]), expected.encode(views[0]))
    assert PAPER_DEFAULTS.items() <= SPCMFH().get_params().items()


def test_an_imported_model_gives_the_same_codes(trained, collection, trained_template, tmp_path):
    (path,) = export.export(trained, tmp_path / "model.spcmfh", "images", Job())
    add_to(collection, trained_template / "photos" / "food", use_captions=False)
    models.import_model(collection, path, Job())
    originals = {hit.item.path: hit.code for hit in search(trained, "fruit", top=200)}
    hits = search(collection, "fruit")
    assert [hit.code for hit in hits] == [originals[hit.item.path] for hit in hits]
    codes = load_model(path).encode_images(hit.item.path for hit in hits)
    assert [code.tobytes() for code in codes] == [hit.code for hit in hits]


def test_the_verdict_names_chance_and_warns_of_few_pairs(trained):
    stored = trained.models.in_use()
    headline, chance, *_ = advice.describe_quality(stored)
    assert "of unseen captions the right picture is" in headline and "chance" in chance
    assert "130 captioned pictures teach only some words" in advice.cautions(stored)[0]


def test_training_without_captions_says_what_to_do(collection, photos):
    add_to(collection, photos.folder, use_captions=False)
    with pytest.raises(InputError, match="folder names"):
        train_classic(collection)


def test_one_caption_for_all_is_refused(collection, photos):
    write_table(photos.folder / "captions.csv", [(path, "holiday") for path in photos.paths])
    add_to(collection, photos.folder)
    with pytest.raises(InputError, match="same caption"):
        train_classic(collection)


def test_foreign_captions_suggest_the_multilingual_encoder(collection, photos):
    add_to(collection, photos.folder)
    assert not advice.needs_multilingual(collection, EncoderNames())
    rows = [(path, f"Ein Hund läuft mit dem {n}. Kind über die Wiese") for n, path in enumerate(photos.paths)]
    write_table(photos.folder / "captions.csv", rows)
    add_to(collection, photos.folder)
    assert advice.needs_multilingual(collection, EncoderNames())


def test_a_collection_as_a_dataset_groups_the_captions_of_a_picture(collection, photos):
    add_to(collection, photos.folder)
    dataset = collection_dataset(collection.folder, Job())
    assert sorted(np.bincount(dataset.groups)) == sorted(map(len, photos.captions.values()))
