"""Choosing the few rows that stand best for all the others."""

import heapq

import numpy as np

from spcmfh_app.hashing.functions import unit_rows


def covering(rows: np.ndarray, covered: np.ndarray, count: int) -> list[int]:
    """Up to `count` of `rows`, the most telling first, given that the rows of `covered` are chosen already.

    Each raises the most the sum, over all rows, of the cosine to the nearest chosen one: the aim of k-means,
    met greedily, so that any first few are a good choice too. A copy of a chosen row is never chosen.
    """
    if not len(rows):
        return []
    # Half the mean, so that what all rows share counts for less, and yet a single row keeps a direction.
    centre = np.concatenate([rows, covered]).mean(axis=0, dtype=np.float32) / 2
    rows, covered = (unit_rows(each.astype(np.float32) - centre) for each in (rows, covered))
    cosines = rows @ rows.T
    nearest = (rows @ covered.T).max(axis=1, initial=-1)

    def gain(row: int) -> float:
        return float(np.maximum(cosines[row] - nearest, 0).sum())

    # A gain only ever falls, so most need not be computed again.
    queue = sorted((-gain(row), row) for row in range(len(rows)))
    chosen: list[int] = []
    while queue and len(chosen) < count:
        row = heapq.heappop(queue)[1]
        entry = -gain(row), row
        if queue and entry > queue[0]:
            heapq.heappush(queue, entry)
        elif nearest[row] < 0.9999:
            chosen.append(row)
            np.maximum(nearest, cosines[row], out=nearest)
    return chosen
