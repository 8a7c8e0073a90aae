"""Turning Pillow's many pixel formats into 8-bit sRGB."""

import io
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from PIL import Image, ImageCms

_DEEP_GREY = frozenset({"I", "F", "I;16", "I;16L", "I;16B", "I;16N"})
_STRIP_PIXELS = 4_000_000


def reduced_rgb(image: Image.Image, factor: int) -> Image.Image:
    """A new RGB image, `factor` times smaller, with transparency over white and no metadata."""
    if image.mode in ("RGB", "L", "CMYK") and not image.has_transparency_data:
        small = image.reduce(factor)
    else:
        small = _reduce_by_strips(image, factor)
    profile = image.info.get("icc_profile")
    transform = _transform_to_srgb(profile, small.mode) if isinstance(profile, bytes) else None
    if transform:
        small = transform.apply(small)
    elif small.mode != "RGB":
        small = small.convert("RGB")
    small.info = {}
    return small


def _reduce_by_strips(image: Image.Image, factor: int) -> Image.Image:
    """Converting a strip at a time avoids several full-size copies of a large scan."""
    levels = _black_and_white(image) if image.mode in _DEEP_GREY else None
    small = Image.new("RGB", (-(-image.width // factor), -(-image.height // factor)))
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
    """Files do not say which range they use, so take the smallest usual one that holds their values."""
    low = high = 0.0
    for _, strip in _strips(image):
        values = np.asarray(strip)
        values = values[np.isfinite(values)]
        low, high = min(low, float(values.min(initial=0))), max(high, float(values.max(initial=0)))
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
    if mode == "L":
        return None
    try:
        source = ImageCms.ImageCmsProfile(io.BytesIO(profile))
        if "srgb" in (source.profile.profile_description or "").lower():
            return None
        # Without its one-pixel cache a transform has no state, so threads can share it.
        flags = ImageCms.Flags.NOCACHE
        return ImageCms.buildTransform(source, ImageCms.createProfile("sRGB"), mode, "RGB", flags=flags)
    except (OSError, ValueError, ImageCms.PyCMSError):
        return None
