import json

import pytest

from spcmfh_app.errors import InputError
from spcmfh_app.sources.metadata import read_text_item
from spcmfh_app.sources.survey import survey
from tests.sources.helpers import captions_in, make, read_sidecars, xmp


def takeout(title, description):
    return json.dumps({"title": title, "description": description})


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("dog.txt", "A dog\r\n\r\nA wet dog\r\n".encode("utf-16"), ["A dog", "A wet dog"]),
        ("DOG.caption", "Un chien âgé".encode("cp1252"), ["Un chien âgé"]),
        ("dog.jpg.txt", "A dog", ["A dog"]),
        ("dog.xmp", xmp("A dog", "pet", "grass"), ["A dog", "pet, grass"]),
        ("dog.xmp", f'<?xml version="1.0" encoding="windows-1255"?>{xmp("כלב")}'.encode("cp1255"), ["כלב"]),
        ("dog.jpg.json", takeout("dog.jpg", "A dog"), ["A dog"]),
        ("dog.jpg.supplemental-metadata.json", takeout("dog.jpg", "A dog"), ["A dog"]),
        ("dog.jpg.supplem.json", takeout("dog.jpg", "A dog"), ["A dog"]),
        ("dog.jpg.json", takeout("dog.jpg", ""), []),
        (
            "dog.json",
            '[{"SourceFile": "dog.jpg", "XMP": {"Title": "A dog", "Subject": ["pet"]}}]',
            ["A dog", "pet"],
        ),
        (
            "dog.json",
            '{"node": {"edge_media_to_caption": {"edges": [{"node": {"text": "A dog"}}]}}}',
            ["A dog"],
        ),
        ("dog.json", '{"alt": "A dog", "owner": {"title": "Dr"}, "comments": [{"text": "Nice"}]}', ["A dog"]),
        ("dog.json", '{"prompt": "A dog", "negative_prompt": "A cat", "seed": 3}', ["A dog"]),
        (
            "dog.json",
            '{"selite": "Koira juoksee märällä rannalla", "koko": "iso"}',
            ["Koira juoksee märällä rannalla"],
        ),
        ("dog.json", '{"imagePath": "dog.jpg", "shapes": [{"label": "a", "points": [[1, 2]]}]}', []),
        ("dog.txt", "0 0.5 0.5 0.25 0.25\n", []),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_sidecar_gives_captions_and_is_no_item(tmp_path, name, content, expected):
    make(tmp_path, "dog.jpg", "cat.jpg", files={name: content})
    found = survey([tmp_path])
    assert [read_sidecars(picture) for picture in found.pictures] == [([], []), (expected, [])]
    assert found.texts == found.tables == []


def test_takeout_duplicates_and_edits_get_the_right_description(tmp_path):
    files = {"a.jpg.json": takeout("a.jpg", "First"), "a.jpg(1).json": takeout("a.jpg", "Second")}
    make(tmp_path, "a.jpg", "a-edited.jpg", "a-ha editado(1).jpg", "a(1).jpg", "a(2).jpg", files=files)
    assert captions_in(tmp_path) == {
        "a.jpg": ["First"],
        "a-edited.jpg": ["First"],
        "a(1).jpg": ["Second"],
        "a-ha editado(1).jpg": ["Second"],
    }


def test_takeout_names_cut_alike_are_told_apart_by_title(tmp_path):
    start = "x" * 46
    files = {f"{start}.json": takeout(f"{start}two.jpg", "Second")}
    make(tmp_path, f"{start}one.jpg", f"{start}two.jpg", files=files)
    assert captions_in(tmp_path) == {f"{start}two.jpg": ["Second"]}


def test_a_sidecar_that_fits_two_pictures_goes_to_neither(tmp_path):
    make(tmp_path, "1.jpg", "1.png", files={"1.txt": "A dog", "1.png.txt": "A chart"})
    found = survey([tmp_path])
    assert captions_in(tmp_path) == {"1.png": ["A chart"]}
    assert "1.jpg or 1.png" in found.skipped[0].reason
    assert found.texts == []


def test_the_stamp_follows_the_sidecar(tmp_path):
    stamps = []
    for files in ({}, {"a.txt": "A dog"}, {}, {"a.txt": "A wet dog"}):
        make(tmp_path, "a.jpg", files=files)
        stamps.append(survey([tmp_path]).pictures[0].sidecar_stamp)
    assert stamps[0] != stamps[1] == stamps[2] != stamps[3]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.xmp", "<x:xmpmeta", "not valid XMP"),
        ("a.xmp", '<!DOCTYPE x [<!ENTITY e "words">]>' + xmp("&e;"), "not valid XMP"),
        ("a.json", "{\n,", "not valid JSON at line 2"),
        ("a.txt", "כלב רץ".encode("cp1255"), "save it as UTF-8"),
    ],
    ids=["cut short", "entities", "json", "code page"],
)
def test_a_bad_sidecar_is_listed_and_the_others_are_read(tmp_path, name, content, cause):
    make(tmp_path, "a.jpg", files={name: content, "a.caption": "A dog"})
    texts, (skipped,) = read_sidecars(survey([tmp_path]).pictures[0])
    assert texts == ["A dog"]
    assert skipped.path.endswith(name)
    assert cause in skipped.reason


def test_a_text_item_is_one_caption(tmp_path):
    make(tmp_path, files={"story.txt": "Once upon\r\na time".encode("utf-8-sig"), "blank.txt": " \n"})
    assert read_text_item(str(tmp_path / "story.txt")) == "Once upon a time"
    with pytest.raises(InputError, match=r"blank\.txt: the file is empty"):
        read_text_item(str(tmp_path / "blank.txt"))
