"""What a search needs to know of every item, as arrays whose index is the item's id.

A test over a million of them takes a millisecond, and in SQL a hundred. Each is read when first needed.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spcmfh_app.library.collection import Collection
from spcmfh_app.library.database import integers
from spcmfh_app.library.paths import restored

_ROWS_PER_QUERY = 50_000
_SEPARATOR = "/\x1f//"  # no stored path has two slashes in a row after its start


@dataclass(frozen=True, eq=False)
class Labels:
    """A text that many items share."""

    names: list[str]  # the distinct ones; the first is empty, and stands for none
    of_item: np.ndarray  # an index into them

    def items(self, chosen: list[bool]) -> np.ndarray:
        return np.array(chosen).take(self.of_item)


class Catalogue:
    """Of one state of the collection: use it inside a snapshot, and only while `is_current`."""

    def __init__(self, collection: Collection) -> None:
        self.collection, self._db = collection, collection.database
        self._version = self._read_version()
        self.size = 1 + (self._db.value("SELECT max(id) FROM items") or 0)

    def is_current(self) -> bool:
        return self._version == self._read_version()

    def _read_version(self) -> tuple[int, int]:
        return self._db.outside_changes(), self._db.value("SELECT total_changes()")

    def mask(self, ids: np.ndarray) -> np.ndarray:
        chosen = np.zeros(self.size, bool)
        chosen[ids] = True
        return chosen

    @cached_property
    def stored(self) -> np.ndarray:
        return self.mask(self._db.ids("SELECT id FROM items"))

    @cached_property
    def present(self) -> np.ndarray:
        return self.stored & ~self.mask(self.collection.items.removed())

    @cached_property
    def texts(self) -> np.ndarray:
        return self.mask(self._db.ids("SELECT id FROM items WHERE NOT is_picture"))

    @cached_property
    def offline(self) -> np.ndarray:
        return self.mask(self._db.ids("SELECT id FROM items WHERE offline"))

    @cached_property
    def owners(self) -> np.ndarray:
        """The item of each caption, by the caption's id, and 0 where there is no such caption."""
        row = self._db.rows("SELECT group_concat(id), group_concat(item_id) FROM captions")[0]
        ids, items = map(integers, row)
        owners = np.zeros(1 + ids.max(initial=0), np.intp)
        owners[ids] = items
        return owners

    @cached_property
    def captioned(self) -> np.ndarray:
        return self.mask(self.owners)

    @cached_property
    def days(self) -> np.ndarray:
        """When each was taken, as the number yyyymmdd, or 0."""
        return (self._times // 1_000_000).clip(0).astype(np.int32)

    @cached_property
    def recency(self) -> np.ndarray:
        """Greater for a newer one. Those without a date come after all others, by their files' times."""
        places = np.empty(self.size, np.int32)
        places[np.argsort(self._times, kind="stable")] = np.arange(self.size)
        return places

    @cached_property
    def _times(self) -> np.ndarray:
        """yyyymmddhhmmss, or else a negative number that rises with the file's time."""
        time = (
            "coalesce(CAST(strftime('%Y%m%d%H%M%S', taken) AS INTEGER), mtime_ns / 1000000000 - 100000000000)"
        )
        times = np.zeros(self.size, np.int64)
        for ids, joined in self._column(f"group_concat({time})"):
            times[ids] = integers(joined)
        return times

    @cached_property
    def cameras(self) -> Labels:
        return self._labels("camera", lambda joined: joined.split(_SEPARATOR))

    @cached_property
    def folders(self) -> Labels:
        """Written with slashes, whichever system they are from."""

        def folders_of(joined: str) -> list[str]:
            return [path.rpartition("/")[0] for path in joined.replace("\\", "/").split(_SEPARATOR)]

        return self._labels("path", folders_of)

    @cached_property
    def originals(self) -> np.ndarray:
        """For each item, the lowest id among those with the same content."""
        by_bytes = self._firsts("items", "digest", self.size)
        return self._firsts("items WHERE pixels NOTNULL", "pixels", self.size)[by_bytes]

    @cached_property
    def first_with_text(self) -> np.ndarray:
        """For each caption, the lowest id among those with the same text."""
        return self._firsts("captions", "text", len(self.owners))

    def _firsts(self, rows: str, column: str, size: int) -> np.ndarray:
        groups = (
            "SELECT group_concat(id) AS ids, min(id) AS lowest, count(*) AS members "
            f"FROM {rows} GROUP BY {column} HAVING members > 1"
        )
        select = f"SELECT group_concat(ids), group_concat(lowest), group_concat(members) FROM ({groups})"
        ids, lowest, members = map(integers, self._db.rows(select)[0])
        firsts = np.arange(size)
        firsts[ids] = np.repeat(lowest, members)
        return firsts

    def _labels(self, column: str, split: Callable[[str], list[str]]) -> Labels:
        numbers, of_item = {"": 0}, np.zeros(self.size, np.intp)
        for ids, joined in self._column(f"group_concat(coalesce({column}, ''), '{_SEPARATOR}')"):
            of_item[ids] = [numbers.setdefault(label, len(numbers)) for label in split(joined)]
        return Labels(list(map(restored, numbers)), of_item)

    def _column(self, joined: str) -> Iterator[tuple[np.ndarray, str]]:
        select = f"SELECT group_concat(id), {joined} FROM items WHERE id >= ? AND id < ?"
        for start in range(0, self.size, _ROWS_PER_QUERY):
            ids, values = self._db.rows(select, start, start + _ROWS_PER_QUERY)[0]
            if ids:
                yield integers(ids), values or ""
