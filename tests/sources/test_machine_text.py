"""What programs write is dropped, and what people write is kept, however alike the two look."""

import pytest
from PIL import Image, PngImagePlugin

from spcmfh_app.sources.metadata import settle_captions
from tests.sources.helpers import captions_in, embedded_captions, exif, make, metadata_of, saved, xmp

IMAGE = Image.new("RGB", (16, 16))


def frame(shade=0, typed=None, comment=None, **tags):
    extra = {"xmp": xmp(typed).encode()} if typed else {}
    return saved(Image.new("L", (8, 8), 20 * shade), "JPEG", exif=exif(**tags), comment=comment, **extra)


def settled(*frames):
    wordings = {f"{n}/a.jpg": metadata_of(data).wording for n, data in enumerate(frames)}
    return [each.embedded for each in settle_captions(wordings).values()]


@pytest.mark.parametrize(
    "text",
    [
        "OLYMPUS DIGITAL CAMERA   ",
        "SONY DSC",
        "GEDSC DIGITAL CAMERA",
        "Acme Trail Camera",
        "X100",
        "IMG_0042",
        "DCIM\\100GOPRO",
        "Created with GIMP",
        "Processed with VSCO with a6 preset",
        "Shot on OnePlus",
        "Exif_JPEG_420",
        "oplus_32",
        "rhdr",
        "smacap_Bright",
        "Lavc58.134.100",
        "Intel(R) JPEG Library, version [1.51.12.44]",
        "File written by Adobe Photoshop¨ 5.2",
        "Optimized by JPEGmini 3.14.2 0x5f3a",
        "CREATOR: gd-jpeg v1.0 (using IJG JPEG v62), default quality",
        "Compressed by jpeg-recompress",
        "SceneType: 2; aeMode: 1; touch: (0, 0); lens: wide",
        '{"filter": "none", "zoom": 1}',
    ],
)
def test_what_cameras_and_encoders_write_is_dropped(text):
    assert embedded_captions(frame(ImageDescription=text.encode(), Make="Acme", Model="X100")) == []
    assert embedded_captions(frame(typed=text, comment=text, Make="Acme", Model="X100")) == []


@pytest.mark.parametrize(
    "text",
    [
        "My old digital camera",
        "Dad with his Nikon",
        "A Kodak camera",
        "Leica M6",
        "Picture of a dog",
        "Tram 28 at 10:30",
        "Train: 10:30, platform: 4, all of us waiting in the rain",
        "Front: Ann; back: Bob; right: Cy",
        "Made by Grandma",
        "Shot in Paris",
        "Game trail",
        "Lynx",
        "gym",
        "B-17",
        "A380",
        "Rome -- the forum (2019)",
        "HAPPY BIRTHDAY",
        "小猫2019年",
    ],
)
def test_what_people_write_is_kept(text):
    assert embedded_captions(frame(ImageDescription=text.encode(), Make="Acme", Model="X100")) == [text]
    assert embedded_captions(frame(typed=text, Make="Acme", Model="X100")) == [text]


def test_text_on_all_of_a_cameras_frames_is_the_cameras():
    stamped = [frame(n, ImageDescription="Keep the woods wild", Model="W1") for n in range(4)]
    described = frame(ImageDescription="Badger", Model="W1")
    elsewhere = frame(ImageDescription="Keep the woods wild", Model="X100")
    assert settled(*stamped, described, elsewhere) == [[]] * 4 + [["Badger"], ["Keep the woods wild"]]
    assert settled(*(frame(n, comment="Squeezed by Tinyfy") for n in range(3))) == [[]] * 3


def test_text_that_a_person_gave_to_many_pictures_is_kept():
    some = [frame(n, ImageDescription="Crete", Model="W1") for n in range(3)]
    assert settled(*some, frame(Model="W1"))[0] == ["Crete"]
    assert settled(*[some[0]] * 3)[0] == ["Crete"]
    assert settled(*(frame(n, "Crete", ImageDescription="Crete", Model="W1") for n in range(3)))[0] == [
        "Crete"
    ]


@pytest.mark.parametrize(
    "text",
    [
        "a copper robot\nNegative prompt: blurry,\nwatermark\nSteps: 20, Sampler: Euler a, Seed: 3",
        "a copper robot\r\nSteps: 20, Sampler: Euler a, Seed: 3",
        "a (copper:1.3) robot, <lora:metal:0.8>",
        "a copper robot --no rust --ar 16:9 Job ID: 0a1b2c3d-0000-4000-8000-00000000a001",
        "<start> a copper robot <end>",
    ],
)
def test_a_prompt_is_the_caption_without_its_settings(tmp_path, text):
    info = PngImagePlugin.PngInfo()
    info.add_text("parameters", text)
    make(tmp_path, "b.jpg", files={"a.png": saved(IMAGE, "PNG", pnginfo=info), "b.txt": text})
    assert captions_in(tmp_path) == {"a.png": ["a copper robot"], "b.jpg": ["a copper robot"]}


@pytest.mark.parametrize(
    "keywords",
    [
        ["darktable|style|film", "river"],
        ["darktable", "exported", "format", "nef", "river"],
        ["_Digikam_Internal_Tags_|Pick Label None", "geo:lat=51.5", "river"],
    ],
)
def test_bookkeeping_tags_are_no_keywords(keywords):
    assert embedded_captions(saved(IMAGE, "JPEG", xmp=xmp("", *keywords).encode())) == ["river"]


@pytest.mark.parametrize(
    "boxes",
    [
        "3 0.1 0.2 0.3 0.4 0.5 0.6\n",
        "Car 0.00 0 -1.58 587.01 173.33 614.12 200.12 1.65 1.67 3.64 -0.65 1.71 46.70 -1.59\n",
        "imagesource:aerial\ngsd:0.1\n" + "10 20 30 20 30 40 10 40 ship 0\n" * 2,
        "684,8,273,116,0,0,0,0\n",
        "dog 12 40 200 180\n",
    ],
)
def test_boxes_are_no_captions(tmp_path, boxes):
    make(tmp_path, "images/1.jpg", files={"labels/1.txt": boxes})
    assert captions_in(tmp_path) == {}
