import struct

import pytest
from PIL import ExifTags, Image, PngImagePlugin

from tests.sources.helpers import embedded_captions, saved, xmp

IMAGE = Image.new("RGB", (16, 16))


def with_exif(format="JPEG", **tags):
    exif = Image.Exif()
    for name, value in tags.items():
        exif[ExifTags.Base[name]] = value
    return saved(IMAGE, format, exif=exif)


@pytest.mark.parametrize("format", ["JPEG", "PNG", "WEBP", "TIFF", "AVIF"])
def test_exif_description(format):
    assert embedded_captions(with_exif(format, ImageDescription="Un café".encode())) == ["Un café"]


def test_windows_title_and_tags():
    data = with_exif(XPTitle="Собака\0".encode("utf-16-le"), XPKeywords="dog;grass\0".encode("utf-16-le"))
    assert embedded_captions(data) == ["Собака", "dog, grass"]


@pytest.mark.parametrize("format", ["JPEG", "WEBP", "AVIF"])
def test_xmp(format):
    data = saved(IMAGE, format, xmp=xmp("A dog", "pet", "grass").encode())
    assert embedded_captions(data) == ["A dog", "pet, grass"]


def test_png_text_and_xmp_say_the_same_thing_once():
    info = PngImagePlugin.PngInfo()
    info.add_text("Description", "a dog")
    info.add_text("Title", "Rex")
    info.add_itxt("XML:com.adobe.xmp", xmp("A dog"))
    assert embedded_captions(saved(IMAGE, "PNG", pnginfo=info)) == ["A dog", "Rex"]


def test_iptc():
    fields = [(120, "Un café".encode("cp1252")), (25, b"cup"), (25, b"table")]
    iptc = b"".join(struct.pack(">BBBH", 0x1C, 2, tag, len(value)) + value for tag, value in fields)
    block = b"Photoshop 3.0\x008BIM\x04\x04\0\0" + struct.pack(">I", len(iptc)) + iptc
    segment = b"\xff\xed" + struct.pack(">H", len(block) + 2) + block
    assert embedded_captions(saved(IMAGE, "JPEG", extra=segment)) == ["Un café", "cup, table"]


@pytest.mark.parametrize(
    "text",
    ["OLYMPUS DIGITAL CAMERA   ", "SONY DSC", "IMG_0042", "DCIM\\100GOPRO", "Created with GIMP", "X100"],
)
def test_what_cameras_write_is_dropped(text):
    assert embedded_captions(with_exif(ImageDescription=text, Model="X100")) == []


@pytest.mark.parametrize("text", ["My old digital camera", "Picture of a dog", "Tram 28 at 10:30"])
def test_what_people_write_is_kept(text):
    assert embedded_captions(with_exif(ImageDescription=text)) == [text]


def test_a_damaged_block_does_not_hide_the_others():
    exif = Image.Exif()
    exif[ExifTags.Base.ImageDescription] = "A dog"
    assert embedded_captions(saved(IMAGE, "JPEG", exif=exif, xmp=b"<x:xmpmeta")) == ["A dog"]
