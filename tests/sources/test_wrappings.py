"""A picture whose pixels decode is read, whatever is around them."""

import struct
import subprocess
import sys
import zlib

import numpy as np
import pytest
from PIL import Image, ImageCms, PngImagePlugin

from spcmfh_app.sources.pictures import PictureError, load_picture, picture_digest
from tests.sources.helpers import embedded_captions, metadata_of, saved, xmp

NOISE = Image.fromarray(np.random.default_rng(0).integers(0, 256, (64, 96, 3), np.uint8))
JPEG, PNG = saved(NOISE, "JPEG"), saved(NOISE, "PNG")
TRAILER = b"\0\0Panorama\x12\xffO\x07\x9a\xffc!SEFT"


def segment(marker, body):
    return bytes([0xFF, marker]) + struct.pack(">H", len(body) + 2) + body


def chunk(kind, body, checksum=None):
    return struct.pack(">I4s", len(body), kind) + body + (checksum or zlib.crc32(kind + body).to_bytes(4))


WRAPPED = {
    "lead": (JPEG, b"\xef\xbb\xbf\r\n" + JPEG),
    "stray bytes": (JPEG, JPEG[:20] + b"junk\xff\x00\xff\x01" + JPEG[20:]),
    "bad exif": (JPEG, JPEG[:2] + segment(0xE1, b"Exif\0\0II*\0\xff\xff\xff\x7f") + JPEG[2:]),
    "short profile": (JPEG, JPEG[:2] + segment(0xE2, b"ICC_PROFILE\0") + JPEG[2:]),
    "short adobe": (JPEG, JPEG[:2] + segment(0xEE, b"Adobe") + JPEG[2:]),
    "bad checksum": (PNG, PNG[:33] + chunk(b"tEXt", b"a\0b", b"0000") + PNG[33:]),
    "bad header checksum": (PNG, PNG[:29] + b"0000" + PNG[33:]),
    "bad profile": (PNG, PNG[:33] + chunk(b"iCCP", b"a\0\x09b") + chunk(b"pHYs", b"1") + PNG[33:]),
    "wrong length": (PNG, PNG[:33] + b"\0\0\0\x01tEXtlonger than that" + PNG[33:]),
    "no end": (PNG, PNG[:-12]),
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("fault", WRAPPED)
def test_a_fault_around_the_pixels_does_no_harm(fault):
    sound, faulty = WRAPPED[fault]
    assert load_picture(faulty).tobytes() == load_picture(sound).tobytes()
    assert picture_digest(faulty) == picture_digest(sound)


@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"restart_marker_rows": 1}], ids=str)
@pytest.mark.parametrize("trailer", [b"", TRAILER], ids=["bare", "trailer"])
def test_a_jpeg_needs_all_its_pixels_but_no_end_marker(options, trailer):
    data = saved(NOISE, "JPEG", **options)
    assert load_picture(data[:-2] + trailer).tobytes() == load_picture(data).tobytes()
    cut = data.index(b"\xff\xd1") if "restart_marker_rows" in options else len(data) // 2
    with pytest.raises(PictureError, match=r"cut short|damaged"):
        load_picture(data[:cut] + trailer)


def test_swollen_metadata_hides_neither_pixels_nor_description():
    ancestors = (
        "<photoshop:DocumentAncestors>" + "<rdf:li>1</rdf:li>" * 300_000 + "</photoshop:DocumentAncestors>"
    )
    info = PngImagePlugin.PngInfo()
    info.add_itxt(
        "XML:com.adobe.xmp", xmp("A fair").replace("<dc:subject>", ancestors + "<dc:subject>"), zip=True
    )
    info.add_text("Padding", " " * 40_000_000, zip=True)
    data = saved(NOISE, "PNG", pnginfo=info)
    assert (load_picture(data).tobytes(), embedded_captions(data)) == (NOISE.tobytes(), ["A fair"])


def tiff(*directories, blob):
    """`blob` lies at offset 8. The first directory gets the others as its subdirectories."""
    data, offsets = b"II*\0____" + blob + bytes(len(blob) % 2), []
    for tags in reversed(directories):
        if tags is directories[0] and offsets:
            tags = tags | {330: offsets[0]}
        entries = b""
        for tag, value in sorted(tags.items()):
            if isinstance(value, int):
                entries += struct.pack("<HHII", tag, 4, 1, value)
                continue
            place = struct.pack("<I", len(data)) if len(value) > 4 else value
            entries += struct.pack(
                "<HHI4s", tag, 2 if value.endswith(b"\0") and tag < 1000 else 1, len(value), place
            )
            data += value + bytes(len(value) % 2)
        offsets.append(len(data))
        data += struct.pack("<H", len(tags)) + entries + bytes(4)
    return data[:4] + struct.pack("<I", offsets[-1]) + data[8:]


def dng(*, preview=True, orientation=1):
    sensor = np.full((128, 192), 30_000, "<u2").tobytes()
    own = {271: b"Acme\0", 272: b"R-100\0", 274: orientation, 50706: b"\1\4\0\0"}
    shown = {254: 1, 256: 96, 257: 64, 258: 8, 259: 7, 262: 6, 273: 8 + len(sensor), 277: 3, 279: len(JPEG)}
    mosaic = {254: 0, 256: 192, 257: 128, 258: 16, 259: 1, 262: 32803, 273: 8, 277: 1, 279: len(sensor)}
    mosaic |= {33421: b"\2\0\2\0", 33422: b"\0\1\1\2"}
    return tiff(own | shown, mosaic, blob=sensor + JPEG) if preview else tiff(own | mosaic, blob=sensor)


def test_a_raw_file_shows_its_preview_upright_and_tells_the_size_of_the_shot():
    data = dng(orientation=6)
    assert load_picture(data).tobytes() == load_picture(JPEG).transpose(Image.Transpose.ROTATE_270).tobytes()
    facts = metadata_of(data).facts
    assert (facts.camera, facts.width, facts.height) == ("Acme R-100", 128, 192)
    assert picture_digest(data) == picture_digest(dng())


def test_a_raw_file_without_a_preview_is_developed():
    assert load_picture(dng(preview=False)).size == (96, 64)


def test_a_raw_file_of_an_unknown_camera_gives_its_largest_preview():
    data = b"FUJIFILMCCD-RAW " + bytes(200) + saved(NOISE.resize((16, 8)), "JPEG") + JPEG + bytes(999)
    assert load_picture(data).tobytes() == load_picture(JPEG).tobytes()
    with pytest.raises(PictureError, match=r"a\.srw: this RAW file is damaged"):
        load_picture(b"II*\0" + bytes(60), name="a.srw")


def linear_srgb():
    """The profile of sRGB, with its name, and curves that are straight."""
    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    start = profile.index(b"para", profile.index(b"bTRC") + 60)
    profile[start : start + 16] = b"para" + bytes(8) + struct.pack(">I", 2**16)
    return bytes(profile)


def test_linear_light_is_told_by_the_curve_and_not_the_name():
    dark = Image.new("RGB", (8, 8), (55, 55, 55))
    info = PngImagePlugin.PngInfo()
    info.add(b"gAMA", struct.pack(">I", 100_000))
    for options in ({"icc_profile": linear_srgb()}, {"pnginfo": info}):
        assert load_picture(saved(dark, "PNG", **options)).getpixel((0, 0)) == pytest.approx(
            (128,) * 3, abs=1
        )


@pytest.mark.parametrize("format", ["PNG", "TIFF"])
@pytest.mark.parametrize(("value", "grey"), [(200, 1), (4000, 16), (4095, 16), (4200, 16), (65535, 255)])
def test_a_dark_16_bit_picture_stays_dark(format, value, grey):
    data = saved(Image.fromarray(np.full((8, 8), value, "u2")), format)
    assert load_picture(data).getpixel((0, 0)) == (grey,) * 3


def test_the_host_program_keeps_its_pillow_settings_and_they_do_not_bind_us(tmp_path):
    for format in ("HEIF", "TIFF", "PNG"):
        (tmp_path / format).write_bytes(saved(NOISE, format))
    program = """
import pathlib, sys, warnings
import numpy
from PIL import Image, ImageFile, PngImagePlugin
Image.init()
Image.MAX_IMAGE_PIXELS = 100
def settings():
    limits = Image.MAX_IMAGE_PIXELS, PngImagePlugin.MAX_TEXT_CHUNK, ImageFile.LOAD_TRUNCATED_IMAGES
    return limits, list(warnings.filters), list(Image.OPEN)
before = settings()
from spcmfh_app.sources.pictures import load_picture
assert {load_picture(path).size for path in pathlib.Path(sys.argv[1]).iterdir()} == {(96, 64)}
assert settings() == before
"""
    subprocess.run([sys.executable, "-c", program, tmp_path], check=True)
