"""How `HammingIndex` lays out codes: in tiles of shape (words, LANES).

Word w of LANES consecutive codes is thus one vector of the processor.
"""

import numpy as np

LANES = 32
_CACHE_LINE = 64


def as_words(codes: np.ndarray) -> np.ndarray:
    """A contiguous copy in 64-bit words, padded with zeros."""
    words = np.zeros((len(codes), -(-codes.shape[1] // 8)), np.uint64)
    words.view(np.uint8)[:, : codes.shape[1]] = codes
    return words


def tile_count(n_codes: int) -> int:
    return -(-n_codes // LANES)


def blank_tiles(n_tiles: int, n_words: int) -> np.ndarray:
    """Aligned, because a vector that straddles two cache lines costs two loads."""
    size = n_tiles * n_words * LANES
    memory = np.zeros(size + _CACHE_LINE // 8, np.uint64)
    skipped = -memory.ctypes.data % _CACHE_LINE // 8
    return memory[skipped : skipped + size].reshape(n_tiles, n_words, LANES)


def write_codes(tiles: np.ndarray, first_id: int, words: np.ndarray) -> None:
    tile, lane = np.divmod(np.arange(first_id, first_id + len(words)), LANES)
    tiles[tile, :, lane] = words
