"""The two forms in which a collection stores a row of features: float16, and a byte for each value."""

import numpy as np

_HALF = np.dtype("<f2")
_MARK = b"\xff\xff"  # not a number in float16, so no row of the other form starts with it
_LEVELS = 127
_SIGNED = np.arange(256, dtype=np.uint8).view(np.int8) / np.float32(_LEVELS)
_SHARE_OF_PEAK = _SIGNED * np.abs(_SIGNED)


def exact_blob(row: np.ndarray) -> bytes:
    return row.astype(_HALF).tobytes()


def compact_blob(row: np.ndarray) -> bytes:
    """Levels are spaced by the square root, so that one outlier, as in CLIP, does not coarsen the rest."""
    values = row.astype(_HALF).astype(np.float32)
    peak = np.abs(values).max()
    levels = np.rint(_LEVELS * np.sign(values) * np.sqrt(np.abs(values) / (peak or 1)))
    return _MARK + exact_blob(peak) + levels.astype(np.int8).tobytes()


def from_blob(blob: bytes) -> np.ndarray:
    """A float16 row, from either form."""
    if not blob.startswith(_MARK):
        return np.frombuffer(blob, _HALF)
    peak = np.frombuffer(blob, _HALF, count=1, offset=2)
    return (peak * _SHARE_OF_PEAK).astype(_HALF).take(np.frombuffer(blob, np.uint8, offset=4))
