"""When, with what and how large; and what stays the same when only metadata changes."""

import json
import os
from pathlib import Path

import pytest
from PIL import Image

from spcmfh_app.sources.metadata import Facts, read_metadata, settle_captions
from spcmfh_app.sources.pictures import load_picture, picture_digest
from spcmfh_app.sources.survey import survey
from tests.sources.helpers import embedded_captions, exif, make, metadata_of, saved, xmp

IMAGE = Image.linear_gradient("L").resize((64, 48)).convert("RGB")
FORMATS = ["JPEG", "PNG", "WEBP", "TIFF", "AVIF", "HEIF"]
CAMERAS = Path(os.environ.get("SPCMFH_DATA", "/absent"), "cameras")


def dated(day):
    return xmp("").replace(
        "xmlns:dc", f'xmlns:e="http://ns.adobe.com/exif/1.0/" e:DateTimeOriginal="{day}" xmlns:dc'
    )


@pytest.mark.parametrize("format", FORMATS)
def test_facts_are_those_of_the_upright_picture(format):
    tags = exif(
        Make="NIKON CORPORATION", Model="NIKON D70", DateTimeOriginal="2008:03:15 09:52:01", Orientation=6
    )
    data = saved(IMAGE, format, exif=tags.tobytes())
    assert metadata_of(data).facts == Facts("2008-03-15T09:52:01", "NIKON D70", *load_picture(data).size, 6)
    assert load_picture(data).size == (48, 64)


@pytest.mark.parametrize(
    ("in_exif", "in_xmp", "record", "taken"),
    [
        ("2001:02:03 04:05:06", "2002-01-01", {"date_taken": "2003-01-01"}, "2001-02-03T04:05:06"),
        ("0000:00:00 00:00:00", "2002-03-04T05:06+09:00", {}, "2002-03-04T05:06:00"),
        ("", "1962", {}, "1962-01-01T00:00:00"),
        (
            "",
            "",
            {"creationTime": {"timestamp": "9"}, "photoTakenTime": {"timestamp": "1000000000"}},
            "2001-09-09T01:46:40",
        ),
        ("", "", [{"EXIF:DateTimeOriginal": "2003:04:05 06:07:08"}], "2003-04-05T06:07:08"),
        ("2001:13:45 00:00:00", "soon", {"photoTakenTime": {"timestamp": "0"}}, None),
    ],
)
def test_the_time_taken_comes_from_the_first_source_that_has_one(tmp_path, in_exif, in_xmp, record, taken):
    tags = exif(DateTimeOriginal=in_exif, DateTime="2020:01:01 00:00:00")
    data = saved(IMAGE, "JPEG", exif=tags, xmp=dated(in_xmp).encode())
    make(tmp_path, files={"a.jpg": data, "a.jpg.json": json.dumps(record)})
    assert read_metadata(survey([tmp_path]).pictures[0], data).facts.taken == taken


@pytest.mark.parametrize("format", [*FORMATS, "GIF"])
def test_the_digest_follows_the_pixels_alone(format):
    plain = saved(IMAGE, format)
    tags = exif(ImageDescription="A long ramp", Orientation=1 if format == "HEIF" else 3).tobytes()
    tagged = saved(IMAGE, format, exif=tags, xmp=xmp("A ramp").encode(), comment="A grey ramp")
    assert plain != tagged
    assert picture_digest(plain) == picture_digest(tagged) != picture_digest(saved(IMAGE.rotate(180), format))


def test_a_sidecar_that_cannot_be_read_keeps_what_it_said(tmp_path):
    make(tmp_path, "a.jpg", files={"a.xmp": xmp("A dog")})
    before = read_metadata(survey([tmp_path]).pictures[0], b"")
    make(tmp_path, files={"a.xmp": "<x:xmp"})
    after = read_metadata(survey([tmp_path]).pictures[0], b"", before.wording)
    assert len(after.skipped) == 1
    assert settle_captions({"a": after.wording})["a"].sidecar == ["A dog"]


@pytest.mark.skipif(not CAMERAS.exists(), reason="SPCMFH_DATA has no cameras")
def test_files_from_real_cameras():
    files = {path.name: path.read_bytes() for path in CAMERAS.iterdir()}
    assert [name for name, data in files.items() if embedded_captions(data)] == ["long_description.jpg"]
    assert metadata_of(files["Canon_40D.jpg"]).facts == Facts("2008-05-30T15:56:01", "Canon EOS 40D", 100, 68)
    iphone = Facts("2021-04-11T15:47:53", "Apple iPhone 11 Pro Max", 2566, 3313)
    assert metadata_of(files["IMG_5195.HEIC"]).facts == iphone
    assert load_picture(files["samplefilehub.heif"]).size == (640, 426)
