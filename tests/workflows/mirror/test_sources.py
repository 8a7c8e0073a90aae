"""What the owner can do with sources: see, exclude, remove, purge and relocate."""

import ntpath
import unicodedata

import pytest

from spcmfh_app.errors import InputError
from spcmfh_app.jobs import Job
from spcmfh_app.library.claims import NOT_TABLES, claims_from
from spcmfh_app.workflows.mirror import relocation, removal
from tests.support import add_to, copy_sample, write_table
from tests.workflows.mirror.helpers import id_of, online, rescan, write_picture


@pytest.fixture
def folder(tmp_path):
    root = tmp_path / "in"
    for number, name in enumerate(["a.jpg", "Été [1]/b.jpg", "Été [1]/c.jpg"]):
        write_picture(root / name, number)
    write_table(root / "captions.csv", [("a.jpg", "A heron in the reeds"), ("b.jpg", "Two boats at dusk")])
    return root


def contents(root):
    return {path: path.read_bytes() for path in root.rglob("*") if path.is_file()}


def test_a_removed_source_stays_out_and_comes_back_with_its_edits(collection, folder, cli):
    add_to(collection, folder)
    collection.edits.add_tag([id_of(collection, folder / "a.jpg")], "mine")
    assert "3 items removed" in cli("remove", collection.folder, folder).err
    write_picture(folder / "later.jpg", 7)
    rescan(collection)
    assert (online(collection), cli("sources", collection.folder, "--json").json()) == ({}, [])
    add_to(collection, folder)
    assert online(collection)["a.jpg"] == ["A heron in the reeds", "mine"]


def test_a_removed_subfolder_is_excluded_until_its_pattern_is_taken_back(collection, folder, cli):
    add_to(collection, folder)
    cli("remove", collection.folder, folder / "Été [1]")
    write_picture(folder / "Été [1]" / "later.jpg", 7)
    add_to(collection, folder)
    assert list(online(collection)) == ["a.jpg"]
    source, table = cli("sources", collection.folder, "--json").json()
    assert (source["items"], source["exclude"], table["captions"]) == (1, ["/Été \\[1\\]"], 1)
    cli("sources", collection.folder, folder, "--no-exclude")
    assert len(online(collection)) == 4


def test_exclusions_apply_to_what_was_added_before(collection, folder, cli):
    add_to(collection, folder)
    cli("add", collection.folder, folder, "--exclude", "c.*")
    add_to(collection, folder / "Été [1]")
    assert list(online(collection)) == ["a.jpg", "b.jpg"]
    (folder / "sub").mkdir()
    (folder / "a.jpg").rename(folder / "sub" / "a.jpg")
    rescan(collection)
    (folder / "sub" / ".nomedia").touch()
    report = rescan(collection)
    assert (report.left_out, report.offline, list(online(collection))) == (1, 0, ["b.jpg"])


def test_a_mistyped_path_removes_nothing(collection, folder, cli):
    add_to(collection, folder)
    result = cli("remove", collection.folder, folder / "a.jpg", folder / "typo.jpg")
    assert result.status == 1 and "typo.jpg" in result.err
    assert len(online(collection)) == 3


def test_purging_frees_space_changes_no_file_and_is_remembered(collection, tmp_path, cli):
    paths = list(copy_sample(tmp_path / "photos", 100))
    add_to(collection, tmp_path / "photos")
    assert removal.purge(collection, Job()).items == 0
    full = collection.database.path.stat().st_size
    (tmp_path / "photos" / "captions.csv").touch()
    collection.edits.remove([id_of(collection, path) for path in paths[1:90]])
    (tmp_path / paths[0]).unlink()
    rescan(collection)
    before = contents(tmp_path / "photos")
    assert "90 items purged" in cli("remove", collection.folder, "--purge").err
    assert collection.database.path.stat().st_size < full - 90 * 2000
    assert collection.database.rows("PRAGMA foreign_key_check") == []
    assert contents(tmp_path / "photos") == before
    (tmp_path / paths[1]).rename(tmp_path / "photos" / "renamed.webp")
    rescan(collection)
    assert (len(list(collection.items)), collection.edits.undo_removal()) == (10, 0)
    assert add_to(collection, tmp_path / "photos").added == 89
    assert all(collection.items.thumbnail(item.id) for item in collection.items)


def test_purging_a_path_leaves_other_removed_items_alone(collection, folder, cli):
    add_to(collection, folder)
    collection.edits.remove([id_of(collection, folder / "a.jpg")])
    assert "2 items purged" in cli("remove", collection.folder, folder / "Été [1]", "--purge").err
    assert collection.edits.undo_removal() == 1


@pytest.mark.parametrize("is_migrated", [False, True])
def test_relocating_finds_a_tagged_picture_but_not_another_of_its_name(
    collection, folder, tmp_path, is_migrated
):
    add_to(collection, folder)
    if is_migrated:
        collection.database.run("UPDATE items SET pixels = NULL")
    key, new = id_of(collection, folder / "a.jpg"), folder.rename(tmp_path / "new")
    write_picture(new / "a.jpg", 0, "Tagged on the way")
    write_picture(new / "Été [1]" / "c.jpg", 9, "Another picture altogether")
    with pytest.raises(InputError, match="None of the files"):
        relocation.relocate(collection, str(folder), str(collection.folder), Job())
    assert relocation.relocate(collection, str(folder), str(new), Job()) == 2
    report = rescan(collection)
    assert (report.added, report.offline, id_of(collection, new / "a.jpg")) == (1, 1, key)


def rewrite_paths(collection, foreign):
    """As if the collection had been made on another system."""
    collection.edits.move({old.id: foreign(path) for path, old in collection.records.files().items()})
    for key, claims in claims_from(collection.database, NOT_TABLES, invert=True).items():
        collection.edits.merge_captions(
            {key: dict.fromkeys(claims, ()) | {foreign(t): claims[t] for t in claims}}
        )
    for source, options in collection.sources().items():
        collection.set_source(source, None)
        collection.set_source(foreign(source), options)


@pytest.mark.parametrize(
    ("root", "typed"),
    [
        (r"C:\Users\Ann\Pics", "c:/users/ann/pics/"),
        (r"\\nas\photos", None),
        ("D:\\", None),
        ("/Volumes/Pics", None),
    ],
)
def test_a_collection_of_another_system_is_relocated(collection, folder, root, typed):
    add_to(collection, folder)
    expected = online(collection)

    def foreign(path):
        below = unicodedata.normalize("NFD", path[len(str(folder)) :]).replace("\\", "/")
        return root + below if root.startswith("/") else ntpath.normpath(root + below.lower())

    rewrite_paths(collection, foreign)
    assert [item.name for item in collection.items] == list(expected)
    assert rescan(collection).offline == 3
    assert removal.purge(collection, Job()).items == 0
    if not root.startswith("/"):
        assert relocation.missing_folder(collection).rstrip("\\") == root.rstrip("\\")
    assert relocation.relocate(collection, typed or root, str(folder), Job()) == 3
    report = rescan(collection)
    assert (report.unchanged, report.has_news, report.notes) == (3, False, [])
    assert (online(collection), list(collection.sources())) == (expected, [str(folder)])
