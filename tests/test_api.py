import os
import shutil
import subprocess
import sys

import pytest

from spcmfh_app import SPCMFHError, open_collection


def test_the_main_job(photos, tmp_path, cli):
    (photos.folder / "broken.jpg").write_text("no picture")
    with open_collection(tmp_path / "new", create=True) as birds:
        report = birds.add(photos.folder, classic=True)
        assert (report.added, list(report.skipped)) == (12, [str(photos.folder / "broken.jpg")])
        assert {item.path: item.captions for item in birds.list()} == photos.captions
        assert birds.search("submarine") == [] and len(birds.search(top=50)) == 12
        birds.train(bits=32)
        assert birds.search(image=photos.paths[3])[0].path == photos.paths[3]
        os.remove(photos.paths[3])
        assert birds.search(photos.captions[photos.paths[3]][0])[0].offline
        assert birds.rescan().offline == 1
        assert birds.list() == cli("list", tmp_path / "new", "--json").json()
    with pytest.raises(SPCMFHError, match="closed"):
        birds.list()


def test_a_tag_is_taught_and_taken_away(colours):
    red = [colours.paths[key] for key in colours.red]
    with open_collection(colours.collection.folder) as opened:
        assert opened.tag("Rex", red[0], red[:3]) == 3
        assert {hit.path for hit in opened.search("Rex", top=9, only="similar")} == set(red[3:])
        assert opened.tag("rex", red, remove=True) == 3 and opened.search("Rex") == []


@pytest.mark.parametrize(
    ("typed", "options", "flags"),
    [
        ("fruit -red is:captioned", {}, []),
        ("-folder:food", {}, []),
        ('"face"', {"target": "texts"}, ["--target", "texts"]),
        ("face", {"only": "similar", "reorder": True}, ["--only", "similar", "--reorder"]),
    ],
)
def test_hits_are_those_of_the_command_line(trained, cli, typed, options, flags):
    with open_collection(trained.folder) as opened:
        hits = opened.search(typed, **options)
    assert hits == cli("search", trained.folder, "--text", typed, "--json", *flags).json() != []


def test_the_command_line_marks_copies_and_missing_files(cli, photos, tmp_path):
    copy = shutil.copy(photos.paths[0], photos.folder / "backup.webp")
    cli("add", tmp_path / "new", photos.folder, "--classic")
    os.remove(photos.paths[1])
    asked = ("search", tmp_path / "new", "--image", copy, "--top", 50)
    notes = {row[1]: row[3] for line in cli(*asked).out.splitlines() if len(row := line.split("\t")) > 3}
    assert notes == {str(copy): "2 copies", photos.paths[1]: "offline"}
    assert [hit["path"] for hit in cli(*asked, "--copies", "--json").json()[:2]] == [
        str(copy),
        photos.paths[0],
    ]


def test_an_empty_folder_gets_a_sentence(cli, trained):
    by_flag = cli("search", trained.folder, "--text", "fruit", "--folder", "nowhere", "--json")
    typed = cli("search", trained.folder, "--text", "fruit folder:nowhere")
    assert (by_flag.status, by_flag.json(), typed.status, typed.out) == (0, [], 1, "")
    assert all("holds nothing in the folder nowhere" in each.err for each in (by_flag, typed))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"top": 0}, "top"),
        ({"target": "video"}, "target"),
        ({"text": "date:x"}, "date"),
        ({"image": 3}, "paths"),
    ],
)
def test_a_mistake_names_its_cause(trained, options, cause):
    with open_collection(trained.folder) as opened, pytest.raises(SPCMFHError, match=cause):
        opened.search(**options)


def test_a_word_query_loads_nothing_heavy(trained):
    code = (
        "import sys, spcmfh_app; assert spcmfh_app.open_collection(sys.argv[1]).search('fruit');"
        "print({'PySide6', 'scipy', 'sklearn', 'numba'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code, trained.folder], text=True).strip() == "set()"
