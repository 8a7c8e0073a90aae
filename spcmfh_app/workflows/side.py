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
    """A picture's row is its id, and so is a caption's. Rows that are neither are never `present`."""

    def __init__(self, catalogue: Catalogue, is_text: bool, table: CodeTable | None) -> None:
        self.is_text, self._catalogue = is_text, catalogue
        self.item_ids = catalogue.owners if is_text else np.arange(catalogue.size)
        self.present = self.by_row(catalogue.present if is_text else catalogue.present & ~catalogue.texts)
        self.codes = np.zeros((len(self), table.codes.shape[1] if table else 0), np.uint8)
        self.has_code = np.zeros(len(self), bool)
        self._text_keys = -np.arange(len(self) if is_text else 0)
        if table:
            known = table.ids < len(self)
            self.codes[table.ids[known]], self.has_code[table.ids[known]] = table.codes[known], True
            if is_text:
                self._text_keys[table.ids[known]] = table.text_keys[known]
        self.uncoded = np.flatnonzero(self.present & ~self.has_code)

    def __len__(self) -> int:
        return len(self.item_ids)

    def by_row(self, by_item: np.ndarray) -> np.ndarray:
        return by_item[self.item_ids] if self.is_text else by_item

    @cached_property
    def index(self) -> HammingIndex:
        return HammingIndex(self.codes)

    @cached_property
    def stacks(self) -> Stacks:
        """A tag that hundreds of pictures share is one result, as the copies of a picture are."""
        if not self.is_text:
            return Stacks(self._catalogue.originals)
        return Stacks(self._catalogue.first_with_text if len(self.uncoded) else self._text_keys)
