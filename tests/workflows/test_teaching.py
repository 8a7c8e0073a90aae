"""A word is taught from a few tagged pictures, on either kind of encoder."""

import numpy as np
import pytest

from spcmfh_app import load_model
from spcmfh_app.encoders.registry import CLASSIC
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows import advice, export, models, teaching
from spcmfh_app.workflows.curves import stored_steps
from spcmfh_app.workflows.lessons import find_tags
from spcmfh_app.workflows.train import train
from spcmfh_app.workflows.train_settings import TrainSettings
from tests.support import add_to, search, train_classic, write_table
from tests.two_tower import COLOURS, open_tiny, write_coloured


@pytest.fixture
def colours(tmp_path):
    return {word: list(map(str, paths)) for word, paths in write_coloured(tmp_path / "photos", 8).items()}


@pytest.fixture
def towers(tmp_path, colours):
    with Collection(tmp_path / "towers", create=True) as made:
        made.models.set_encoders(open_tiny(tmp_path / "model"))
        add_to(made, tmp_path / "photos")
        yield made


@pytest.fixture(params=["separate", "two-tower"])
def either(request, tmp_path, colours):
    if request.param == "two-tower":
        return request.getfixturevalue("towers")
    made = request.getfixturevalue("collection")
    add_to(made, tmp_path / "photos")
    return made


def ids(collection, paths):
    return [item.id for item in collection.items if item.path in paths]


def tag(collection, text, paths):
    collection.edits.add_tag(ids(collection, paths), text)


def untagged_hits(collection, words, top):
    return {hit.item.path for hit in search(collection, f"{words} is:uncaptioned", top=top)}


def train_as_it_is(collection, job=None):
    return train(collection, TrainSettings(encoders=collection.models.encoders()), job or Job())


def test_one_tag_on_one_picture_trains_and_serves_later_pictures(either, colours, tmp_path):
    tag(either, "Rex", colours["blue"][:1])
    stored = train_as_it_is(either)
    assert untagged_hits(either, "rex", 7) == set(colours["blue"][1:])
    assert "“Rex” has only one or two examples" in advice.cautions(stored)[-1]

    (path,) = export.export(either, tmp_path / "taught.spcmfh", "images", Job())
    model, later = load_model(path), write_coloured(tmp_path / "later", 1, seed=1)
    differing = model.encode_images(paths[0] for paths in later.values()) ^ model.encode_texts("REX")
    assert list(later)[np.bitwise_count(differing).sum(axis=1).argmin()] == "blue"


def test_updates_follow_the_tags_and_do_not_pile_up(either, colours):
    untrained = either.models.in_use()
    assert not teaching.is_due(either)
    for name, colour in (("Rex", "blue"), ("🐈", "red"), ("Old Tom", "green")):
        tag(either, name, colours[colour][:5])
        assert teaching.is_due(either) and not teaching.needs_consent(either)
        stored = teaching.update_model(either, Job())
        assert either.models.all() == [stored] and not teaching.is_due(either)
    assert untagged_hits(either, "old tom", 3) == set(colours["green"][5:])
    assert untagged_hits(either, "Rex", 3) == set(colours["blue"][5:])
    assert not any("trust" in line or "examples" in line for line in advice.cautions(stored))

    for name in advice.taught_tags(stored):
        either.edits.remove_tag(either.items.ids().tolist(), name)
    assert teaching.is_due(either)
    stored = teaching.update_model(either, Job())
    assert not stored.is_trained and stored.reads_text == untrained.reads_text


def test_other_words_keep_working_beside_a_taught_name(towers, colours):
    tag(towers, "Rex", colours["blue"][:3])
    teaching.update_model(towers, Job())
    for word in COLOURS.keys() - {"blue"}:
        assert untagged_hits(towers, word, 8) == set(colours[word])
    assert untagged_hits(towers, "a photo of Rex", 5) == set(colours["blue"][3:])


def test_rejected_pictures_are_learnt_from(either, colours):
    def ranked():
        return [hit.item.path for hit in search(either, "Rex is:uncaptioned", top=1000)]

    tag(either, "Rex", colours["blue"][:2])
    teaching.update_model(either, Job())
    before = ranked()
    runners_up = next(paths for paths in colours.values() if before[8] in paths)
    either.rejections.add(ids(either, runners_up[:4]), "Rex")
    assert teaching.is_due(either)
    teaching.update_model(either, Job())
    assert sum(map(ranked().index, runners_up[4:])) > sum(map(before.index, runners_up[4:]))


def test_a_trained_model_is_built_on_and_a_chosen_one_needs_consent(trained):
    first = trained.models.in_use()
    fruit = [hit.item.id for hit in search(trained, "fruit", top=3)]
    for item_id in fruit:
        trained.edits.add_tag([item_id], "Zork")
        assert not teaching.needs_consent(trained)
        stored = teaching.update_model(trained, Job())
    assert stored.summary["base"] == first.id and len(trained.models.all()) == 2
    assert advice.taught_tags(stored)["Zork"] == 3
    assert set(fruit) <= {hit.item.id for hit in search(trained, "zork")}
    models.switch_model(trained, first.id, Job())
    assert teaching.needs_consent(trained)


def test_after_an_update_every_caption_has_the_code_that_the_model_gives_it(trained):
    items = list(trained.items)
    word = max(items[0].captions[0].split(), key=len)
    trained.edits.add_tag([item.id for item in items[-3:]], word)
    base = trained.models.in_use()
    updated = teaching.update_model(trained, Job())
    before, after = (trained.captions.code_table(each.id, base.summary["bits"]) for each in (base, updated))
    texts = trained.items.caption_texts(after.ids.tolist())
    expected = trained.models.load(updated.id).encode_texts([texts[key] for key in after.ids.tolist()])
    assert len(after.ids) == len(before.ids) + 3 and np.array_equal(after.codes, expected)
    assert 0 < (before.codes != after.codes[: len(before.ids)]).any(axis=1).mean() < 0.5


def test_an_update_yields_to_a_model_that_came_meanwhile(trained):
    def switch(progress):
        if progress.stage == "Learning the tags":
            with Collection(trained.folder) as other:
                models.switch_model(other, first.id, Job())

    first = trained.models.in_use()
    train_classic(trained, bits=16, tune=False)
    trained.edits.add_tag(trained.items.ids()[:2].tolist(), "Zork")
    assert teaching.update_model(trained, Job(switch)) is None
    assert trained.models.in_use() == first


def test_tags_are_told_from_sentences(collection, colours, tmp_path):
    paths = [path for own in colours.values() for path in own]
    rows = [(path, f"This is picture number {number} of the set.") for number, path in enumerate(paths)]
    rows += [(path, "Rex, on holiday") for path in paths[:3]] + [(paths[4], "a dog runs")]
    write_table(tmp_path / "photos" / "captions.csv", rows)
    add_to(collection, tmp_path / "photos")
    tag(collection, "Tom", paths[:1])
    syllabus = find_tags(collection, 256)
    assert [each.name for each in syllabus.tags] == ["Tom", "Rex", "on holiday"] and syllabus.other_captions
    stored = train(collection, TrainSettings(encoders=CLASSIC), Job())
    assert {"Factorising", "Refining"} <= {step.stage for step in stored_steps(stored.summary)}


def test_some_sentences_are_trained_on_unless_tags_outnumber_them(collection, colours, tmp_path):
    paths = [path for own in colours.values() for path in own]
    rows = [(path, f"This is picture number {number} of the set.") for number, path in enumerate(paths[:6])]
    write_table(tmp_path / "photos" / "captions.csv", rows)
    add_to(collection, tmp_path / "photos")
    assert find_tags(collection, 256).other_captions == 6
    tag(collection, "Tom", paths[6:14])
    syllabus = find_tags(collection, 256)
    assert len(syllabus.tags) == 7 and not syllabus.other_captions


def test_training_that_does_not_win_leaves_the_earlier_model(towers):
    rng, earlier = np.random.default_rng(0), towers.models.in_use()
    for item_id in towers.items.ids().tolist():
        towers.edits.edit_captions(item_id, [f"{' '.join(rng.choice(list(COLOURS), 3))} {item_id}."])
    stored = train_as_it_is(towers)
    assert stored.id == earlier.id and not stored.is_trained
    assert "earlier model stays in use" in advice.describe_quality(stored)[0]


@pytest.mark.parametrize("curves", [7, {"Refining": [{"step": "x"}]}, {"Refining": [3]}])
def test_foreign_curves_are_passed_over(curves):
    assert stored_steps({"curves": curves}) == []
