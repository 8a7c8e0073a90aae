"""One side of a collection, its pictures or its texts, as the rows that a search orders."""

from functools import cached_property

import numpy as np

from spcmfh_app.hashing.index import HammingIndex
from spcmfh_app.library.catalogue import Catalogue
from spcmfh_app.library.vectors import CodeTable


class Stacks:
    """Rows that are copies of each other."""

    def __init__(self, labels: np.ndarray) -> None:
        """Copies have equal labels."""
        self._labels = labels
        order = np.argsort(labels, kind="stable")
        is_like_next = labels[order][1:] == labels[order][:-1]
        has_copy = np.zeros(len(labels), bool)
        has_copy[1:] |= is_like_next
        has_copy[:-1] |= is_like_next
        self._rows = order[has_copy]
        self._sorted = labels[self._rows]
        _, self._starts, self._sizes = np.unique(self._sorted, return_index=True, return_counts=True)

    def covered(self, keys: np.ndarray) -> np.ndarray:
        """All rows of each stack but the first with its lowest key."""
        if not len(self._rows):
            return self._rows
        ranks = keys[self._rows].astype(np.int64) * len(keys) + self._rows
        return self._rows[ranks != np.repeat(np.minimum.reduceat(ranks, self._starts), self._sizes)]

    def with_row(self, row: int) -> np.ndarray:
        label = self._labels[row]
        begin, end = self._sorted.searchsorted(label), self._sorted.searchsorted(label, "right")
        return self._rows[begin:end] if end > begin else np.array([row])


class Side:
    """A row for each picture or caption, by rising id, also for those that have no code yet."""

    def __init__(self, catalogue: Catalogue, is_text: bool, table: CodeTable | None) -> None:
        self.is_text, self._catalogue, self._table = is_text, catalogue, table
        if is_text:
            self.ids = np.flatnonzero(catalogue.owners)
            self.item_ids = catalogue.owners[self.ids]
        else:
            self.ids = self.item_ids = np.flatnonzero(catalogue.stored & ~catalogue.texts)
        self.codes, self.has_code = np.zeros((len(self.ids), 0), np.uint8), np.zeros(len(self.ids), bool)
        if table and np.array_equal(table.ids, self.ids):
            self.codes, self.has_code = table.codes, ~self.has_code
        elif table:
            self.has_code = np.isin(self.ids, table.ids)
            self.codes = np.zeros((len(self.ids), table.codes.shape[1]), np.uint8)
            self.codes[self.has_code] = table.codes[np.isin(table.ids, self.ids)]

    @cached_property
    def index(self) -> HammingIndex:
        return HammingIndex(self.codes)

    @cached_property
    def stacks(self) -> Stacks:
        """A tag that hundreds of pictures share is one result, as the copies of a picture are."""
        if not self.is_text:
            return Stacks(self._catalogue.originals[self.ids])
        if self._table and len(self._table.ids) == len(self.ids) and self.has_code.all():
            return Stacks(self._table.text_keys)
        return Stacks(self._catalogue.first_with_text[self.ids])
