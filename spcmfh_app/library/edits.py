"""Changing a collection's items. The user's own files are never touched."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from spcmfh_app.library import words
from spcmfh_app.library.database import LISTED, Database, id_list

# Where a caption came from. Any other origin is the path of a table.
USER, FILE, SIDECAR, FOLDER, MOVED = "user", "file", "sidecar", "folder", "moved"

CaptionsByOrigin = Mapping[str, Sequence[str]]


class KnownFile(NamedTuple):
    id: int
    size: int
    mtime_ns: int
    digest: bytes
    sidecar_stamp: str | None  # None where the file was added without its captions
    label: str | None
    is_picture: bool
    edited: bool
    offline: bool
    removal: int | None


class Edits:
    def __init__(self, database: Database) -> None:
        self._db = database

    def known(self, paths: Iterable[str]) -> dict[str, KnownFile]:
        select = f"SELECT path, {', '.join(KnownFile._fields)} FROM items WHERE path IN {LISTED}"
        return {row[0]: KnownFile(*row[1:]) for row in self._db.rows(select, id_list(paths))}

    def insert(self, is_picture: bool, path: str | None, digest: bytes) -> int:
        with self._db.writing():
            self._db.content_changed()
            item_id = self._db.insert(
                "INSERT INTO items (is_picture, path, digest) VALUES (?, ?, ?)",
                is_picture,
                path,
                digest,
            )
            self._index(item_id)
            return item_id

    def update(self, item_id: int, **columns: object) -> None:
        with self._db.writing():
            assignments = ", ".join(f"{name} = ?" for name in columns)
            self._db.run(f"UPDATE items SET {assignments} WHERE id = ?", *columns.values(), item_id)
            if "path" in columns:
                self._index(item_id)

    def set_thumbnail(self, item_id: int, jpeg: bytes) -> None:
        self._db.run("INSERT OR REPLACE INTO thumbnails VALUES (?, ?)", item_id, jpeg)

    def set_offline(self, ids: Iterable[int], offline: bool) -> None:
        self._db.run(
            f"UPDATE items SET offline = ? WHERE id IN {LISTED} AND offline != ?1", offline, id_list(ids)
        )

    def move_origins(self, moved: Callable[[str], str]) -> None:
        """Follows caption tables to their new paths."""
        for (origin,) in self._db.rows("SELECT DISTINCT origin FROM captions"):
            if moved(origin) != origin:
                self._db.run("UPDATE captions SET origin = ? WHERE origin = ?", moved(origin), origin)

    def follow_move(self, item_id: int, path: str, folder_caption: str) -> None:
        """Captions stay until a table or sidecar gives some for the new name. A folder's name changes."""
        with self._db.writing():
            self.update(item_id, path=path)
            update = "UPDATE captions SET origin = ? WHERE item_id = ? AND origin NOT IN (?, ?, ?)"
            self._db.run(update, MOVED, item_id, USER, FILE, FOLDER)
            if self._db.value("SELECT 1 FROM captions WHERE item_id = ? AND origin = ?", item_id, FOLDER):
                self.merge_captions({item_id: {FOLDER: [folder_caption] if folder_caption else []}})

    def merge_captions(self, read: Mapping[int, CaptionsByOrigin]) -> int:
        """Replace what each origin gave before, except on items edited by the user. Counts changed items."""
        if not read:
            return 0
        listed, changed = id_list(read), 0
        with self._db.writing():
            edited = set(
                self._db.ids(f"SELECT id FROM items WHERE edited AND id IN {LISTED}", listed).tolist()
            )
            stored: dict[int, dict[str, str]] = {item_id: {} for item_id in read}
            for item_id, text, origin in self._db.rows(
                f"SELECT item_id, text, origin FROM captions WHERE item_id IN {LISTED} "
                "ORDER BY item_id, position",
                listed,
            ):
                stored[item_id][text] = origin
            for item_id, by_origin in read.items():
                is_named = any(texts for origin, texts in by_origin.items() if origin not in (FILE, FOLDER))
                replaced = {*by_origin, *([MOVED] if is_named else [])}
                wanted = {text: origin for text, origin in stored[item_id].items() if origin not in replaced}
                wanted |= {text: origin for origin, texts in by_origin.items() for text in texts}
                if item_id not in edited and wanted != stored[item_id]:
                    self._write_captions(item_id, wanted)
                    changed += wanted.keys() != stored[item_id].keys()
        return changed

    def edit_captions(self, item_id: int, captions: Sequence[str]) -> None:
        """From now on, rescans leave this item's captions alone."""
        with self._db.writing():
            self._write_captions(item_id, dict.fromkeys(captions, USER))
            self.update(item_id, edited=True)

    def _write_captions(self, item_id: int, origins: Mapping[str, str]) -> None:
        """A caption that stays keeps its id, and with it its features and code."""
        old = dict(self._db.rows("SELECT text, id FROM captions WHERE item_id = ?", item_id))
        for position, (text, origin) in enumerate(origins.items()):
            if text in old:
                self._db.run(
                    "UPDATE captions SET position = ?, origin = ? WHERE id = ?",
                    position,
                    origin,
                    old.pop(text),
                )
            else:
                self._db.run(
                    "INSERT INTO captions VALUES (NULL, ?, ?, ?, ?)", item_id, position, text, origin
                )
        self._db.run_many("DELETE FROM captions WHERE id = ?", ((stale,) for stale in old.values()))
        self._index(item_id)
        self._db.content_changed()

    def _index(self, item_id: int) -> None:
        words.WordIndex(self._db).update(item_id)

    def remove(self, ids: Iterable[int]) -> int:
        """Hides the items, so that removal can be undone and a rescan does not bring them back."""
        with self._db.writing():
            update = f"UPDATE items SET removal = ? WHERE id IN {LISTED} AND removal IS NULL"
            return self._db.run(update, self._last_removal() + 1, id_list(ids)).rowcount

    def undo_removal(self) -> int:
        with self._db.writing():
            self._db.content_changed()
            return self._db.run(
                "UPDATE items SET removal = NULL WHERE removal = ?", self._last_removal()
            ).rowcount

    def restore(self, item_id: int) -> None:
        with self._db.writing():
            self._db.content_changed()
            self.update(item_id, removal=None)

    def _last_removal(self) -> int:
        return self._db.value("SELECT max(removal) FROM items WHERE removal IS NOT NULL") or 0
