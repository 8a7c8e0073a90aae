"""Exact nearest-neighbour search over packed binary codes."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from numbers import Integral
from typing import Any

import numpy as np

from spcmfh_app.cores import usable_cores
from spcmfh_app.errors import InputError
from spcmfh_app.hashing.tiles import LANES, as_words, blank_tiles, tile_count, write_codes

_MAX_CODE_BYTES = np.iinfo(np.uint16).max // 8
_COPIED_ROWS = 2**14
_WORDS_PER_THREAD = 3 * 2**19  # less is scanned sooner than a thread starts
_SORT_ALL_SHARE = 32  # from k = n / 32 up, sorting every distance beats a heap
_SMALL_SCAN = 2**21  # words that NumPy scans in a hundredth of the time that Numba takes to load


class HammingIndex:
    """Holds a copy of (n, bytes) uint8 codes. A code's id is its position, in the order of adding.

    Any number of threads may search and add at once.
    """

    def __init__(self, codes: Any) -> None:
        codes = _check_codes(codes, "The codes")
        self._n_bytes = codes.shape[1]
        self._adding = threading.Lock()
        self._searched_words = 0
        # Replaced as one, so that a search sees tiles and a count that belong together.
        self._contents = (blank_tiles(0, -(-self._n_bytes // 8)), 0)
        self.add(codes)

    def __len__(self) -> int:
        return self._contents[1]

    @property
    def n_bits(self) -> int:
        return 8 * self._n_bytes

    def add(self, codes: Any) -> None:
        codes = _check_codes(codes, "The codes", self._n_bytes)
        with self._adding:
            tiles, count = self._contents
            needed = tile_count(count + len(codes))
            if needed > len(tiles):
                grown = blank_tiles(max(needed, len(tiles) * 5 // 4), tiles.shape[1])
                grown[: len(tiles)] = tiles
                tiles = grown
            for start in range(0, len(codes), _COPIED_ROWS):
                write_codes(tiles, count + start, as_words(codes[start : start + _COPIED_ROWS]))
            self._contents = (tiles, count + len(codes))

    def search(self, query_codes: Any, k: int) -> tuple[np.ndarray, np.ndarray]:
        """int32 distances and int64 ids, each (queries, min(k, len(self))), by distance and then by id."""
        queries = as_words(_check_codes(query_codes, "The query codes", self._n_bytes))
        if not isinstance(k, Integral) or k < 0:
            raise InputError(f"k must be a whole number of 0 or more, not {k!r}.")
        tiles, count = self._contents
        k = min(int(k), count)
        if k == 0 or len(queries) == 0:
            return np.empty((len(queries), k), np.int32), np.empty((len(queries), k), np.int64)
        # Many small searches repay the compiled scan as well as one large search does.
        self._searched_words += count * queries.size
        is_small = self._searched_words <= _SMALL_SCAN
        find = _sort_all if is_small or k * _SORT_ALL_SHARE >= count else _scan
        return find(tiles, count, queries, k)

    def distances(self, query_code: Any) -> np.ndarray:
        """The uint16 distance from one code, (bytes,) or (1, bytes), to every code of the index."""
        query = _check_codes(np.atleast_2d(query_code), "The query code", self._n_bytes)
        if len(query) != 1:
            raise InputError(f"Distances are measured from one query code, not {len(query)}.")
        return _distances(*self._contents, as_words(query), 0)


def _scan(tiles: np.ndarray, count: int, queries: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    from spcmfh_app.hashing.hamming_kernel import ID_BITS, NO_HIT, collect_nearest

    n_threads = _thread_count(count * queries.size)
    # Threads share out the queries, or the codes where there are too few queries to go round.
    by_query = len(queries) >= 4 * n_threads
    batches = _split(len(queries), n_threads if by_query else 1)
    spans = _split(tile_count(count), 1 if by_query else n_threads)
    heaps = np.full((len(spans), len(queries), k), NO_HIT)

    def scan(part: int) -> None:
        span, batch = (0, batches[part]) if by_query else (part, batches[0])
        scratch = np.empty((1, LANES), np.uint16)
        collect_nearest(
            tiles, spans[span].start, spans[span].stop, count, queries[batch], heaps[span, batch], scratch
        )

    _in_threads(scan, n_threads)
    hits = np.sort(np.concatenate(heaps, axis=1), axis=1)[:, :k]
    return (hits >> ID_BITS).astype(np.int32), hits & (2**ID_BITS - 1)


def _sort_all(tiles: np.ndarray, count: int, queries: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    distances, ids = np.empty((len(queries), k), np.int32), np.empty((len(queries), k), np.int64)
    for query in range(len(queries)):
        row = _distances(tiles, count, queries, query)
        ids[query] = np.argsort(row, kind="stable")[:k]
        distances[query] = row[ids[query]]
    return distances, ids


def _distances(tiles: np.ndarray, count: int, queries: np.ndarray, query: int) -> np.ndarray:
    distances = np.empty((tile_count(count), LANES), np.uint16)
    if count * queries.size <= _SMALL_SCAN:
        differing = np.bitwise_count(tiles[: len(distances)] ^ queries[query, :, None])
        differing.sum(axis=1, dtype=np.uint16, out=distances)
    else:
        from spcmfh_app.hashing.hamming_kernel import fill_distances

        fill_distances(tiles, queries, query, distances)
    return distances.ravel()[:count]


def _thread_count(n_words: int) -> int:
    wanted = n_words // _WORDS_PER_THREAD
    return min(usable_cores(), wanted) if wanted > 1 else 1


def _in_threads(work: Callable[[int], None], n_parts: int) -> None:
    """No thread outlives the call, so there is nothing to shut down and forking is safe."""
    if n_parts == 1:
        work(0)
        return
    with ThreadPoolExecutor(n_parts - 1, thread_name_prefix="hamming") as pool:
        others = [pool.submit(work, part) for part in range(1, n_parts)]
        work(0)
        for other in others:
            other.result()


def _split(length: int, n_parts: int) -> list[slice]:
    return [slice(*ends) for ends in pairwise(length * part // n_parts for part in range(n_parts + 1))]


def _check_codes(codes: Any, name: str, n_bytes: int | None = None) -> np.ndarray:
    try:
        array = np.asarray(codes)
    except ValueError as error:
        raise InputError(f"{name} must be an array with rows of one length.") from error
    if array.dtype != np.uint8:
        raise InputError(f"{name} must be bits packed into uint8, not {array.dtype}.")
    if array.ndim != 2 or not 1 <= array.shape[1] <= _MAX_CODE_BYTES:
        raise InputError(f"{name} must have the shape (n, 1 to {_MAX_CODE_BYTES} bytes), not {array.shape}.")
    if n_bytes is not None and array.shape[1] != n_bytes:
        raise InputError(f"{name} must be {8 * n_bytes} bits long like the index, not {8 * array.shape[1]}.")
    return array
