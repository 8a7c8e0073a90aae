"""Reading tags. A tag is stored as a caption."""

from collections.abc import Iterable

import numpy as np

from spcmfh_app.library.database import LISTED, Database, id_list
from spcmfh_app.library.paths import folder_range, restored

_OF_PICTURES = "captions JOIN items ON items.id = item_id WHERE is_picture AND removal IS NULL"
_MOST_KNOWN = 5000


def known(database: Database) -> dict[str, int]:
    """How many pictures have each caption that may be a tag: the user's latest first, then the commonest."""
    return _counted(database, "(origin = 'user' OR text NOT LIKE '%.')")


def on_pictures(database: Database, ids: Iterable[int]) -> dict[str, int]:
    """How many of these pictures have each caption, in the same order."""
    return _counted(database, f"item_id IN {LISTED}", id_list(ids))


def _counted(database: Database, condition: str, *parameters: object) -> dict[str, int]:
    select = (
        f"SELECT text, count(*) FROM {_OF_PICTURES} AND {condition} GROUP BY text "
        f"ORDER BY max((origin = 'user') * captions.id) DESC, 2 DESC, text LIMIT {_MOST_KNOWN}"
    )
    return {restored(text): count for text, count in database.rows(select, *parameters)}


def holders(database: Database, tag: str) -> list[int]:
    """The pictures with exactly this caption."""
    return database.ids(f"SELECT item_id AS id FROM {_OF_PICTURES} AND text = ?", tag).tolist()


def mentions(database: Database, tag: str) -> list[tuple[int, str]]:
    """The captions that hold these letters, each after its picture, the latest first."""
    condition = "instr(lower(text), lower(?))"
    select = f"SELECT item_id, text FROM {_OF_PICTURES} AND {condition} ORDER BY captions.id DESC"
    return [(item_id, restored(text)) for item_id, text in database.rows(select, tag)]


def texts_as_in_their_files(database: Database) -> np.ndarray:
    return database.ids("SELECT id FROM items WHERE NOT (is_picture OR edited OR offline) AND path NOTNULL")


def pictures_at(database: Database, path: str) -> list[int]:
    """The one with this path, or those below it."""
    place = "path = ? OR path >= ? AND path < ?"
    select = f"SELECT id FROM items WHERE ({place}) AND +is_picture AND +removal IS NULL"
    return database.ids(select, path, *folder_range(path)).tolist()


def pictures_among(database: Database, ids: Iterable[int]) -> list[int]:
    """In the given order, and each once."""
    given = list(dict.fromkeys(ids))
    select = f"SELECT id FROM items WHERE id IN {LISTED} AND is_picture AND removal IS NULL"
    pictures = set(database.ids(select, id_list(given)).tolist())
    return [key for key in given if key in pictures]
