import os
import shutil

import pytest

from spcmfh_app.jobs import Job
from spcmfh_app.library import tags
from spcmfh_app.workflows import mirror, models, tagging
from spcmfh_app.workflows.export import export
from spcmfh_app.workflows.suggestions import more_like, worth_captioning
from tests.support import add_to, search, stored_captions


def ids_of(found):
    return [each.item.id for each in found]


def test_the_command_teaches_a_word_at_once_and_models_do_not_pile_up(colours, cli):
    collection, paths = colours.collection, colours.paths
    for words, ids in (("Rex", colours.red), ("sea view", colours.blue)):
        done = cli("tag", collection.folder, words, *(paths[key] for key in ids[:3]))
        assert done.status == 0 and f"Tagged 3 pictures “{words}”" in done.err and not done.out

    for words, ids in (("rex", colours.red), ("sea view", colours.blue)):
        found = cli("search", collection.folder, "--text", words, "--top", 12, "--json").json()
        assert {hit["path"] for hit in found} == {paths[key] for key in ids}
    assert len(collection.models.all()) == 1

    gone = cli("tag", collection.folder, "REX", os.path.dirname(paths[colours.red[0]]), "--remove")
    assert "Took “Rex” away from 3 pictures" in gone.err
    assert tags.known(collection.database) == {"sea view": 3} and not search(collection, "Rex")


def test_a_picture_is_known_by_a_relative_path_or_by_a_copy(colours, tmp_path, monkeypatch):
    first, second = (colours.paths[key] for key in colours.red[:2])
    monkeypatch.chdir(os.path.dirname(first))
    given = [os.path.basename(first), shutil.copy(second, tmp_path / "copy.png"), first]
    assert tagging.tag_files(colours.collection, "Rex", given, Job()).tagged == colours.red[:2]


@pytest.mark.parametrize(
    ("words", "name", "cause"),
    [("Rex", "gone.png", "no such file"), ("Rex", "new.png", "add it first"), (" ?! ", None, "one letter")],
)
def test_a_mistake_changes_nothing(colours, cli, tmp_path, words, name, cause):
    (tmp_path / "new.png").write_bytes(b"not added")
    more = [tmp_path / name] if name else []
    failed = cli("tag", colours.collection.folder, words, colours.paths[colours.red[0]], *more)
    assert failed.status and cause in failed.err and (name or "") in failed.err
    assert not tags.known(colours.collection.database)


def test_an_imported_model_stays_until_the_user_agrees(colours, trained, cli, tmp_path):
    collection, picture = colours.collection, colours.paths[colours.red[0]]
    imported = models.import_model(collection, export(trained, tmp_path / "m.spcmfh", "", Job())[0], Job())

    held = cli("tag", collection.folder, "Rex", picture)
    assert held.status == 0 and "--replace-model" in held.err and collection.models.in_use().id == imported
    assert ids_of(search(collection, "Rex", top=1)) == colours.red[:1]
    assert set(ids_of(more_like(collection, "Rex", 5, Job()))) < set(colours.red[1:])

    assert cli("tag", collection.folder, "Rex", picture, "--replace-model").status == 0
    assert collection.models.in_use().is_automatic and imported in [m.id for m in collection.models.all()]


def test_undo_restores_exactly_what_was_there(colours):
    collection, red = colours.collection, colours.red

    def state():
        return stored_captions(collection), collection.rejections.by_tag()

    steps = [
        lambda: tagging.add_tag(collection, red[:2], "Rex"),
        lambda: tagging.add_tag(collection, red[:4], " rex\n"),
        lambda: tagging.reject(collection, red[3:6], "Rex"),
        lambda: tagging.add_tag(collection, red[4:5], "Rex"),
        lambda: tagging.remove_tag(collection, red[1:], "rex"),
    ]
    history = [(state(), step()) for step in steps]
    assert tags.known(collection.database) == {"Rex": 1} and state()[1] == {"Rex": [red[3], red[5]]}
    for before, change in reversed(history):
        tagging.undo(collection, change)
        assert state() == before


def test_a_rescan_keeps_a_tag_and_does_not_bring_back_one_from_a_table(collection, photos):
    add_to(collection, photos.folder)
    first, second = sorted(collection.items, key=lambda item: item.id)[:2]
    tagging.add_tag(collection, [first.id], "Rex")
    tagging.remove_tag(collection, [second.id], second.captions[0])

    os.utime(photos.folder / "captions.csv")
    mirror.rescan(collection, Job())

    captions = stored_captions(collection)
    assert captions[first.path] == [*first.captions, "Rex"] and captions[second.path] == second.captions[1:]


def test_more_like_these_leaves_out_what_is_answered_and_learns_from_a_no(colours):
    collection, red, blue = colours.collection, colours.red, colours.blue
    tagging.add_tag(collection, [*red[:2], *blue[:2]], "mine")
    collection.edits.add_tag(red[2:3], "other, Mine")
    tagging.teach(collection, Job())
    assert set(ids_of(more_like(collection, "mine", 19, Job()))) == {*red[3:], *blue[2:]}

    tagging.reject(collection, red[3:9], "mine")
    assert tagging.is_untaught(collection)
    tagging.teach(collection, Job())

    offered = ids_of(more_like(collection, "mine", 99, Job()))
    assert set(offered) == {*red[9:], *blue[2:], *colours.green} and set(offered[:10]) == set(blue[2:])
    assert not tagging.is_untaught(collection)


def test_the_pictures_worth_captioning_are_unlike_the_captioned_ones(colours):
    collection = colours.collection
    tagging.add_tag(collection, colours.red[:3], "a red wall")
    chosen = set(ids_of(worth_captioning(collection, 2, Job())))
    assert len(chosen & set(colours.green)) == len(chosen & set(colours.blue)) == 1
    rest = ids_of(worth_captioning(collection, 99, Job(), passed=chosen))
    assert sorted(rest) == sorted(set(colours.paths) - chosen - set(colours.red[:3]))
