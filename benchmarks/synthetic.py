"""Synthetic data: image-tag pairs with the shape of NUS-WIDE, and articles in several languages."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

N_CLASSES = 10
IMAGE_WORDS, TAGS = 500, 1000
_TOPICS_PER_CLASS = 20
_HIDDEN = 32
_WORDS_PER_IMAGE, _TAGS_PER_ITEM = 300, 12
_CHUNK = 8192


def clustered_pairs(n_pairs: int, seed: int = 0) -> tuple[list[np.ndarray], np.ndarray]:
    """Two float32 views with rows of length 1, and a boolean label matrix.

    An item mixes a topic of one class, and half of the time a topic of a second class, with noise as large
    as the spread of the topics, so the clusters overlap. Words and tags are drawn given that mixture.
    """
    rng = np.random.default_rng(seed)
    classes = rng.standard_normal((N_CLASSES, 1, _HIDDEN))
    topics = 0.6 * classes + 0.8 * rng.standard_normal((N_CLASSES, _TOPICS_PER_CLASS, _HIDDEN))
    loadings = [rng.standard_normal((_HIDDEN, width)) / np.sqrt(_HIDDEN) for width in (IMAGE_WORDS, TAGS)]
    images, tags = (np.empty((n_pairs, width), np.float32) for width in (IMAGE_WORDS, TAGS))
    labels = np.zeros((n_pairs, N_CLASSES), bool)

    def counts(hidden: np.ndarray, loading: np.ndarray, total: int) -> np.ndarray:
        rates = np.exp(hidden @ loading)
        return rng.multinomial(total, rates / rates.sum(axis=1, keepdims=True))

    for start in range(0, n_pairs, _CHUNK):
        rows = np.arange(start, min(start + _CHUNK, n_pairs))
        first, second = rng.integers(N_CLASSES, size=(2, len(rows)))
        second = np.where(rng.random(len(rows)) < 0.5, first, second)
        labels[rows, first] = labels[rows, second] = True
        chosen = topics[np.stack([first, second]), rng.integers(_TOPICS_PER_CLASS, size=len(rows))]
        hidden = chosen.mean(axis=0) + rng.standard_normal((len(rows), _HIDDEN))
        images[rows] = _unit(counts(0.4 * hidden, loadings[0], _WORDS_PER_IMAGE))
        tags[rows] = _unit(counts(1.2 * hidden, loadings[1], _TAGS_PER_ITEM) > 0)
    return [images, tags], labels


def word_counts(
    n_items: int, widths: Sequence[int], n_classes: int = 6, seed: int = 0
) -> tuple[list[sparse.csr_array], np.ndarray]:
    """Sparse counts in a vocabulary per view, and a class per item.

    Common words fill most of an article. The rest follow its class, and stories that cut across the classes.
    """
    rng = np.random.default_rng(seed)
    classes = rng.integers(n_classes, size=n_items)
    n_stories = 10 * n_classes
    is_typical = rng.random(n_items) < 0.6
    stories = np.where(
        is_typical, 10 * classes + rng.integers(10, size=n_items), rng.integers(n_stories, size=n_items)
    )
    lengths = rng.lognormal(4.0, 0.7, n_items)
    views = []
    for width in widths:
        common = 1 / np.arange(5, width + 5)
        by_class, by_story = (rng.dirichlet(np.full(width, 0.02), count) for count in (n_classes, n_stories))
        rates = 0.75 * common / common.sum() + 0.05 * by_class[classes] + 0.2 * by_story[stories]
        bursts = rng.gamma(0.5, 2, rates.shape)
        views.append(sparse.csr_array(rng.poisson(lengths[:, None] * rates * bursts).astype(np.float64)))
    return views, classes


def _unit(rows: np.ndarray) -> np.ndarray:
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)
