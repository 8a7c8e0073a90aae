"""Loading a picture as a person would see it."""

import io
import os
import threading
import warnings
from contextlib import nullcontext
from functools import cache

from PIL import ExifTags, Image, ImageFile, JpegImagePlugin, UnidentifiedImageError

from spcmfh_app.sources.limits import MAX_JPEG_PIXELS, MAX_PICTURE_BYTES, MAX_PICTURE_PIXELS, MAX_PICTURE_SIDE
from spcmfh_app.sources.pictures.colour import reduced_rgb
from spcmfh_app.sources.reading import UnreadableError, read_bytes

# Only these decoders ever see a user's file, whatever its name says.
_FORMATS = ("PNG", "WEBP", "GIF", "BMP", "TIFF", "AVIF")
_HEIC_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1")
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

# Pillow's settings are process-wide. Its own pixel limit would refuse scans that ours allows, and its
# warnings about damaged metadata name no file and change no pixel.
if Image.MAX_IMAGE_PIXELS is not None:
    Image.MAX_IMAGE_PIXELS = max(Image.MAX_IMAGE_PIXELS, MAX_PICTURE_PIXELS)
warnings.filterwarnings("ignore", category=Image.DecompressionBombWarning)
warnings.filterwarnings("ignore", category=UserWarning, module=r"PIL\.TiffImagePlugin")


class PictureError(UnreadableError):
    """A picture cannot be loaded. `reason` is the cause without the file's name."""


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
            _check_size(source, MAX_PICTURE_PIXELS, name)
            return _as_seen(source, min_side)
        with open_picture(source, name) as image:
            return _decode(image, min_side, name)
    except PictureError:
        raise
    except Image.DecompressionBombError as error:
        raise PictureError(name, f"it is over the limit of {_megapixels(MAX_PICTURE_PIXELS)}") from error
    except MemoryError as error:
        raise PictureError(name, "there is not enough memory to decode it") from error
    except Exception as error:  # decoders raise nearly every kind of exception on damaged data
        cause = "the file is cut short" if "truncated" in str(error).lower() else "the file is damaged"
        raise PictureError(name, cause) from error


def open_picture(data: bytes, name: str) -> ImageFile.ImageFile:
    """Parse the header and metadata, and decode no pixels yet."""
    if not data:
        raise PictureError(name, "the file is empty")
    if data.startswith(b"\xff\xd8\xff"):
        # Not through Image.open, whose pixel limit ignores that a JPEG can be decoded small.
        return JpegImagePlugin.JpegImageFile(io.BytesIO(data))
    heic = data[4:8] == b"ftyp" and data[8:12] in _HEIC_BRANDS and b"avif" not in data[12:40]
    if heic and not _register_heic():
        raise PictureError(name, "HEIC pictures need the heic extra: pip install pillow-heif")
    try:
        return Image.open(io.BytesIO(data), formats=("HEIF",) if heic else _FORMATS)
    except UnidentifiedImageError as error:
        raise PictureError(name, "it is damaged, or not a picture in a supported format") from error


@cache
def _register_heic() -> bool:
    try:
        import pillow_heif
    except ImportError:
        return False
    pillow_heif.register_heif_opener()
    return True


def _decode(image: Image.Image, min_side: int, name: str) -> Image.Image:
    pixels = image.width * image.height
    # A progressive JPEG holds all its coefficients in memory, however small it is decoded.
    streams = image.format == "JPEG" and not image.info.get("progressive")
    _check_size(image, MAX_JPEG_PIXELS if streams else MAX_PICTURE_PIXELS, name)
    if image.format == "JPEG":
        image.draft(None, (min_side, min_side))
        _check_size(image, MAX_PICTURE_PIXELS, name)
    if streams:
        pixels = image.width * image.height
    with _large_picture if pixels > _LARGE_PIXELS else nullcontext():
        return _as_seen(image, min_side)


def _check_size(image: Image.Image, limit: int, name: str) -> None:
    width, height = image.size
    if not width or not height:
        raise PictureError(name, "it has no pixels")
    if width * height > limit:
        raise PictureError(name, f"at {width:,} × {height:,} it is over the limit of {_megapixels(limit)}")
    if max(width, height) > MAX_PICTURE_SIDE:
        raise PictureError(name, f"one side is over the limit of {MAX_PICTURE_SIDE:,} pixels")


def _megapixels(pixels: int) -> str:
    return f"{pixels // 10**6:,} megapixels"


def _as_seen(image: Image.Image, min_side: int) -> Image.Image:
    image.load()  # first, as Pillow turns a TIFF upright while loading it and then drops the tag
    small = reduced_rgb(image, max(1, min(image.size) // min_side))
    try:
        turn = _TO_UPRIGHT.get(image.getexif().get(ExifTags.Base.Orientation, 1))
    except Exception:  # damaged EXIF is no reason to refuse sound pixels
        turn = None
    return small if turn is None else small.transpose(turn)
