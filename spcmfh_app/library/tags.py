"""Reading tags. A tag is a caption, and a short one is offered as a tag wherever it comes from."""

from collections.abc import Iterable

import numpy as np

from spcmfh_app.library.database import LISTED, Database, id_list
from spcmfh_app.library.paths import folder_range, restored

_OF_PICTURES = "captions JOIN items ON items.id = item_id WHERE is_picture AND removal IS NULL"
_IS_SHORT = "length(text) <= 40 AND text NOT LIKE '% % % % %'"
_MOST_KNOWN = 5000


def known(database: Database) -> dict[str, int]:
    """How many pictures have each tag: the user's own from the latest back, then the commonest."""
    return _counted(database, f"(origin = 'user' OR {_IS_SHORT})")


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
    """The pictures with this caption, the one that got it last first."""
    select = f"SELECT item_id FROM {_OF_PICTURES} AND text = ? ORDER BY captions.id DESC"
    return [item_id for (item_id,) in database.rows(select, tag)]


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
