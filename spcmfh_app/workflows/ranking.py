"""Orders a collection's rows for one query, as far down as someone looks."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spcmfh_app.hashing.functions import unpack_bits

Scores = Callable[[np.ndarray], np.ndarray]  # of rows; the greater comes first
_BYTE_BITS = unpack_bits(np.arange(256, dtype=np.uint8)[:, None]).astype(np.float32)
_SMALLEST_CROWD = 50


class Ranking:
    """By a small whole key, then by a score that is computed only for the rows in view, then by row."""

    def __init__(self, keys: np.ndarray, end: int, scores: Scores) -> None:
        """Rows whose key is `end` or more are left out."""
        self.keys, self.end, self._scores = keys, end, scores
        self.counts = np.bincount(keys, minlength=end)  # of all keys, also those left out
        self._within = np.cumsum(self.counts[:end])

    def __len__(self) -> int:
        return int(self._within[-1])

    def rows(self, begin: int, end: int) -> np.ndarray:
        end = min(end, len(self))
        if end <= begin:
            return np.empty(0, np.intp)
        lowest, highest = np.searchsorted(self._within, [begin, end - 1], side="right").tolist()
        passed = int(self._within[lowest - 1]) if lowest else 0
        rows = np.flatnonzero((self.keys >= lowest) & (self.keys <= highest))
        keys, costs = self.keys[rows], -self._scores(rows)
        # The last key may be that of a million rows, of which few are wanted.
        is_last = keys == highest
        wanted = end - passed - np.count_nonzero(~is_last)
        kept = ~is_last | (costs <= np.partition(costs[is_last], wanted - 1)[wanted - 1])
        return rows[kept][np.lexsort((costs[kept], keys[kept]))][begin - passed : end - passed]


def agreement(codes: np.ndarray, projection: np.ndarray) -> np.ndarray:
    """Of each code with the query's real values, which tells apart codes at one distance."""
    scores = np.zeros(len(codes), np.float32)
    for byte_scores, column in zip(projection.reshape(-1, 8) @ _BYTE_BITS.T, codes.T, strict=True):
        scores += byte_scores[column]
    return scores


@dataclass(frozen=True, eq=False)
class Spread:
    counts: np.ndarray  # of results at each distance from 0 to the code length

    @property
    def chance_begins(self) -> int:
        """From this distance on, unrelated items are common.

        Most items are unrelated to a query, and the far half of them holds no matches. That half gives the
        centre and width of chance. A small collection falls back on coin tosses.
        """
        n_bits, total = len(self.counts) - 1, self.counts.sum()
        centre, width = n_bits / 2, n_bits**0.5 / 2
        if total >= _SMALLEST_CROWD:
            median, upper = np.searchsorted(np.cumsum(self.counts), [0.5 * total, 0.84 * total]).tolist()
            centre, width = median, max(upper - median, width)
        return max(round(centre - 2.5 * width), 1)
