"""Turning Pillow's many pixel formats into 8-bit sRGB."""

import io
from collections.abc import Iterator
from functools import lru_cache
from itertools import product

import numpy as np
from PIL import ExifTags, Image, ImageCms

_DEEP_GREY = frozenset({"I", "F", "I;16", "I;16L", "I;16B", "I;16N"})
_STRIP_PIXELS = 4_000_000
_USUAL_GAMMA = (0.35, 0.6)
_SENSOR_WHITES = (255, 1023, 4095, 16383)


def reduced_rgb(image: Image.Image, factor: int, profile: object, gamma: float | None = None) -> Image.Image:
    """A new RGB image, `factor` times smaller, with transparency over white and no metadata."""
    if image.mode in ("RGB", "L", "CMYK") and not image.has_transparency_data:
        small = image.reduce(factor)
    else:
        small = _reduce_by_strips(image, factor)
    transform = _transform_to_srgb(profile, small.mode) if isinstance(profile, bytes) else None
    if transform:
        small = transform.apply(small)
    elif small.mode != "RGB":
        small = small.convert("RGB")
    if gamma and not profile and not _USUAL_GAMMA[0] < gamma < _USUAL_GAMMA[1]:
        small = small.point([round(255 * (level / 255) ** (1 / (2.2 * gamma))) for level in range(256)] * 3)
    small.info = {}
    return small


def _reduce_by_strips(image: Image.Image, factor: int) -> Image.Image:
    """Converting a strip at a time avoids several full-size copies of a large scan."""
    levels = _black_and_white(image) if image.mode in _DEEP_GREY else None
    small = Image.new("L" if levels else "RGB", (-(-image.width // factor), -(-image.height // factor)))
    for top, strip in _strips(image, factor):
        plain = _eight_bit_grey(strip, *levels) if levels else _over_white(strip)
        small.paste(plain.reduce(factor), (0, top // factor))
    return small


def _strips(image: Image.Image, factor: int = 1) -> Iterator[tuple[int, Image.Image]]:
    rows = max(1, _STRIP_PIXELS // (image.width * factor)) * factor
    for top in range(0, image.height, rows):
        yield top, image.crop((0, top, image.width, min(top + rows, image.height)))


def _over_white(image: Image.Image) -> Image.Image:
    if not image.has_transparency_data:
        return image.convert("RGB")
    layer = (image.convert("LA") if image.mode == "La" else image).convert("RGBA")
    paper = Image.new("RGB", image.size, "white")
    paper.paste(layer, mask=layer)
    return paper


def _black_and_white(image: Image.Image) -> tuple[float, float]:
    """The range that the file declares or, where it declares none, the smallest usual one that holds it."""
    if image.format == "PNG":
        return 0, 65535
    darkest, low, high = np.inf, 0.0, 0.0
    for _, strip in _strips(image):
        values = np.asarray(strip)
        if (values := values[np.isfinite(values)]).size:
            darkest, high = min(darkest, float(values.min())), max(high, float(values.max()))
    if image.mode.startswith("I;16"):
        tags = getattr(image, "tag_v2", {})
        declared = tags.get(ExifTags.Base.MaxSampleValue) or (
            2 ** tags.get(ExifTags.Base.BitsPerSample, (16,))[0] - 1,
        )
        # Instruments store fewer bits unscaled, which shows where highlights clip at just their white.
        return 0, high if darkest < high and high in _SENSOR_WHITES else max(high, declared[0])
    low = min(low, darkest)
    for white in (1, 255, 4095, 65535):
        slack = white / 20 if image.mode == "F" else 0  # filters overshoot a little
        if -slack <= low and high <= white + slack:
            return 0, white
    return low, high


def _eight_bit_grey(image: Image.Image, black: float, white: float) -> Image.Image:
    values = np.nan_to_num(np.asarray(image, dtype=np.float64), nan=black, posinf=white, neginf=black)
    grey = np.rint((values - black) * (255 / (white - black))).clip(0, 255).astype(np.uint8)
    if isinstance(clear := image.info.get("transparency"), int):
        grey[values == clear] = 255
    return Image.fromarray(grey)


@lru_cache(maxsize=8)
def _transform_to_srgb(profile: bytes, mode: str) -> ImageCms.ImageCmsTransform | None:
    """None where the profile changes nothing or cannot be used; viewers then show the plain values too."""
    try:
        source = ImageCms.ImageCmsProfile(io.BytesIO(profile))
        # Without its one-pixel cache a transform has no state, so threads can share it.
        flags = ImageCms.Flags.NOCACHE
        transform = ImageCms.buildTransform(source, ImageCms.createProfile("sRGB"), mode, "RGB", flags=flags)
    except (OSError, ValueError, ImageCms.PyCMSError):
        return None
    # Names mislead, so sRGB is told by what it does to a few colours.
    colours = np.array([list(product((32, 128, 224), repeat=3))], np.uint8)
    probe = Image.fromarray(colours).convert(mode)
    change = np.asarray(transform.apply(probe), int) - np.asarray(probe.convert("RGB"), int)
    return transform if mode == "CMYK" or np.abs(change).max() > 3 else None
