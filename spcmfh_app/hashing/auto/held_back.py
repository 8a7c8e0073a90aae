"""How well codes match pairs that training has not seen."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np

from spcmfh_app.hashing.auto.pairs import Pairs

FEWEST_ITEMS = 100  # with fewer, a figure would say nothing
_MOST_HELD_BACK = 1000
_MOST_PAIRS = 5000
FOLDS = 5
_LUCK = 0.7  # by which one caption's log rank changes under any other model


@dataclass(frozen=True)
class Quality:
    """View 0 is called pictures and view 1 texts. A recall is the share with a partner in the `top`."""

    top: int
    pictures: int
    texts: int
    text_to_image: float
    text_to_image_chance: float
    image_to_text: float
    image_to_text_chance: float
    log_rank: float  # of the first partner, over both directions: steadier than recall


def folds(
    pairs: Pairs, count: int, rng: np.random.Generator, fewest: int = FEWEST_ITEMS
) -> list[tuple[Pairs, Pairs]]:
    """Up to five splits into kept and held-back pairs, which share no item. None if items are too few."""
    if pairs.n_items < fewest:
        return []
    order = rng.permutation(pairs.n_items)
    by_pairs = max(_MOST_PAIRS * pairs.n_items // len(pairs.links), 2)
    size = min(pairs.n_items // FOLDS, _MOST_HELD_BACK, by_pairs)
    parts = [slice(fold * size, (fold + 1) * size) for fold in range(min(count, FOLDS))]
    return [(pairs.take(np.delete(order, part)), pairs.take(order[part])) for part in parts]


def subjects(pairs: Pairs) -> list[tuple[Pairs, Pairs]]:
    """Two splits that each hold back one end of the direction in which the texts differ most."""
    texts = pairs.item_means(1)
    texts -= texts.mean(axis=0)
    order = np.argsort(texts @ np.linalg.eigh(texts.T @ texts).eigenvectors[:, -1])
    size = min(pairs.n_items // FOLDS, _MOST_HELD_BACK // 2)
    return [(pairs.take(ends[size:]), pairs.take(ends[:size])) for ends in (order, order[::-1])]


def measure(held_back: Pairs, pictures: np.ndarray, texts: np.ndarray) -> Quality:
    """Takes the projections of the distinct rows, and ranks by Hamming distance with ties at random.

    Further pictures may follow, which no text describes.
    """
    own = held_back.matches(0, 1).toarray()
    matches = np.pad(own, ((0, len(pictures) - len(own)), (0, 0)))
    closeness = _signs(pictures) @ _signs(texts).T
    closeness += np.random.default_rng(0).random(closeness.shape, np.float32)
    # The top 10 of a dozen would flatter any model.
    top = next(
        top
        for top in (10, 5, 1)
        if 10 * top <= (min(own.shape) if len(own) == len(matches) else len(matches)) or top == 1
    )
    to_image, to_text = _ranks(closeness.T, matches.T), _ranks(closeness[: len(own)], own)
    return Quality(
        top,
        len(pictures),
        len(texts),
        float(np.mean(to_image <= top)),
        _chance(matches.T, top),
        float(np.mean(to_text <= top)),
        _chance(own, top),
        float(np.log(to_image).mean() + np.log(to_text).mean()) / 2,
    )


def luck(parts: Sequence[Pairs]) -> float:
    """The gain in log rank that chance alone gives on these held-back pairs."""
    return _LUCK / sum(len(part.rows[1]) for part in parts) ** 0.5


def pooled(qualities: Sequence[Quality]) -> Quality:
    """The mean over splits of one size."""
    top, pictures, texts, *shares = np.mean([astuple(quality) for quality in qualities], axis=0).tolist()
    return Quality(round(top), round(pictures), round(texts), *shares)


def _signs(projections: np.ndarray) -> np.ndarray:
    return np.where(projections > 0, np.float32(1), np.float32(-1))


def _ranks(closeness: np.ndarray, matches: np.ndarray) -> np.ndarray:
    nearest_partner = closeness.max(axis=1, where=matches, initial=-np.inf, keepdims=True)
    return 1 + np.count_nonzero(closeness > nearest_partner, axis=1)


def _chance(matches: np.ndarray, top: int) -> float:
    """That a random order puts a partner in the top."""
    remaining = matches.shape[1] - np.arange(min(top, matches.shape[1]))
    misses = np.maximum(1 - matches.sum(axis=1, keepdims=True) / remaining, 0)
    return float(1 - misses.prod(axis=1).mean())
