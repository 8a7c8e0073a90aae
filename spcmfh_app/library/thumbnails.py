"""The small pictures that a collection keeps. Those of earlier releases are JPEG, and stay so."""

import io

from PIL import Image

_SIDE = 320
_QUALITY = 55  # about half the bytes of a JPEG that looks the same on a card


def make_thumbnail(picture: Image.Image) -> bytes:
    small = picture.copy()
    small.thumbnail((_SIDE, _SIDE), Image.Resampling.BICUBIC)
    buffer = io.BytesIO()
    small.save(buffer, "WEBP", quality=_QUALITY)
    return buffer.getvalue()
