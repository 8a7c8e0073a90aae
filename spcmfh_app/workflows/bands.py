"""Sorts the rows of a search into bands, within each of which they go by distance.

From the first to the last, the bands are: the literal matches, the plainest first; the others; those with an
avoided word; those that are too far; and those that are left out. A row's key is its band times the number
of possible distances, plus its distance.
"""

from collections.abc import Sequence

import numpy as np

from spcmfh_app.workflows.literal import WHOLE

_MOST_TERMS_COUNTED = 12
_OTHERS, _AVOIDED, _TOO_FAR, _LEFT_OUT = range(4)  # counted from the end of the literal bands


class Bands:
    """All of it is arithmetic on bytes: choosing by a mask takes ten times as long."""

    def __init__(self, n_rows: int, levels: Sequence[np.ndarray]) -> None:
        """For each term that is looked for, how plainly each row holds it."""
        more, best = np.zeros(n_rows, np.uint8), np.zeros(n_rows, np.uint8)
        for level in levels:
            more += (level > 0) & (best > 0) & (more < _MOST_TERMS_COUNTED)
            np.maximum(best, level, out=best)
        self._n_literal = WHOLE * min(len(levels), _MOST_TERMS_COUNTED + 1)
        self._bands = self._n_literal - (more * np.uint8(WHOLE) + best)
        self._width = 1

    @property
    def others(self) -> np.ndarray:
        """The rows that are no literal matches, or no longer."""
        return self._bands >= self._n_literal

    @property
    def literal_end(self) -> int:
        """The first key that is no literal match's."""
        return self._first_key(_OTHERS)

    @property
    def end(self) -> int:
        """The first key that is no result's."""
        return self._first_key(_TOO_FAR)

    def avoid(self, rows: np.ndarray) -> None:
        self._move(rows, _AVOIDED)

    def cut_off(self, rows: np.ndarray) -> None:
        """They are no results, yet count in the histogram. A literal match is never too far."""
        self._move(rows & self.others, _TOO_FAR)

    def leave_out(self, rows: np.ndarray) -> None:
        self._move(rows, _LEFT_OUT)

    def keys(self, distances: np.ndarray | None, n_bits: int) -> np.ndarray:
        self._width = n_bits + 1
        keys = self._bands.astype(np.min_scalar_type(max(self._first_key(_LEFT_OUT + 1), 2**8)))
        keys *= self._width
        return keys if distances is None else np.add(keys, distances, out=keys)

    def without(self, keys: np.ndarray, rows: np.ndarray) -> np.ndarray:
        kept = keys.copy()
        kept[rows] = self._first_key(_LEFT_OUT)
        return kept

    def by_distance(self, counts: np.ndarray) -> np.ndarray:
        """From the number of rows with each key, that of all but those left out at each distance."""
        size = self._first_key(_LEFT_OUT)
        return np.pad(counts, (0, size))[:size].reshape(-1, self._width).sum(axis=0)

    def _move(self, rows: np.ndarray, band: int) -> None:
        np.maximum(self._bands, rows.view(np.uint8) * np.uint8(self._n_literal + band), out=self._bands)

    def _first_key(self, band: int) -> int:
        return (self._n_literal + band) * self._width
