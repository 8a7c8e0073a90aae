"""Changing a collection's items. The user's own files are never touched."""

from collections.abc import Iterable, Mapping, Sequence

from spcmfh_app.library import words
from spcmfh_app.library.claims import USER, Claims, claims_of, note_claims, shown_captions
from spcmfh_app.library.database import LISTED, Database, id_list
from spcmfh_app.library.records import LEFT_OUT, PURGED

# New captions for each origin that is named, which may be none. The other origins keep theirs.
CaptionsByOrigin = Mapping[str, Sequence[str]]
_TABLES_BY_ITEM = ("captions", "caption_claims", "wordings", "thumbnails", "picture_features", "rejections")


class Edits:
    def __init__(self, database: Database) -> None:
        self._db = database

    def reserve_ids(self, count: int) -> range:
        """For `insert`, so that the order of items need not be the order in which they are read."""
        with self._db.writing():
            last = self._db.value("SELECT seq FROM sqlite_sequence WHERE name = 'items'") or 0
            self._db.run("DELETE FROM sqlite_sequence WHERE name = 'items'")
            self._db.run("INSERT INTO sqlite_sequence VALUES ('items', ?)", last + count)
        return range(last + 1, last + count + 1)

    def insert(self, is_picture: bool, path: str | None, digest: bytes, item_id: int | None = None) -> int:
        with self._db.writing():
            self._db.content_changed()
            insert = "INSERT INTO items (id, is_picture, path, digest) VALUES (?, ?, ?, ?)"
            item_id = self._db.insert(insert, item_id, is_picture, path, digest)
            self._index(item_id)
            return item_id

    def update(self, item_id: int, **columns: object) -> None:
        with self._db.writing():
            assignments = ", ".join(f"{name} = ?" for name in columns)
            self._db.run(f"UPDATE items SET {assignments} WHERE id = ?", *columns.values(), item_id)
            if "removal" in columns:
                self._db.content_changed()

    def move(self, paths: Mapping[int, str]) -> None:
        """All at once, so that items can swap their paths."""
        with self._db.writing():
            self._db.run(f"UPDATE items SET path = NULL WHERE id IN {LISTED}", id_list(paths))
            for item_id, path in paths.items():
                self.update(item_id, path=path)
                self._index(item_id)

    def set_thumbnail(self, item_id: int, image: bytes) -> None:
        self._db.run("INSERT OR REPLACE INTO thumbnails VALUES (?, ?)", item_id, image)

    def merge_captions(self, read: Mapping[int, CaptionsByOrigin]) -> list[int]:
        """Replaces what each origin gave before. Returns the items that now show other captions."""
        changed = []
        with self._db.writing():
            stored = claims_of(self._db, read)
            for item_id, by_origin in read.items():
                old = stored.get(item_id, {})
                new = {origin: list(texts) for origin, texts in {**old, **by_origin}.items() if texts}
                if new != old and self._write_captions(item_id, new):
                    changed.append(item_id)
        return changed

    def edit_captions(self, item_id: int, captions: Sequence[str]) -> None:
        """From now on the item shows these captions alone, whatever its sources say."""
        with self._db.writing():
            self.update(item_id, edited=True)
            self._write_captions(
                item_id, claims_of(self._db, [item_id]).get(item_id, {}) | {USER: list(captions)}
            )

    def add_tag(self, ids: Iterable[int], tag: str) -> list[int]:
        """A caption of the user's beside those of the sources. Returns the pictures that did not have it."""
        with self._db.writing():
            tags = self._tags(ids)
            changed = {key: {USER: [*own, tag]} for key, own in tags.items() if tag not in own}
            self.merge_captions(changed)
        return list(changed)

    def remove_tag(self, ids: Iterable[int], tag: str) -> list[int]:
        """Returns the pictures that had it. Where a source gives the same caption, that one stays."""
        with self._db.writing():
            tags = self._tags(ids)
            changed = {key: {USER: [t for t in own if t != tag]} for key, own in tags.items() if tag in own}
            self.merge_captions(changed)
        return list(changed)

    def _tags(self, ids: Iterable[int]) -> dict[int, list[str]]:
        pictures = self._db.ids(f"SELECT id FROM items WHERE is_picture AND id IN {LISTED}", id_list(ids))
        claims = claims_of(self._db, pictures)
        return {key: claims.get(key, {}).get(USER, []) for key in pictures.tolist()}

    def _write_captions(self, item_id: int, claims: Claims) -> bool:
        """Whether the texts differ now. A caption that stays keeps its id, and so its features and code."""
        claims = {origin: list(dict.fromkeys(texts)) for origin, texts in claims.items() if texts}
        shown = shown_captions(claims, self._db.value("SELECT edited FROM items WHERE id = ?", item_id))
        note_claims(self._db, item_id, claims, shown)
        old = dict(self._db.rows("SELECT text, id FROM captions WHERE item_id = ?", item_id))
        differs = old.keys() != shown.keys()
        for position, (text, origin) in enumerate(shown.items()):
            if text in old:
                update = "UPDATE captions SET position = ?, origin = ? WHERE id = ?"
                self._db.run(update, position, origin, old.pop(text))
            else:
                insert = "INSERT INTO captions (item_id, position, text, origin) VALUES (?, ?, ?, ?)"
                self._db.run(insert, item_id, position, text, origin)
        self._db.run_many("DELETE FROM captions WHERE id = ?", ((stale,) for stale in old.values()))
        if differs:
            self._index(item_id)
            self._db.content_changed()
        return differs

    def _index(self, item_id: int) -> None:
        words.WordIndex(self._db).update(item_id)

    def remove(self, ids: Iterable[int]) -> int:
        """Hides the items, so that removal can be undone and a rescan does not bring them back."""
        with self._db.writing():
            return self._hide(ids, self.last_removal() + 1)

    def leave_out(self, ids: Iterable[int]) -> int:
        """Hides the items until a source gives them again."""
        return self._hide(ids, LEFT_OUT)

    def _hide(self, ids: Iterable[int], removal: int) -> int:
        update = f"UPDATE items SET removal = ? WHERE id IN {LISTED} AND removal IS NULL"
        return self._db.run(update, removal, id_list(ids)).rowcount

    def undo_removal(self) -> int:
        with self._db.writing():
            self._db.content_changed()
            return self._db.run(
                "UPDATE items SET removal = NULL WHERE removal = ?", self.last_removal()
            ).rowcount

    def last_removal(self) -> int:
        """The number of the removal that `undo_removal` takes back, or 0."""
        return self._db.value("SELECT max(removal) FROM items WHERE removal > 0") or 0

    def purge(self, ids: Iterable[int], *, remember: bool) -> None:
        """Deletes all that is stored of them. With `remember`, enough stays to recognise their files."""
        listed = id_list(ids)
        with self._db.writing():
            for table in _TABLES_BY_ITEM:
                self._db.run(f"DELETE FROM {table} WHERE item_id IN {LISTED}", listed)
            coded = f"model_id IN (SELECT id FROM models) AND item_id IN {LISTED}"
            self._db.run(f"DELETE FROM picture_codes WHERE {coded}", listed)
            if remember:
                update = f"UPDATE items SET removal = ?, edited = 0, label = NULL WHERE id IN {LISTED}"
                self._db.run(update, PURGED, listed)
            else:
                self._db.run(f"DELETE FROM items WHERE id IN {LISTED}", listed)
            self._db.content_changed()

    def compact(self) -> None:
        """Gives the space of deleted rows back to the disk."""
        for table in (words.CAPTIONS, words.NAMES):
            self._db.run(f"INSERT INTO {table} ({table}) VALUES ('optimize')")
        self._db.run("VACUUM")
        self._db.rows("PRAGMA wal_checkpoint(TRUNCATE)")
