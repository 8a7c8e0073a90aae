import os
import sys
from pathlib import Path

import pytest

from spcmfh_app.errors import Cancelled, InputError
from spcmfh_app.jobs import Job
from spcmfh_app.locations import bundled
from spcmfh_app.sources.survey import survey
from tests.sources.helpers import captions, captions_in, make, relative

TABLE = "image,caption\nimages/a.jpg,A dog\n"


def paths(files, root):
    return [relative(file.path, root) for file in files]


def test_pictures_come_once_each_in_natural_order(tmp_path):
    make(tmp_path, "10.jpg", "2.PNG", "b/1.webp")
    (tmp_path / "alias").symlink_to("b")
    (tmp_path / "0.jpg").symlink_to("10.jpg")
    found = survey([tmp_path, tmp_path / "b", tmp_path / "10.jpg"])
    assert paths(found.pictures, tmp_path) == ["2.PNG", "10.jpg", "b/1.webp"]


def test_hidden_files_thumbnails_paperwork_and_our_own_files_are_ignored(tmp_path):
    hidden = ["._a.jpg", ".thumbnails/a.jpg", "@eaDir/a.jpg", "__MACOSX/a.jpg", "birds.spcmfh/a.jpg"]
    paperwork = ["README.txt", "LICENSE.txt", "read_me_first.txt", "licenses/OFL-1.1.txt", "COPYING.txt"]
    make(tmp_path, "a.jpg", *hidden, files=dict.fromkeys([*paperwork, "story.txt"], "Some words"))
    found = survey([tmp_path])
    assert paths(found.pictures, tmp_path) == ["a.jpg"]
    assert paths(found.texts, tmp_path) == ["story.txt"]
    assert found.skipped == []


@pytest.mark.skipif(sys.platform != "linux", reason="needs pipes, links and names of any bytes")
def test_what_cannot_be_reached_is_listed_with_the_reason(tmp_path):
    make(tmp_path, "good.jpg", "sub/good.jpg", os.fsdecode(b"bad\xff.jpg"))
    (tmp_path / "broken.jpg").symlink_to("nowhere.jpg")
    (tmp_path / "self.jpg").symlink_to("self.jpg")
    (tmp_path / "sub" / "up").symlink_to(tmp_path)
    os.mkfifo(tmp_path / "pipe.jpg")
    found = survey([tmp_path])
    assert paths(found.pictures, tmp_path) == [os.fsdecode(b"bad\xff.jpg"), "good.jpg", "sub/good.jpg"]
    assert {relative(skip.path, tmp_path): skip.reason for skip in found.skipped} == {
        "broken.jpg": "it is a broken link",
        "pipe.jpg": "it is not an ordinary file",
        "self.jpg": "it is a link that leads round in a loop",
        "sub/up": "it is a link that leads round in a loop",
    }


def test_a_locked_folder_does_not_stop_the_rest(tmp_path, monkeypatch):
    make(tmp_path, "locked/a.jpg", "open/b.jpg")
    scandir = os.scandir

    def refusing(folder):  # permissions do not bind an administrator
        if str(folder).endswith("locked"):
            raise PermissionError(13, "Permission denied")
        return scandir(folder)

    monkeypatch.setattr(os, "scandir", refusing)
    found = survey([tmp_path])
    assert paths(found.pictures, tmp_path) == ["open/b.jpg"]
    assert [skip.reason for skip in found.skipped] == ["permission denied"]
    assert paths(found.unreachable, tmp_path) == ["locked"]


def test_unread_formats_are_counted_by_kind(tmp_path):
    make(tmp_path, "a.JXL", "b.mp4", "c.m2ts", "d.psd")
    assert [note.partition(" left out")[0] for note in survey([tmp_path]).notes] == [
        "1 JPEG XL file was",
        "1 Photoshop file was",
        "2 video files were",
    ]


def test_a_missing_source_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"Cannot read .*absent"):
        survey([tmp_path / "absent"])


def test_without_strictness_what_cannot_be_read_holds_up_nothing_else(tmp_path):
    make(tmp_path, "in/images/a.jpg", files={"in/bad.json": "[{", "in/captions.csv": TABLE, "empty.csv": ""})
    sources = [tmp_path / name for name in ("in", "unplugged", "empty.csv")]
    found = survey(sources, strict=False)
    assert paths(found.unreachable, tmp_path) == ["unplugged", "in/bad.json"]
    assert captions(found, tmp_path) == {"in/images/a.jpg": ["A dog"]}
    found = survey(sources[:1], caption_file=tmp_path / "gone.csv", strict=False)
    assert (paths(found.unreachable, tmp_path), len(found.pictures)) == (["gone.csv"], 1)


def test_the_table_of_a_parent_folder_is_not_read(tmp_path):
    make(tmp_path, "images/a.jpg", files={"captions.csv": TABLE})
    assert survey([tmp_path / "images"]).tables == []


def test_a_table_as_the_source_brings_the_pictures_that_it_names(tmp_path):
    make(tmp_path, "images/a.jpg", "images/b.jpg", files={"captions.csv": TABLE})
    found = survey([tmp_path / "captions.csv"])
    assert paths(found.pictures, tmp_path) == ["images/a.jpg"]
    assert captions(found, tmp_path) == {"images/a.jpg": ["A dog"]}


def test_a_caption_file_replaces_the_tables_found(tmp_path):
    make(tmp_path, "images/a.jpg", files={"captions.txt": TABLE, "new.csv": TABLE.replace("dog", "wolf")})
    found = survey([tmp_path], caption_file=tmp_path / "new.csv")
    assert captions(found, tmp_path) == {"images/a.jpg": ["A wolf"]}
    assert found.texts == []


def test_captions_can_be_left_out(tmp_path):
    make(tmp_path, "images/a.jpg", files={"captions.csv": TABLE, "images/a.txt": "A pup"})
    assert captions_in(tmp_path, use_captions=False) == {}


def test_a_list_of_names_is_neither_captions_nor_a_text(tmp_path):
    make(tmp_path, "a.jpg", "b.jpg", files={"train.txt": "a.jpg\nb.jpg\n"})
    found = survey([tmp_path])
    assert found.tables == found.texts == []


def test_a_survey_can_be_cancelled(tmp_path):
    job = Job()
    job.cancel()
    with pytest.raises(Cancelled):
        survey([tmp_path], job=job)


def test_the_sample_gives_its_pictures_and_captions_only():
    root = bundled("sample_data")
    found = survey([root])
    (table,) = found.tables
    assert set(table.captions) == {p.path for p in found.pictures} == set(map(str, root.rglob("*.webp")))
    assert found.texts == found.skipped == found.notes == table.unmatched == table.texts == []


@pytest.mark.skipif("SPCMFH_DATA" not in os.environ, reason="SPCMFH_DATA is not set")
def test_flickr8k():
    root = Path(os.environ["SPCMFH_DATA"], "flickr8k", "test")
    (table,) = survey([root]).tables
    assert (len(table.captions), table.unmatched, table.doubt) == (1000, [], None)
    assert survey([root / "images"]).tables == []
