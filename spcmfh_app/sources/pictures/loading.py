"""Loading a picture as a person would see it."""

import os
import threading
from contextlib import nullcontext

from PIL import ExifTags, Image

from spcmfh_app.sources.limits import MAX_JPEG_PIXELS, MAX_PICTURE_BYTES, MAX_PICTURE_PIXELS, MAX_PICTURE_SIDE
from spcmfh_app.sources.pictures.colour import reduced_rgb
from spcmfh_app.sources.pictures.formats import open_pixels, take_apart
from spcmfh_app.sources.pictures.jpeg import with_other_endings
from spcmfh_app.sources.pictures.parts import Parts
from spcmfh_app.sources.pictures.raw import develop
from spcmfh_app.sources.reading import PictureError, UnreadableError, read_bytes

_TO_UPRIGHT = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
# Large pictures are decoded one at a time, so that memory does not grow with the number of threads.
_LARGE_PIXELS = 40_000_000
_large_picture = threading.Lock()


def read_picture_file(path: str | os.PathLike[str]) -> bytes:
    try:
        return read_bytes(path, MAX_PICTURE_BYTES)
    except UnreadableError as error:
        raise PictureError(error.name, error.reason) from error


def load_picture(
    source: str | os.PathLike[str] | bytes | Image.Image, min_side: int = 224, *, name: str | None = None
) -> Image.Image:
    """A new, upright, 8-bit RGB image, reduced by a whole factor while its shorter side keeps `min_side`.

    A file gives its first frame; an `Image` gives its current one and is left as it is.
    """
    if isinstance(source, str | os.PathLike):
        name = name or os.fspath(source)
        source = read_picture_file(source)
    name = name or "the picture"
    min_side = max(1, min_side)
    try:
        if isinstance(source, Image.Image):
            _check_size(source.size, MAX_PICTURE_PIXELS, name)
            return _load_image(source, min_side)
        return _load_file(take_apart(source, name), min_side, name)
    except PictureError:
        raise
    except Image.DecompressionBombError as error:
        raise PictureError(name, "it has more pixels than the limit of its decoder") from error
    except MemoryError as error:
        raise PictureError(name, "there is not enough memory to decode it") from error
    except Exception as error:  # decoders raise nearly every kind of exception on damaged data
        cause = "the file is cut short" if "truncated" in str(error).lower() else "the file is damaged"
        raise PictureError(name, cause) from error


def _load_file(parts: Parts, min_side: int, name: str) -> Image.Image:
    if parts.format == "RAW":
        small = _reduced(_developed(parts, name), min_side, parts)
    else:
        try:
            small = _decode(parts.pixels, parts, min_side, name)
        except OSError as error:
            if parts.format != "JPEG":
                raise
            small, other = (_decode(each, parts, min_side, name) for each in with_other_endings(parts.pixels))
            if small.tobytes() != other.tobytes():
                raise error from None
    return small if parts.is_turned else _upright(small, parts.orientation)


def _developed(parts: Parts, name: str) -> Image.Image:
    if parts.size is None:
        raise PictureError(name, "this RAW file is damaged, or of an unknown camera and without a preview")
    _check_size(parts.size, MAX_PICTURE_PIXELS, name)
    with _large_picture:
        return develop(parts.pixels)


def _decode(data: bytes, parts: Parts, min_side: int, name: str) -> Image.Image:
    with open_pixels(parts.format, data) as image:
        pixels = image.width * image.height
        # A progressive JPEG holds all its coefficients in memory, however small it is decoded.
        streams = image.format == "JPEG" and not image.info.get("progressive")
        _check_size(image.size, MAX_JPEG_PIXELS if streams else MAX_PICTURE_PIXELS, name)
        if image.format == "JPEG":
            image.draft(None, (min_side, min_side))
            _check_size(image.size, MAX_PICTURE_PIXELS, name)
        if streams:
            pixels = image.width * image.height
        with _large_picture if pixels > _LARGE_PIXELS else nullcontext():
            if image.format == "TIFF":  # given its memory, it does not apply the host program's pixel limit
                stored = image.size[::-1] if parts.orientation > 4 else image.size
                image.im = Image.new(image.mode, stored, None).im
            return _reduced(image, min_side, parts)


def _check_size(size: tuple[int, int], limit: int, name: str) -> None:
    width, height = size
    if not width or not height:
        raise PictureError(name, "it has no pixels")
    if width * height > limit:
        raise PictureError(name, f"at {width:,} × {height:,} it is over the limit of {_megapixels(limit)}")
    if max(width, height) > MAX_PICTURE_SIDE:
        raise PictureError(name, f"one side is over the limit of {MAX_PICTURE_SIDE:,} pixels")


def _megapixels(pixels: int) -> str:
    return f"{pixels // 10**6:,} megapixels"


def _reduced(image: Image.Image, min_side: int, parts: Parts) -> Image.Image:
    image.load()
    return reduced_rgb(image, max(1, min(image.size) // min_side), parts.profile, parts.gamma)


def _load_image(image: Image.Image, min_side: int) -> Image.Image:
    image.load()  # first, as Pillow turns a TIFF upright while loading it and then drops the tag
    small = reduced_rgb(image, max(1, min(image.size) // min_side), image.info.get("icc_profile"))
    try:
        return _upright(small, image.getexif().get(ExifTags.Base.Orientation, 1))
    except Exception:  # damaged EXIF is no reason to refuse sound pixels
        return small


def _upright(image: Image.Image, orientation: int) -> Image.Image:
    return image.transpose(_TO_UPRIGHT[orientation]) if orientation in _TO_UPRIGHT else image
