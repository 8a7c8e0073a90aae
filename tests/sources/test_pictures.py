import io
import struct

import numpy as np
import pytest
from PIL import ExifTags, Image, ImageFile

from spcmfh_app.sources.pictures import PictureError, load_picture
from tests.sources.helpers import saved

# Four different corners show any turn or mirroring.
CORNERS = np.array([[(200, 40, 40), (40, 200, 40)], [(40, 40, 200), (255, 255, 255)]], np.uint8)
PLAIN = Image.fromarray(CORNERS).resize((96, 64), Image.Resampling.NEAREST)


def assert_looks_like(data, twin, tolerance=4):
    loaded = load_picture(data)
    assert (loaded.mode, loaded.size) == ("RGB", twin.size)
    assert np.abs(np.asarray(loaded, int) - np.asarray(twin.convert("RGB"), int)).mean() <= tolerance


@pytest.mark.parametrize("format", ["JPEG", "PNG", "WEBP", "AVIF", "TIFF", "BMP", "GIF"])
def test_formats_are_told_by_content(tmp_path, format):
    path = tmp_path / "picture.jpg"
    path.write_bytes(saved(PLAIN, format))
    assert_looks_like(path, PLAIN)


def test_heic():
    buffer = io.BytesIO()
    pytest.importorskip("pillow_heif").from_pillow(PLAIN).save(buffer)
    assert_looks_like(buffer.getvalue(), PLAIN)


@pytest.mark.parametrize("format", ["JPEG", "PNG", "WEBP", "TIFF", "AVIF"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_rotation(format, orientation):
    upright = np.asarray(PLAIN)
    turned = upright.swapaxes(0, 1)
    stored = [upright, upright[:, ::-1], upright[::-1, ::-1], upright[::-1]]
    stored += [turned, turned[::-1], turned[::-1, ::-1], turned[:, ::-1]]
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    assert_looks_like(saved(Image.fromarray(stored[orientation - 1]), format, exif=exif), PLAIN)


@pytest.mark.parametrize(("mode", "format"), [("CMYK", "JPEG"), ("CMYK", "TIFF"), ("RGBA", "PNG")])
def test_colour_modes(mode, format):
    assert_looks_like(saved(PLAIN.convert(mode), format), PLAIN)


@pytest.mark.parametrize(
    ("dtype", "white", "format"), [("u2", 65535, "PNG"), ("u2", 4095, "TIFF"), ("f4", 1, "TIFF")]
)
def test_deep_grey(dtype, white, format):
    grey = PLAIN.convert("L")
    deep = Image.fromarray((np.asarray(grey) / 255 * white).astype(dtype))
    assert_looks_like(saved(deep, format), grey, tolerance=0.5)


@pytest.mark.parametrize("format", ["PNG", "GIF", "TIFF"])
def test_transparency_lies_over_white(format):
    clear = PLAIN.convert("RGBA")
    clear.paste((0, 0, 0, 0), (48, 32, 96, 64))
    assert_looks_like(saved(clear, format), PLAIN, tolerance=0)


@pytest.mark.parametrize("format", ["GIF", "PNG", "WEBP", "TIFF"])
def test_an_animation_gives_its_first_frame(format):
    assert_looks_like(saved(PLAIN, format, save_all=True, append_images=[PLAIN.rotate(180)]), PLAIN)


def test_a_given_image_is_left_as_it_is():
    image = PLAIN.copy()
    load_picture(image).paste("black", (0, 0, 96, 64))
    assert image.tobytes() == PLAIN.tobytes()


def test_a_200_megapixel_jpeg_is_decoded_at_an_eighth(monkeypatch):
    # With a restart marker after each row of blocks, one encoded row can be repeated to any height.
    strip = saved(Image.new("RGB", (25_000, 32), (200, 40, 40)), "JPEG", restart_marker_rows=1)
    frame, scan = strip.index(b"\xff\xc0"), strip.index(b"\xff\xda") + 14
    row = strip[scan : strip.index(b"\xff\xd0", scan)]
    rows = b"".join(row + bytes([0xFF, 0xD0 + n % 8]) for n in range(499)) + row
    panorama = strip[: frame + 5] + struct.pack(">H", 8000) + strip[frame + 7 : scan] + rows + b"\xff\xd9"
    decoded, prepare = [], ImageFile.ImageFile.load_prepare
    monkeypatch.setattr(
        ImageFile.ImageFile, "load_prepare", lambda im: (decoded.append(im.size), prepare(im))
    )
    assert_looks_like(panorama, Image.new("RGB", (782, 250), (200, 40, 40)))
    assert decoded == [(3125, 1000)]


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"", "the file is empty"),
        (b"<html>Not found</html>", "not a picture"),
        (saved(PLAIN, "PPM"), "not a picture in a supported format"),
        (saved(PLAIN, "JPEG")[:-100], "cut short"),
        (saved(PLAIN, "PNG")[:-60], "cut short"),
    ],
    ids=["empty", "html", "ppm", "jpeg", "png"],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(tmp_path, data, reason):
    (tmp_path / "bad.jpg").write_bytes(data)
    with pytest.raises(PictureError, match=rf"bad\.jpg: .*{reason}"):
        load_picture(tmp_path / "bad.jpg")


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(PictureError, match=r"gone\.jpg"):
        load_picture(tmp_path / "gone.jpg")
