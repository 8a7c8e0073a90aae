import pytest
from PIL import Image, PngImagePlugin

from tests.sources.helpers import embedded_captions, exif, iptc, iptc_records, saved, xmp

IMAGE = Image.new("RGB", (16, 16))


def with_exif(format="JPEG", **tags):
    return saved(IMAGE, format, exif=exif(**tags))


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


FIELDS = [(120, "Un café".encode("cp1252")), (25, b"cup"), (25, b"table")]


def test_iptc():
    assert embedded_captions(saved(IMAGE, "JPEG", extra=iptc(*FIELDS))) == ["Un café", "cup, table"]
    assert embedded_captions(saved(IMAGE, "TIFF", tiffinfo={33723: iptc_records(*FIELDS)})) == [
        "Un café",
        "cup, table",
    ]


@pytest.mark.parametrize(
    ("kind", "block", "expected"),
    [
        ("iptc", iptc_records(*FIELDS), ["Un café", "cup, table"]),
        ("8bim", iptc(*FIELDS)[18:], ["Un café", "cup, table"]),
        ("xmp", xmp("A dog").encode(), ["A dog"]),
        ("APP1", exif(ImageDescription="A dog").tobytes(), ["A dog"]),
    ],
    ids=["iptc", "8bim", "xmp", "exif"],
)
def test_raw_profiles_of_a_png(kind, block, expected):
    info = PngImagePlugin.PngInfo()
    info.add_text(
        f"Raw profile type {kind}", f"\n{kind}\n{len(block):8}\n{block.hex(chr(10), 36)}\n", zip=True
    )
    assert embedded_captions(saved(IMAGE, "PNG", pnginfo=info)) == expected


@pytest.mark.parametrize("format", ["JPEG", "GIF", "PNG"])
def test_comments(format):
    info = PngImagePlugin.PngInfo()
    info.add_text("Comment", "Apples in the loft")
    assert embedded_captions(saved(IMAGE, format, comment="Apples in the loft", pnginfo=info)) == [
        "Apples in the loft"
    ]


@pytest.mark.parametrize(
    ("name", "keyword"), [("hierarchicalSubject", "Birds|Puffin"), ("TagsList", "Birds/Puffin")]
)
def test_each_level_of_a_hierarchy_is_a_keyword(name, keyword):
    packet = xmp("", keyword).replace("dc:subject", f"h:{name}").replace("xmlns:dc", 'xmlns:h="h" xmlns:dc')
    assert embedded_captions(saved(IMAGE, "JPEG", xmp=packet.encode())) == ["Birds, Puffin"]


def test_a_field_that_is_cut_inside_a_character_keeps_the_rest():
    assert embedded_captions(saved(IMAGE, "JPEG", extra=iptc((5, "Старый мост".encode()[:-1])))) == [
        "Старый мос"
    ]


def test_a_damaged_block_does_not_hide_the_others():
    data = saved(IMAGE, "JPEG", exif=exif(ImageDescription="A dog"), xmp=b"<x:xmpmeta")
    assert embedded_captions(data) == ["A dog"]
