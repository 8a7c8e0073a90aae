"""The training items on which settings are judged. Every tuned method of a comparison gets the same ones."""

import numpy as np

MIN_TUNING_ITEMS = 40
_MAX_TUNING_ITEMS = 2000
_HELD_BACK_SHARE = 0.25


def draw(
    items: np.ndarray, rows: np.ndarray, count: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The rows of up to `count` random items, and the other rows."""
    chosen = np.isin(items[rows], rng.permutation(np.unique(items[rows]))[:count])
    return rows[chosen], rows[~chosen]


def hold_back(
    items: np.ndarray, rows: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray] | None:
    """The rows to judge by and the rows to train trials on, or None where the items are too few."""
    n_items = min(len(np.unique(items[rows])), _MAX_TUNING_ITEMS)
    if n_items < MIN_TUNING_ITEMS:
        return None
    return draw(items, draw(items, rows, n_items, rng)[0], round(_HELD_BACK_SHARE * n_items), rng)
