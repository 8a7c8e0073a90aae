import os
import shutil
from pathlib import Path

import pytest
from PIL import Image

from spcmfh_app.errors import Cancelled, InputError
from spcmfh_app.jobs import Job
from spcmfh_app.sources.found import TableChoice
from spcmfh_app.workflows import manage
from spcmfh_app.workflows.catch_up import catch_up
from spcmfh_app.workflows.mirror import overview, relocation, rescan
from tests.support import (
    add_to,
    copy_sample,
    search,
    stopping_at,
    stored_captions,
    train_classic,
    write_table,
)


def id_of(collection, path):
    return next(item.id for item in collection.items if item.path == str(path))


def test_adding_twice_adds_nothing(collection, photos):
    assert add_to(collection, photos.folder).added == 12
    again = add_to(collection, photos.folder)
    assert (again.added, again.unchanged) == (0, 12)
    assert stored_captions(collection) == photos.captions


def test_bad_files_are_listed_and_the_rest_keep_their_captions(collection, photos):
    empty, cut = map(Path, photos.paths[1:3])
    empty.write_bytes(b"")
    cut.write_bytes(cut.read_bytes()[:200])
    with (photos.folder / "captions.csv").open("a") as table:
        table.write("nowhere.jpg,a caption of nothing\n")
    report = add_to(collection, photos.folder)
    assert {skipped.path for skipped in report.skipped} == {str(empty), str(cut)}
    assert ["nowhere.jpg" in row.reason for row in report.unmatched] == [True]
    assert stored_captions(collection) == {
        path: texts for path, texts in photos.captions.items() if Path(path) not in (empty, cut)
    }


def test_a_stopped_add_keeps_its_work_and_resumes(collection, photos):
    with pytest.raises(Cancelled):
        add_to(collection, photos.folder, job=stopping_at("Reading files", 5))
    assert collection.items.counts().pictures == 5
    assert add_to(collection, photos.folder).added == 7
    assert stored_captions(collection) == photos.captions


def test_a_table_added_later_captions_the_pictures(collection, photos):
    add_to(collection, photos.folder, use_captions=False)
    assert collection.items.counts().captioned == 0
    assert add_to(collection, photos.folder / "captions.csv").recaptioned == 12
    assert stored_captions(collection) == photos.captions


def test_rescan_follows_changes_and_keeps_edits(collection, photos):
    add_to(collection, photos.folder)
    edited, retitled, repainted = photos.paths[:3]
    manage.edit_captions(collection, id_of(collection, edited), ["my own words"])
    write_table(photos.folder / "captions.csv", [(edited, "from the table"), (retitled, "a new title")])
    Image.new("RGB", (64, 64), "red").save(repainted)
    report = rescan(collection, Job())
    assert (report.changed, report.unchanged, report.skipped) == (1, 11, [])
    captions = stored_captions(collection)
    assert (captions[edited], captions[retitled]) == (["my own words"], ["a new title"])
    assert [(hit.item.path, hit.distance) for hit in search(collection, Path(repainted), top=1)] == [
        (repainted, 0)
    ]


def test_a_renamed_file_stays_the_same_item(collection, photos):
    add_to(collection, photos.folder)
    old, new = photos.paths[0], photos.folder / "renamed.webp"
    before = id_of(collection, old)
    os.rename(old, new)
    report = rescan(collection, Job())
    assert (report.moved, report.added, report.offline) == (1, 0, 0)
    assert id_of(collection, new) == before
    assert stored_captions(collection)[str(new)] == photos.captions[old]


def test_an_unplugged_drive_loses_nothing_and_is_relocated(collection, photos, tmp_path):
    add_to(collection, photos.folder)
    elsewhere = photos.folder.rename(tmp_path / "elsewhere")
    assert rescan(collection, Job()).offline == 12
    assert stored_captions(collection) == photos.captions
    train_classic(collection)
    assert search(collection, photos.captions[photos.paths[3]][0])[0].item.path == photos.paths[3]

    assert relocation.missing_folder(collection) == str(photos.folder)
    with pytest.raises(InputError, match="None of the files"):
        relocation.relocate(collection, str(photos.folder), str(collection.folder), Job())
    assert relocation.relocate(collection, str(photos.folder), str(elsewhere), Job()) == 12
    report = rescan(collection, Job())
    assert (report.unchanged, report.offline) == (12, 0)
    assert sorted(stored_captions(collection).values()) == sorted(photos.captions.values())


def test_a_deleted_table_does_not_take_its_captions_along(collection, photos):
    add_to(collection, photos.folder, caption_file=str(photos.folder / "captions.csv"))
    (photos.folder / "captions.csv").unlink()
    assert rescan(collection, Job()).notes
    assert stored_captions(collection) == photos.captions


def test_removal_survives_a_rescan_and_can_be_undone(collection, photos):
    add_to(collection, photos.folder)
    gone = Path(photos.paths[0])
    collection.edits.remove([id_of(collection, gone)])
    rescan(collection, Job())
    assert str(gone) not in [hit.item.path for hit in search(collection, gone, top=20)]
    assert collection.edits.undo_removal() == 1
    catch_up(collection, Job())
    assert stored_captions(collection) == photos.captions
    assert search(collection, gone)[0].item.path == str(gone)


def test_items_added_after_training_are_searchable(trained, tmp_path):
    late = Path(next(iter(copy_sample(tmp_path / "late", 3, start=1, captioned=False))))
    (tmp_path / "late" / "note.txt").write_text("A note about lighthouses")
    model = trained.models.in_use()
    assert add_to(trained, tmp_path / "late").added == 4
    assert trained.models.in_use() == model
    assert search(trained, late)[0].item.path == str(late)
    assert search(trained, "about lighthouses", target="texts")[0].text == "A note about lighthouses"


def test_without_captions_pictures_are_searchable_and_folder_names_serve(collection, photos):
    add_to(collection, photos.folder, use_captions=False)
    query = shutil.copy(photos.paths[2], photos.folder.parent / "query.webp")
    assert search(collection, query)[0].item.path == photos.paths[2]
    assert search(collection, "submarine") == []
    assert overview.caption_from_folders(collection, Job()) == 12
    train_classic(collection)
    assert search(collection, "food")[0].item.folder_name == "food"


@pytest.mark.parametrize(
    "renames", [[(2, 3), (0, 2)], [(0, 9), (1, 0), (9, 1)], [(2, 3), (1, 2), (0, 1), (7, 0)]]
)
def test_edited_captions_follow_their_pictures_through_renumbering(collection, photos, tmp_path, renames):
    folder = tmp_path / "numbered"
    folder.mkdir()
    for number in range(3):
        shutil.copy(photos.paths[number], folder / f"{number}.webp")
    add_to(collection, folder)
    for number in range(3):
        manage.edit_captions(collection, id_of(collection, folder / f"{number}.webp"), [f"picture {number}"])
    shutil.copy(photos.paths[7], folder / "7.webp")
    for old, new in renames:
        (folder / f"{old}.webp").rename(folder / f"{new}.webp")
    assert rescan(collection, Job()).offline == 0
    by_content = {Path(item.path).read_bytes(): item.captions for item in collection.items}
    assert [by_content[Path(path).read_bytes()] for path in photos.paths[:3]] == [
        [f"picture {n}"] for n in range(3)
    ]
    assert len(by_content) == collection.items.counts().pictures == 4


def test_a_retouched_picture_keeps_its_edited_caption(collection, photos):
    add_to(collection, photos.folder)
    manage.edit_captions(collection, id_of(collection, photos.paths[0]), ["mine"])
    Image.new("RGB", (64, 64), "red").save(photos.paths[0])
    assert rescan(collection, Job()).changed == 1
    assert stored_captions(collection)[photos.paths[0]] == ["mine"]


def test_rescans_follow_every_table_that_was_given(collection, photos, tmp_path):
    for name in ("one", "two"):
        write_table(tmp_path / f"{name}.csv", [(photos.paths[0], name)])
        add_to(collection, photos.folder, caption_file=str(tmp_path / f"{name}.csv"))
    write_table(tmp_path / "one.csv", [(photos.paths[0], "the first, corrected")])
    rescan(collection, Job())
    assert sorted(stored_captions(collection)[photos.paths[0]]) == ["the first, corrected", "two"]


def test_adding_again_keeps_the_chosen_column(collection, photos):
    table = photos.folder / "captions.csv"
    write_table(table, [(photos.paths[0], "the title", "the note")], ("image", "caption", "note"))
    add_to(collection, photos.folder, choices={str(table): TableChoice("image", ("note",))})
    add_to(collection, photos.folder)
    rescan(collection, Job())
    assert stored_captions(collection)[photos.paths[0]] == ["the note"]


def test_a_folder_name_as_caption_follows_a_move(collection, photos):
    add_to(collection, photos.folder, use_captions=False)
    overview.caption_from_folders(collection, Job())
    moved = Path(photos.paths[0]).rename(photos.folder / "food" / "moved.webp")
    rescan(collection, Job())
    assert stored_captions(collection)[str(moved)] == ["food"]
