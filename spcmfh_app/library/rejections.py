"""The pictures of which the user has said that a tag does not fit them."""

from collections.abc import Iterable

from spcmfh_app.library.database import LISTED, Database, id_list

# A caption outweighs an earlier rejection, wherever it comes from.
_STANDING = (
    "SELECT tag, item_id FROM rejections JOIN items ON items.id = item_id WHERE removal IS NULL "
    "AND NOT EXISTS (SELECT 1 FROM captions WHERE captions.item_id = items.id AND text = tag)"
)


class Rejections:
    def __init__(self, database: Database) -> None:
        self._db = database

    def by_tag(self) -> dict[str, list[int]]:
        """The item ids for each tag, less the pictures that are removed or have that caption by now."""
        rejected: dict[str, list[int]] = {}
        for tag, item_id in self._db.rows(f"{_STANDING} ORDER BY tag, item_id"):
            rejected.setdefault(tag, []).append(item_id)
        return rejected

    def add(self, ids: Iterable[int], tag: str) -> list[int]:
        """Returns the pictures that were not rejected before."""
        with self._db.writing():
            new = self._db.ids(
                f"SELECT id FROM items WHERE is_picture AND id IN {LISTED} "
                "AND id NOT IN (SELECT item_id FROM rejections WHERE tag = ?)",
                id_list(ids),
                tag,
            ).tolist()
            self._db.run_many("INSERT INTO rejections VALUES (?, ?)", ((key, tag) for key in new))
        return new

    def withdraw(self, ids: Iterable[int], tag: str) -> list[int]:
        """Returns the pictures that were rejected."""
        rows = f"rejections WHERE tag = ? AND item_id IN {LISTED}"
        with self._db.writing():
            listed = id_list(ids)
            withdrawn = self._db.ids(f"SELECT item_id AS id FROM {rows}", tag, listed).tolist()
            self._db.run(f"DELETE FROM {rows}", tag, listed)
        return withdrawn
