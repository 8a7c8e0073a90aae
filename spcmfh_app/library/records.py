"""What a collection remembers of its files and tables, so that a scan can tell what has changed."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from spcmfh_app.library.claims import NOT_TABLES
from spcmfh_app.library.database import LISTED, Database, id_list
from spcmfh_app.library.paths import restored

# Values of `removal` besides the numbers of the user's removals, which count up from 1.
LEFT_OUT = -1  # no source gives it now; it returns, with its edits, when one does
PURGED = -2  # removed by the user, and only remembered so that a rescan does not bring it back


class Record(NamedTuple):
    id: int
    path: str
    size: int
    mtime_ns: int
    ctime_ns: int
    sidecar_stamp: str | None  # None where the file was added without its captions
    is_picture: bool
    offline: bool
    removal: int | None
    digest: bytes
    pixels: bytes | None  # a digest that metadata does not change
    orientation: int | None
    taken: str | None
    label: str | None
    former_path: str | None  # the name by which tables still know a renamed picture


class TableText(NamedTuple):
    id: int
    edited: bool
    removal: int | None


class Records:
    def __init__(self, database: Database) -> None:
        self._db = database

    def files(self) -> dict[str, Record]:
        """By path, removed ones too."""
        rows = self._db.rows(f"SELECT {', '.join(Record._fields)} FROM items NOT INDEXED WHERE path NOTNULL")
        records = {row[1]: tuple.__new__(Record, row) for row in rows}  # twice as fast as Record(*row)
        for old in [each for each in records.values() if each.former_path or not each.path.isascii()]:
            path, former = restored(old.path), old.former_path and restored(old.former_path)
            records[path] = records.pop(old.path)._replace(path=path, former_path=former)
        return records

    def picture_paths(self) -> list[str]:
        """Those that a table's rows may name."""
        select = f"SELECT path FROM items WHERE is_picture AND removal IS NOT {LEFT_OUT}"
        return [restored(path) for (path,) in self._db.rows(select)]

    def has_items(self) -> bool:
        return bool(self._db.value("SELECT 1 FROM items WHERE removal IS NULL LIMIT 1"))

    def count_offline(self) -> int:
        return self._db.value("SELECT count(*) FROM items WHERE offline AND removal IS NULL")

    def first_offline_path(self) -> str | None:
        path = self._db.value("SELECT path FROM items WHERE offline AND removal IS NULL ORDER BY id LIMIT 1")
        return path and restored(path)

    def table_texts(self) -> dict[bytes, TableText]:
        """By digest."""
        select = "SELECT digest, id, edited, removal FROM items WHERE NOT is_picture AND path ISNULL"
        return {digest: TableText(*rest) for digest, *rest in self._db.rows(select)}

    def table_digests(self) -> dict[str, bytes | None]:
        return {restored(path): digest for path, digest in self._db.rows("SELECT * FROM caption_tables")}

    def set_table_digests(self, digests: Mapping[str, bytes | None]) -> None:
        with self._db.writing():
            self._db.run("DELETE FROM caption_tables")
            self._db.run_many("INSERT INTO caption_tables VALUES (?, ?)", digests.items())

    def captions_by_table(self) -> dict[str, int]:
        """How many of the captions that online items show come from each table."""
        rows = self._db.rows(
            "SELECT origin, count(*) FROM captions JOIN items ON items.id = item_id "
            f"WHERE origin NOT IN {LISTED} AND removal IS NULL AND NOT offline GROUP BY origin",
            id_list(NOT_TABLES),
        )
        return {restored(origin): count for origin, count in rows}

    def captions_of(self, item_ids: Iterable[int]) -> dict[int, str]:
        """By caption id."""
        return dict(
            self._db.rows(f"SELECT id, text FROM captions WHERE item_id IN {LISTED}", id_list(item_ids))
        )

    def wording(self, path: str) -> str:
        """What the picture's own metadata and sidecars said when it was last read."""
        return (
            self._db.value("SELECT wording FROM items JOIN wordings ON item_id = id WHERE path = ?", path)
            or ""
        )

    def wordings(self) -> Iterable[tuple[int, str, str]]:
        """The id, path and wording of each picture that the sources give now."""
        rows = self._db.rows(
            "SELECT id, path, wording FROM wordings JOIN items ON id = item_id "
            f"WHERE NOT offline AND removal IS NOT {LEFT_OUT}"
        )
        return ((key, restored(path), wording) for key, path, wording in rows)

    def set_wording(self, item_id: int, wording: str) -> None:
        if wording != self._db.value("SELECT wording FROM wordings WHERE item_id = ?", item_id):
            self._db.run("INSERT OR REPLACE INTO wordings VALUES (?, ?)", item_id, wording)
            self.unsettle()

    def unsettle(self, unsettled: bool = True) -> None:
        """Notes that pictures have come, gone or changed since captions were drawn from the wordings."""
        self._db.set("unsettled_captions", unsettled)

    def is_unsettled(self) -> bool:
        return bool(self._db.setting("unsettled_captions"))

    def is_purged(self, item_id: int) -> bool:
        return self._db.value("SELECT removal FROM items WHERE id = ?", item_id) == PURGED

    def lookalike(self, pixels: bytes, orientation: int) -> int | None:
        """A stored picture whose features and thumbnail serve for this one."""
        return self._db.value(
            f"SELECT id FROM items WHERE pixels = ? AND orientation = ? AND removal IS NOT {PURGED} LIMIT 1",
            pixels,
            orientation,
        )
