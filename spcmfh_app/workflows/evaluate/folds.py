"""Divide a data set into training rows, queries and a database. The rows of one item stay together."""

import numpy as np

from spcmfh_app.errors import InputError
from spcmfh_app.hashing.held_back import draw
from spcmfh_app.sources.features import Dataset, Split
from spcmfh_app.workflows.evaluate.settings import Settings

PAPER_TRAIN_SIZE = 2000
_MIN_UNSEEN_ITEMS = 200


def item_ids(dataset: Dataset) -> np.ndarray:
    """For each row, the number of its item."""
    if dataset.groups is None:
        return np.arange(len(dataset))
    return np.unique(dataset.groups, return_inverse=True)[1]


def count_items(items: np.ndarray, rows: np.ndarray) -> int:
    return len(np.unique(items[rows]))


def draw_split(dataset: Dataset, items: np.ndarray, settings: Settings, rng: np.random.Generator) -> Split:
    """The database still holds the training items: `database_rows` narrows it."""
    if settings.split == "file":
        assert dataset.split is not None
        pool, query, database = dataset.split.train, dataset.split.query, dataset.split.database
        return Split(draw(items, pool, settings.train_size or len(pool), rng)[0], query, database)

    n_items = int(items.max()) + 1
    n_queries = max(1, round(settings.queries * n_items if settings.queries < 1 else settings.queries))
    n_left = n_items - n_queries
    if n_left < 2:
        raise InputError(
            f"{dataset.name} has {n_items:,} items: too few for {n_queries:,} queries and training."
        )
    query, database = draw(items, np.arange(len(dataset)), n_queries, rng)
    default_size = PAPER_TRAIN_SIZE
    if settings.unseen and not settings.by_item and n_left < PAPER_TRAIN_SIZE + _MIN_UNSEEN_ITEMS:
        default_size = max(2, n_left // 2)
    return Split(draw(items, database, settings.train_size or default_size, rng)[0], query, database)


def database_rows(split: Split, items: np.ndarray, settings: Settings) -> np.ndarray:
    if settings.by_item:  # a query's partner is the only relevant item, so it must be there
        return split.query
    if not settings.unseen:
        return split.database
    unseen = split.database[~np.isin(items[split.database], items[split.train])]
    if not len(unseen):
        raise InputError("Training takes the whole database, so none of it is unseen: train on fewer items.")
    return unseen
