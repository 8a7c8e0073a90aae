import json
import os
import stat

import pytest

from spcmfh_app.errors import InputError
from spcmfh_app.sources.survey import survey
from tests.sources.helpers import captions, captions_in, make, relative, xmp


def items(root, **options):
    found = survey([root], **options)
    return [relative(file.path, root) for file in (*found.pictures, *found.texts)]


@pytest.mark.parametrize(
    ("patterns", "left_out"),
    [
        (["screenshots"], ["Screenshots/b.png", "trip/Screenshots/d.jpg"]),
        (["/Screenshots/"], ["Screenshots/b.png"]),
        (["./Screenshots"], ["Screenshots/b.png"]),
        (["in/trip"], ["trip/c.PNG", "trip/Screenshots/d.jpg"]),
        (["{root}/trip/c.PNG"], ["trip/c.PNG"]),
        (["*.png", "!b.png"], ["trip/c.PNG"]),
        ([r"/\[2019\] \#1"], ["[2019] #1/e.jpg"]),
        (["[2019] #1"], ["[2019] #1/e.jpg"]),
    ],
)
def test_patterns_leave_pictures_out_with_their_sidecars(tmp_path, patterns, left_out):
    root = tmp_path / "in"
    pictures = {"a.jpg", "Screenshots/b.png", "trip/c.PNG", "trip/Screenshots/d.jpg", "[2019] #1/e.jpg"}
    make(root, *pictures, files={"trip/c.txt": "A chart"})
    exclude = [pattern.format(root=root) for pattern in patterns]
    assert set(items(root, exclude=exclude)) == pictures - set(left_out)


def test_a_bad_pattern_or_encoding_is_named(tmp_path):
    with pytest.raises(InputError, match="“!” is not a valid pattern"):
        survey([tmp_path], exclude=["!"])
    with pytest.raises(InputError, match="“klingon” is not the name of an encoding"):
        survey([tmp_path], encoding="klingon")


def test_nomedia_leaves_out_a_folder_and_all_below_it(tmp_path):
    make(tmp_path, "a.jpg", "cache/.nomedia", "cache/b.jpg", "cache/deep/c.jpg")
    assert items(tmp_path) == ["a.jpg"]
    assert survey([tmp_path]).excluded == [str(tmp_path / "cache")]


@pytest.mark.parametrize(
    ("field", "flag"), [("st_file_attributes", stat.FILE_ATTRIBUTE_HIDDEN), ("st_flags", stat.UF_HIDDEN)]
)
def test_what_the_system_marks_as_hidden_is_left_out_unless_named(tmp_path, monkeypatch, field, flag):
    make(tmp_path, "a.jpg", "hidden.jpg", "hidden/b.jpg")
    real_stat = os.stat

    class Marked:
        def __init__(self, path, **options):
            self.status = real_stat(path, **options)
            setattr(self, field, flag * os.path.basename(path).startswith("hidden"))

        def __getattr__(self, name):
            return getattr(self.status, name)

    monkeypatch.setattr(os, "stat", Marked)
    assert items(tmp_path) == ["a.jpg"]
    assert len(survey([tmp_path / "hidden", tmp_path / "hidden.jpg"]).pictures) == 2


def test_a_raw_and_its_jpeg_are_one_item_with_the_captions_of_both(tmp_path):
    files = {"A.CR2.xmp": xmp("A heron"), "A.txt": "A weir", "list.csv": "file,caption\nA.CR2,A bird\n"}
    make(tmp_path, "A.CR2", "A.JPG", "B.nef", files=files)
    found = survey([tmp_path])
    assert [picture.raw for picture in found.pictures] == [str(tmp_path / "A.CR2"), None]
    assert captions(found, tmp_path) == {"A.JPG": ["A bird", "A heron", "A weir"]}
    assert survey([tmp_path / "A.CR2", tmp_path / "A.JPG"]).pictures == found.pictures[:1]
    assert captions_in(tmp_path, exclude=["*.jpg"]) == {"A.CR2": ["A bird", "A heron", "A weir"]}


def test_previews_are_no_items_where_their_originals_are(tmp_path):
    kept = ["blog/pier.jpg", "chat/p@1.jpg", "Mac.photoslibrary/originals/1/x.heic", "site/full/a.jpg"]
    kept += ["video/thumbnails/intro.png", "video/sore_thumb.jpg"]
    previews = ["blog/pier-150x150.jpg", "chat/p@1_thumb.jpg", "site/thumbs/a.webp", "site/previews/a_s.jpg"]
    make(tmp_path, *kept, *previews, "Mac.photoslibrary/resources/derivatives/1/x_1_105_c.jpeg")
    assert sorted(items(tmp_path)) == sorted(kept)


@pytest.mark.parametrize(
    ("picture", "sidecar"),
    [
        ("images/1.jpg", "captions/1.txt"),
        ("images/train/1.jpg", "text_c10/train/1.txt"),
        ("JPEGImages/cats/1.jpg", "Annotations/1.txt"),
        ("Garden/1.jpg", "Garden/metadata/1.jpg.json"),
        ("Takeout/Photos/Trip/1.jpg", "Takeout 2/Photos/Trip/1.jpg.supplemental-metadata.json"),
        ("data-1/tide-mill_5012345678_o.jpg", "part1/photo_5012345678.json"),
    ],
)
def test_a_sidecar_in_a_folder_of_its_own_finds_its_picture(tmp_path, picture, sidecar):
    content = json.dumps({"description": "A mill"}) if sidecar.endswith(".json") else "A mill"
    make(tmp_path, picture, "masks/val/1.png", files={sidecar: content})
    assert captions_in(tmp_path) == {picture: ["A mill"]}
    assert survey([tmp_path]).texts == []


def test_folders_without_telling_names_pair_only_as_whole_sets(tmp_path):
    make(tmp_path, "kuvat/1.jpg", "kuvat/2.jpg", files={"sanat/1.txt": "Mylly"})
    assert captions_in(tmp_path) == {}
    make(tmp_path, files={"sanat/2.txt": "Silta"})
    assert captions_in(tmp_path) == {"kuvat/1.jpg": ["Mylly"], "kuvat/2.jpg": ["Silta"]}


@pytest.mark.parametrize(
    ("others", "name", "is_text"),
    [
        ([], "gone.jpg.txt", False),
        (["clip.mp4"], "clip.txt", False),
        (["IMG_1.jpg", "IMG_1.txt", "IMG_3.jpg"], "IMG_20.txt", False),
        (["barn.jpg", "barn.txt"], "otter.txt", False),
        (["barn.jpg", "barn.txt"], "notes.txt", True),
        (["barn.jpg"], "otter.txt", True),
    ],
)
def test_an_orphan_sidecar_is_no_text_unless_it_is_added_by_name(tmp_path, others, name, is_text):
    make(tmp_path, files=dict.fromkeys([*others, name], "A few words"))
    assert (name in items(tmp_path)) == is_text
    assert any(name in note for note in survey([tmp_path]).notes) != is_text
    assert len(survey([tmp_path, tmp_path / name]).texts) == 1
