import os
import shutil
import threading
from datetime import datetime
from pathlib import Path

import pytest

from spcmfh_app.errors import Cancelled
from spcmfh_app.files import write_csv
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows import mirror
from spcmfh_app.workflows.mirror import lock, overview, removal
from tests.sources.test_wrappings import dng
from tests.support import add_to, search, stopping_at, write_table
from tests.workflows.mirror.helpers import count_encodings, id_of, online, rescan, texts, write_picture


@pytest.fixture
def folder(tmp_path):
    """Three pictures, two of them in a table."""
    root = tmp_path / "in"
    for number, name in enumerate("abc"):
        write_picture(root / f"{name}.jpg", number)
    write_table(root / "captions.csv", [("a.jpg", "A heron in the reeds"), ("b.jpg", "Two boats at dusk")])
    return root


CAPTIONS = {"a.jpg": ["A heron in the reeds"], "b.jpg": ["Two boats at dusk"], "c.jpg": []}


def test_a_rescan_of_unchanged_files_opens_no_picture_and_writes_nothing(collection, folder, monkeypatch):
    add_to(collection, folder, folder_captions=True)
    with Collection(collection.folder) as onlooker:
        before = onlooker.database.outside_changes()
        monkeypatch.delattr("spcmfh_app.workflows.mirror.intake.read_picture_file")
        assert rescan(collection).unchanged == 3
        assert onlooker.database.outside_changes() == before


def test_a_caption_from_two_places_stays_until_both_drop_it(collection, folder):
    write_picture(folder / "a.jpg", 0, "A heron in the reeds")
    add_to(collection, folder)
    write_table(folder / "captions.csv", [("b.jpg", "Two boats at dusk")])
    rescan(collection)
    assert online(collection) == CAPTIONS
    write_picture(folder / "a.jpg", 0)
    rescan(collection)
    assert online(collection)["a.jpg"] == []


def test_an_edit_that_keeps_size_and_time_is_seen(collection, folder):
    for word in ("crow", "rook"):
        (folder / "c.txt").write_text(f"A {word} on the gate")
        os.utime(folder / "c.txt", (1e9, 1e9))
        add_to(collection, folder)
    assert online(collection)["c.jpg"] == ["A rook on the gate"]


def test_texts_follow_their_rows_and_become_sidecars(collection, folder):
    write_table(folder / "captions.csv", [("a.jpg", "A heron in the reeds"), ("", "It leaves at dwan")])
    (folder / "otter.txt").write_text("An otter asleep")
    add_to(collection, folder)
    write_table(folder / "captions.csv", [("a.jpg", "A heron in the reeds"), ("", "It leaves at dawn")])
    write_picture(folder / "otter.jpg", 9)
    rescan(collection)
    assert texts(collection) == ["It leaves at dawn"]
    assert online(collection)["otter.jpg"] == ["An otter asleep"]


def test_a_vanished_table_is_reported_holds_up_nothing_and_can_be_dropped(collection, folder, tmp_path):
    table = (folder / "captions.csv").rename(tmp_path / "notes.csv")
    add_to(collection, folder, caption_file=str(table))
    table.unlink()
    (folder / "c.txt").write_text("Snow on the pass")
    assert rescan(collection).lost_tables == [str(table)]
    assert online(collection) == CAPTIONS | {"c.jpg": ["Snow on the pass"]}
    removal.remove(collection, [str(table)], Job())
    report = rescan(collection)
    assert (report.lost_tables, report.skipped) == ([], [])
    assert online(collection) == {"a.jpg": [], "b.jpg": [], "c.jpg": ["Snow on the pass"]}


def test_a_table_that_is_renamed_and_corrected_leaves_nothing_behind(collection, folder):
    add_to(collection, folder)
    (folder / "captions.csv").unlink()
    write_table(folder / "new.csv", [("a.jpg", "A heron in the reeds"), ("b.jpg", "Three boats at dusk")])
    assert rescan(collection).lost_tables == []
    assert online(collection)["b.jpg"] == ["Three boats at dusk"]


def test_a_damaged_table_keeps_its_captions(collection, folder):
    (folder / "captions.csv").unlink()
    (folder / "captions.json").write_text('[{"image": "a.jpg", "caption": "A heron in the reeds"}]')
    add_to(collection, folder)
    (folder / "captions.json").write_text('[{"image": "a.jpg", "capt')
    write_picture(folder / "d.jpg", 7)
    report = rescan(collection)
    assert (report.added, report.lost_tables) == (1, [])
    assert online(collection)["a.jpg"] == CAPTIONS["a.jpg"]


@pytest.mark.parametrize("leaves_mount_point", [False, True])
def test_an_unplugged_drive_keeps_everything(collection, folder, tmp_path, leaves_mount_point):
    home = write_picture(tmp_path / "home" / "own.jpg", 8).parent
    add_to(collection, folder, home)
    tagged = collection.edits.add_tag([id_of(collection, folder / "a.jpg")], "mine")
    shutil.copy2(folder / "a.jpg", home / "copy.jpg")
    away = folder.rename(tmp_path / "away")
    if leaves_mount_point:
        folder.mkdir()
    report = rescan(collection)
    assert (report.added, report.offline, report.lost_tables) == (1, 3, [])
    purged = removal.purge(collection, Job())
    assert (purged.items, purged.unreachable) == (0, 3)
    os.replace(away, folder)
    assert rescan(collection).offline == 0
    assert [id_of(collection, folder / "a.jpg")] == tagged
    assert online(collection)["a.jpg"] == ["A heron in the reeds", "mine"]


def test_a_folder_that_cannot_be_listed_keeps_everything(collection, folder, monkeypatch):
    locked = write_picture(folder / "locked" / "d.jpg", 7).parent
    write_table(locked / "captions.csv", [("d.jpg", "Snow on the pass"), ("", "A text of its own")])
    add_to(collection, folder)
    before, scandir = [(item.id, item.captions) for item in collection.items], os.scandir

    def refusing(path):
        if path == str(locked):
            raise PermissionError(13, "Permission denied")
        return scandir(path)

    monkeypatch.setattr(os, "scandir", refusing)
    report = rescan(collection)
    assert (report.offline, report.lost_tables, removal.purge(collection, Job()).items) == (1, [], 0)
    assert [(item.id, item.captions) for item in collection.items] == before


def test_renumbered_and_tagged_pictures_keep_identity_and_features(collection, folder, monkeypatch):
    add_to(collection, folder)
    ids = [id_of(collection, folder / f"{name}.jpg") for name in "abc"]
    encoded, names = count_encodings(monkeypatch), ["b.jpg", "c.jpg", "sub/d.jpg"]
    (folder / "a.jpg").unlink()
    for number, name in enumerate(names):
        write_picture(folder / name, number, f"Written later, number {number}")
    assert rescan(collection).moved == 3
    assert [id_of(collection, folder / name) for name in names] == ids
    assert not encoded


def test_a_turned_picture_keeps_its_identity_but_is_encoded_again(collection, folder, monkeypatch):
    add_to(collection, folder)
    key, encoded = id_of(collection, folder / "c.jpg"), count_encodings(monkeypatch)
    (folder / "c.jpg").unlink()
    write_picture(folder / "upright.jpg", 2, orientation=6)
    rescan(collection)
    item = collection.items.get([key])[key]
    assert (item.name, item.width, item.height, len(encoded)) == ("upright.jpg", 32, 48, 1)


def test_a_raw_file_stays_one_item_when_its_jpeg_comes_and_goes(collection, folder):
    (folder / "shot.dng").write_bytes(dng())
    add_to(collection, folder)
    key = id_of(collection, folder / "shot.dng")
    jpeg = write_picture(folder / "shot.jpg", 7)
    rescan(collection)
    assert (id_of(collection, jpeg), collection.items.counts().pictures) == (key, 4)
    jpeg.unlink()
    assert rescan(collection).offline == 0
    assert id_of(collection, folder / "shot.dng") == key


def test_a_row_with_the_old_name_follows_a_renamed_picture_until_it_is_deleted(collection, folder):
    add_to(collection, folder)
    (folder / "a.jpg").rename(folder / "x.jpg")
    rescan(collection)
    (folder / "x.jpg").rename(folder / "y.jpg")
    write_table(folder / "captions.csv", [("a.jpg", "An egret in the reeds"), ("b.jpg", "Two boats at dusk")])
    rescan(collection)
    assert online(collection)["y.jpg"] == ["An egret in the reeds"]
    write_table(folder / "captions.csv", [("b.jpg", "Two boats at dusk")])
    rescan(collection)
    assert online(collection)["y.jpg"] == []


def test_a_camera_that_reuses_a_name_does_not_inherit_edits(collection, folder):
    write_picture(folder / "c.jpg", 2, taken="2019:07:04 10:11:12")
    add_to(collection, folder)
    collection.edits.add_tag([id_of(collection, folder / "c.jpg")], "mine")
    (folder / "c.jpg").unlink()
    rescan(collection)
    write_picture(folder / "c.jpg", 5, taken="2024:01:01 09:00:00")
    assert rescan(collection).added == 1
    assert online(collection)["c.jpg"] == []


def test_folder_names_are_an_option_that_lasts_and_can_be_turned_off(collection, folder):
    add_to(collection, folder, folder_captions=True)
    write_picture(folder / "old_orchards" / "d.jpg", 7)
    (folder / "c.txt").write_text("Snow on the pass")
    add_to(collection, folder)
    described = CAPTIONS | {"c.jpg": ["Snow on the pass"]}
    assert online(collection) == described | {"d.jpg": ["old orchards"]}
    overview.configure_source(collection, str(folder), Job(), folder_captions=False)
    assert online(collection) == described | {"d.jpg": []}


def test_a_tag_lives_beside_captions_that_keep_changing(collection, folder):
    add_to(collection, folder)
    key = id_of(collection, folder / "a.jpg")
    assert (collection.edits.add_tag([key], "Rex"), collection.edits.add_tag([key], "Rex")) == ([key], [])
    write_table(folder / "captions.csv", [("a.jpg", "A dog asleep"), ("a.jpg", "Rex")])
    rescan(collection)
    assert online(collection)["a.jpg"] == ["A dog asleep", "Rex"]
    assert collection.edits.remove_tag([key], "Rex") == [key]
    assert online(collection)["a.jpg"] == ["A dog asleep", "Rex"]
    write_table(folder / "captions.csv", [("a.jpg", "A dog asleep")])
    rescan(collection)
    assert online(collection)["a.jpg"] == ["A dog asleep"]


def test_the_newest_are_read_first_and_listed_in_the_order_of_their_names(collection, folder):
    for age, name in enumerate("bca"):
        os.utime(folder / f"{name}.jpg", (1e9 - age, 1e9 - age))
    with pytest.raises(Cancelled):
        add_to(collection, folder, job=stopping_at("Reading files", 1))
    assert list(online(collection)) == ["b.jpg"]
    with Collection(collection.folder.with_name("other"), create=True) as other:
        other.models.set_encoders(collection.models.encoders())
        add_to(other, folder)
        assert list(online(other)) == ["a.jpg", "b.jpg", "c.jpg"]


def test_pictures_and_captions_have_codes_while_the_rest_is_read(trained, tmp_path):
    for number in range(20):
        write_picture(tmp_path / "late" / f"{number}.jpg", number, f"A red apple, number {number}")
    model, lacking = trained.models.in_use().id, []

    def look(progress):
        if progress.stage == "Reading files" and progress.done == 17:
            counts = trained.items.counts().pictures
            lacking.append(
                (counts, *(len(each.lacking_codes(model)) for each in (trained.pictures, trained.captions)))
            )

    add_to(trained, tmp_path / "late", job=Job(look))
    assert lacking == [(146, 0, 0)]


def test_facts_are_stored(collection, folder):
    write_picture(folder / "a.jpg", 0, taken="2019:07:04 10:11:12", camera="Coolpix 990")
    add_to(collection, folder)
    first, second, _ = collection.items
    assert (first.taken, first.camera) == (datetime(2019, 7, 4, 10, 11, 12), "Coolpix 990")
    assert (second.taken, second.camera, second.width, second.height) == (None, None, 48, 32)


def test_names_that_are_not_valid_unicode_are_added_found_and_removed(collection, folder):
    try:
        odd = write_picture(folder / os.fsdecode(b"No\xebl") / os.fsdecode(b"sap\xefn.jpg"), 7)
    except (OSError, UnicodeError):
        pytest.skip("this file system takes Unicode alone")
    write_table(odd.with_name("captions.csv"), [("", "A text of its own"), ("x.jpg", "A tree")])
    write_picture(odd.with_name("x.jpg"), 8)
    add_to(collection, folder)
    [hit] = search(collection, odd, top=1)
    assert (hit.item.path, hit.item.name) == (str(odd), "sap\ufffdn.jpg")
    assert not rescan(collection).has_news
    write_csv(folder.parent / "paths.csv", ["path"], [[hit.item.path]])
    assert "No\\udcebl" in (folder.parent / "paths.csv").read_text(encoding="utf-8")
    assert removal.remove(collection, [str(odd.parent)], Job()).items == 3
    rescan(collection)
    assert online(collection) == CAPTIONS


def test_a_link_to_a_source_adds_nothing_twice(collection, folder, tmp_path):
    add_to(collection, folder)
    (tmp_path / "link").symlink_to(folder)
    assert add_to(collection, tmp_path / "link").unchanged == 3
    assert list(collection.sources()) == [str(folder)]


def test_a_folder_that_is_moved_and_added_again_keeps_its_items(collection, folder, tmp_path):
    add_to(collection, folder)
    moved = folder.rename(tmp_path / "moved")
    assert add_to(collection, moved).moved == 3
    write_table(moved / "captions.csv", [("a.jpg", "An egret")])
    rescan(collection)
    assert online(collection) == {"a.jpg": ["An egret"], "b.jpg": [], "c.jpg": []}


def test_a_picture_that_is_damaged_goes_offline_and_returns(collection, folder):
    add_to(collection, folder)
    whole = (folder / "a.jpg").read_bytes()
    (folder / "a.jpg").write_bytes(whole[:30])
    report = rescan(collection)
    assert ([Path(each.path).name for each in report.skipped], report.offline) == (["a.jpg"], 1)
    (folder / "a.jpg").write_bytes(whole)
    rescan(collection)
    assert online(collection) == CAPTIONS


def test_a_second_scan_waits_for_the_first(collection, folder):
    add_to(collection, folder)
    waiting, reports = threading.Event(), []

    def second():
        with Collection(collection.folder) as own:
            reports.append(mirror.rescan(own, Job(lambda step: step.stage == lock.WAITING and waiting.set())))

    thread = threading.Thread(target=second)
    with lock.scanning(collection, Job()):
        thread.start()
        assert waiting.wait(60) and not reports
    thread.join()
    assert reports[0].unchanged == 3
