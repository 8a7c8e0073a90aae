"""Which origin gives an item which captions. One that two give stays until both withdraw it."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from spcmfh_app.library.database import LISTED, Database, id_list
from spcmfh_app.library.paths import restored

# Any other origin is the path of a table. Only format 1 wrote MOVED, for what a renamed picture had.
USER, FILE, SIDECAR, FOLDER, MOVED = "user", "file", "sidecar", "folder", "moved"
NOT_TABLES = (USER, FILE, SIDECAR, FOLDER, MOVED)

Claims = dict[str, list[str]]  # captions by origin


def shown_captions(claims: Mapping[str, Sequence[str]], edited: bool) -> dict[str, str]:
    """An item's captions in order, each with its first origin, or with the user's where that is one."""
    origins = [*sorted(claims.keys() - NOT_TABLES), FILE, SIDECAR, MOVED]
    if edited:
        origins = []
    elif not any(claims.get(origin) for origin in origins):
        origins = [FOLDER]
    shown: dict[str, str] = {}
    for origin in origins:
        for text in claims.get(origin, ()):
            shown.setdefault(text, origin)
    return shown | dict.fromkeys(claims.get(USER, ()), USER)


def claims_of(database: Database, ids: Iterable[int]) -> dict[int, Claims]:
    """Items without any are left out."""
    return _read(database, f"item_id IN {LISTED}", "1", id_list(ids))


def claims_from(database: Database, origins: Sequence[str], *, invert: bool = False) -> dict[int, Claims]:
    """What these origins give to any item, or with `invert` what all the others give."""
    kinds = ", ".join("?" * len(origins))
    everything = _read(database, "1", f"origin {'NOT IN' if invert else 'IN'} ({kinds})", None, *origins)
    for item_id, claims in list(everything.items()):
        for origin in [origin for origin in claims if (origin in origins) == invert]:
            del claims[origin]
        if not claims:
            del everything[item_id]
    return everything


def note_claims(database: Database, item_id: int, claims: Claims, shown: Mapping[str, str]) -> None:
    """Stores them only where the rows of `captions` do not tell all."""
    plain: Claims = defaultdict(list)
    for text, origin in shown.items():
        plain[origin].append(text)
    if plain == claims:
        database.run("DELETE FROM caption_claims WHERE item_id = ?", item_id)
    else:
        database.run("INSERT OR REPLACE INTO caption_claims VALUES (?, ?)", item_id, json.dumps(claims))


def _read(database: Database, items: str, origins: str, listed: str | None, *named: str) -> dict[int, Claims]:
    ids = () if listed is None else (listed,)
    found: dict[int, Claims] = {}
    with database.snapshot():
        for item_id, origin, text in database.rows(
            f"SELECT item_id, origin, text FROM captions WHERE {items} AND {origins} "
            "ORDER BY item_id, position",
            *ids,
            *named,
        ):
            found.setdefault(item_id, {}).setdefault(restored(origin), []).append(text)
        noted = database.rows(f"SELECT item_id, by_origin FROM caption_claims WHERE {items}", *ids)
    return found | {item_id: json.loads(text) for item_id, text in noted}
