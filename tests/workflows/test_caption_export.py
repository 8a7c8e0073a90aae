import csv
import os
import random
import shutil
import sys

import pytest

from spcmfh_app.encoders.registry import CLASSIC
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.sources.text import clean_caption
from spcmfh_app.workflows.export import export
from spcmfh_app.workflows.manage import edit_captions
from tests.support import add_to, copy_sample, write_table

AWKWARD = [
    *("Rex", "2019", "007", "1e5", "None", "NA", "-", "true", "untitled", "IMG_0042", "other.jpg", "#1"),
    *("a, b", "a;b;c;d", "a|b", '"quoted"', 'a 5" nail, "bent"', "back\\slash", '\\"', "['a', 'b']", "{}"),
    *("=1+1", "+44 20", "-5 °C", "@rex", "'=1+1", "''-", "'tis", "caption or tag", "sep=;", "&amp; <b>x</b>"),
    *(
        "cafÃ©",
        "犬",
        "كلب",
        "🐕",
        "https://example.org/a.jpg",
        "OLYMPUS DIGITAL CAMERA",
        "long " * 500 + "end",
    ),
]
NAMES = [
    "a, b.webp",
    "=cmd.webp",
    "-1.webp",
    "'q'.webp",
    "100%20.webp",
    "#1.webp",
    "x.webp#2.webp",
    "é犬.webp",
]
if sys.platform != "win32":
    NAMES += [" lead.webp", 'say "hi".webp', "two\nlines.webp", "back\\slash.webp", "tab\t.webp"]
if sys.platform == "linux":
    NAMES += [os.fsdecode(b"caf\xe9.webp"), "e\u0301犬.webp", "A, B.webp"]


def contents(collection):
    return sorted((item.path or "", item.captions, item.label or "") for item in collection.items)


@pytest.fixture
def other(tmp_path):
    with Collection(tmp_path / "other", create=True) as made:
        made.models.set_encoders(CLASSIC)
        yield made


@pytest.fixture
def bare(collection, tmp_path):
    """Four pictures without captions."""
    copy_sample(tmp_path / "photos", 4, captioned=False)
    add_to(collection, tmp_path / "photos")
    return collection.items.ids().tolist()


@pytest.mark.parametrize("place", ["photos/captions.csv", "elsewhere/out.csv"])
def test_awkward_captions_and_names_come_back_unchanged(collection, other, tmp_path, place):
    (tmp_path / "photos").mkdir()
    for name, path in zip(NAMES, copy_sample(tmp_path / "all", len(NAMES), captioned=False), strict=True):
        shutil.move(path, tmp_path / "photos" / name)
    add_to(collection, tmp_path / "photos")
    rng = random.Random(0)
    for number, key in enumerate(collection.items.ids().tolist()):
        noise = "".join(rng.choices("a ,;\"'\\=-\n\t[]#.", k=12))
        edit_captions(collection, key, ["on all", *AWKWARD[number :: len(NAMES)], noise])
    table = tmp_path / place
    table.parent.mkdir(exist_ok=True)

    export(collection, table, "", Job())
    add_to(other, table)

    assert contents(other) == contents(collection) and len(contents(other)) == len(NAMES)
    with table.open(encoding="utf-8-sig", newline="") as file:
        assert not [cell for row in csv.reader(file) for cell in row if cell.startswith(tuple("=+-@"))]


@pytest.mark.parametrize("tag", ["Rex", "2019", "None", "x.jpg"])
def test_one_constant_tag_is_found_beside_its_pictures_after_a_move(collection, other, bare, tmp_path, tag):
    collection.edits.add_tag(bare[:3], tag)
    export(collection, tmp_path / "photos" / "mine.csv", "", Job())

    add_to(other, shutil.move(tmp_path / "photos", tmp_path / "moved"))

    assert [item.captions for item in other.items] == [[tag], [tag], [tag], []]


def test_texts_and_labels_come_back_and_a_text_file_is_not_doubled(collection, other, photos, tmp_path):
    rows = [(photos.paths[0], "A first one", "kind 1"), ("", "Words without a picture", ""), ("", "=2", "")]
    write_table(photos.folder / "captions.csv", rows, ("image", "caption", "label"))
    (photos.folder / "story.txt").write_text("Once upon\na time")
    add_to(collection, photos.folder)
    assert collection.items.counts().texts == 3

    export(collection, tmp_path / "out.csv", "", Job())
    (photos.folder / "captions.csv").unlink()
    add_to(other, photos.folder, tmp_path / "out.csv")

    assert contents(other) == contents(collection)
    assert (photos.paths[0], ["A first one"], "kind 1") in contents(other)


def test_a_spreadsheet_may_save_it_with_semicolons_and_new_rows(collection, other, bare, tmp_path):
    collection.edits.add_tag(bare[:1], "NA")
    table = export(collection, tmp_path / "out.csv", "", Job())[0]
    with table.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    with table.open("w", encoding="utf-16", newline="") as file:
        added = [rows[1][0], "two\nlines; one cell"]
        csv.writer(file, delimiter=";", quoting=csv.QUOTE_ALL).writerows([*rows, added])

    add_to(other, table)

    assert [item.captions for item in other.items] == [["NA", clean_caption(added[1])]]


def test_the_users_own_table_is_not_overwritten_but_an_earlier_export_is(collection, photos, cli):
    add_to(collection, photos.folder)
    own, exported = photos.folder / "captions.csv", photos.folder / "export.csv"
    before = own.read_bytes()

    refused = cli("export", collection.folder, own)
    assert refused.status and "another name" in refused.err and own.read_bytes() == before

    assert cli("export", collection.folder, exported).status == 0
    first = exported.read_bytes()
    add_to(collection, photos.folder)
    assert cli("export", collection.folder, exported).status == 0 and exported.read_bytes() == first
