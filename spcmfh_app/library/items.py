"""Reading a collection's items."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np

from spcmfh_app.library.claims import USER
from spcmfh_app.library.database import LISTED, Database, id_list
from spcmfh_app.library.paths import flavour, restored, shown

_REMOVED = "SELECT id FROM items WHERE removal IS NOT NULL"
_HAS_CAPTION = "EXISTS (SELECT 1 FROM captions WHERE item_id = items.id)"
_PAGE = 2000


@dataclass
class Item:
    """A picture with any number of captions, or a text, which is its one caption."""

    id: int
    is_picture: bool
    path: str | None  # None for a text that came from a table
    label: str | None
    offline: bool
    size: int = 0  # of the file, in bytes
    captions: list[str] = field(default_factory=list)
    taken: datetime | None = None  # by the camera's clock, without a time zone
    camera: str | None = None
    width: int | None = None  # in pixels, upright
    height: int | None = None

    @property
    def name(self) -> str:
        return shown(flavour(self.path).basename(self.path)) if self.path else "Text"

    @property
    def folder_name(self) -> str:
        system = flavour(self.path or "")
        return shown(system.basename(system.dirname(self.path or "")))


@dataclass(frozen=True)
class Counts:
    pictures: int = 0
    captioned: int = 0
    texts: int = 0
    offline: int = 0
    undoable: int = 0  # items that the last removal took


def _item(key: int, is_picture: int, path: str | None, label: str | None, offline: int, *rest: Any) -> Item:
    size, taken, camera, width, height = rest
    when = datetime.fromisoformat(taken) if taken else None
    return Item(
        key,
        bool(is_picture),
        path and restored(path),
        label,
        bool(offline),
        size,
        [],
        when,
        camera,
        width,
        height,
    )


class Items:
    def __init__(self, database: Database) -> None:
        self._db = database

    def get(self, ids: Iterable[int]) -> dict[int, Item]:
        listed = id_list(ids)
        columns = "id, is_picture, path, label, offline, size, taken, camera, width, height"
        rows = self._db.rows(f"SELECT {columns} FROM items WHERE id IN {LISTED}", listed)
        items = {row[0]: _item(*row) for row in rows}
        for item_id, text in self._db.rows(
            f"SELECT item_id, text FROM captions WHERE item_id IN {LISTED} ORDER BY item_id, position", listed
        ):
            items[item_id].captions.append(text)
        return items

    def __iter__(self) -> Iterator[Item]:
        ids = self.ids()
        for start in range(0, len(ids), _PAGE):
            yield from sorted(self.get(ids[start : start + _PAGE]).values(), key=lambda item: item.id)

    def ids(self, kind: str = "all") -> np.ndarray:
        """In the order of adding."""
        selects = {
            "all": "SELECT id FROM items",
            "captioned": f"SELECT id FROM items WHERE is_picture AND {_HAS_CAPTION}",
            "uncaptioned": f"SELECT id FROM items WHERE NOT {_HAS_CAPTION}",
            "texts": "SELECT id FROM items WHERE NOT is_picture",
            "offline": "SELECT id FROM items WHERE offline",
        }
        ids = self._db.ids(selects[kind])
        return ids[~np.isin(ids, self.removed())]

    def removed(self) -> np.ndarray:
        return self._db.ids(_REMOVED)

    def paths_of(self, ids: Iterable[int]) -> dict[int, str]:
        select = f"SELECT id, path FROM items WHERE id IN {LISTED} AND path NOTNULL"
        return {key: restored(path) for key, path in self._db.rows(select, id_list(ids))}

    def with_digest(self, digest: bytes) -> list[tuple[int, str | None]]:
        rows = self._db.rows("SELECT id, path FROM items WHERE digest = ? ORDER BY id", digest)
        return [(key, path and restored(path)) for key, path in rows]

    def caption_texts(self, caption_ids: Iterable[int]) -> dict[int, str]:
        return dict(
            self._db.rows(f"SELECT id, text FROM captions WHERE id IN {LISTED}", id_list(caption_ids))
        )

    def pairs(self) -> tuple[np.ndarray, np.ndarray]:
        """The item id and the caption id of every caption of a picture, by item."""
        rows = self._db.rows(
            "SELECT item_id, captions.id FROM captions JOIN items ON items.id = item_id "
            "WHERE is_picture AND removal IS NULL ORDER BY item_id, position"
        )
        pairs = np.array(rows, np.int64).reshape(-1, 2)
        return pairs[:, 0], pairs[:, 1]

    def shared_captions(self) -> list[tuple[str, list[int], bool]]:
        """Each distinct caption of a picture, the pictures that have it, and whether the user wrote it."""
        rows = self._db.rows(
            "SELECT text, group_concat(item_id), max(origin = ?) FROM captions JOIN items "
            "ON items.id = item_id WHERE is_picture AND removal IS NULL GROUP BY text",
            USER,
        )
        return [(text, [int(key) for key in ids.split(",")], bool(own)) for text, ids, own in rows]

    def sample_captions(self, count: int) -> list[str]:
        """Spread evenly over the collection."""
        last = self._db.value("SELECT max(id) FROM captions") or 0
        select = (
            "SELECT (SELECT text FROM captions CROSS JOIN items ON items.id = item_id "
            "WHERE captions.id >= value AND removal IS NULL ORDER BY captions.id LIMIT 1) FROM json_each(?)"
        )
        starts = id_list(np.linspace(1, last, count).astype(int).tolist())
        return list(dict.fromkeys(text for (text,) in self._db.rows(select, starts) if text))

    def thumbnail(self, item_id: int) -> bytes | None:
        return self._db.value("SELECT jpeg FROM thumbnails WHERE item_id = ?", item_id)

    def counts(self) -> Counts:
        def count(rest: str) -> int:
            return self._db.value(f"SELECT count(*) FROM {rest}")

        with self._db.snapshot():
            texts = count("items WHERE NOT is_picture AND removal IS NULL")
            present = count("items") - count("items WHERE removal IS NOT NULL")
            with_text = count(f"captions WHERE position = 0 AND item_id NOT IN ({_REMOVED})")
            last = "(SELECT max(removal) FROM items WHERE removal > 0)"
            return Counts(
                pictures=present - texts,
                captioned=with_text - texts,
                texts=texts,
                offline=count("items WHERE offline AND removal IS NULL"),
                undoable=count(f"items WHERE removal = {last}"),
            )
