"""Opening a collection of an earlier format. A migration is one transaction, so a kill loses nothing."""

import atexit
import json
import shutil
import tempfile
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path

from spcmfh_app.library import words
from spcmfh_app.library.database import FORMAT_VERSION, Database, ReadOnlyError
from spcmfh_app.library.paths import folder_range

_copying = threading.Lock()


def open_database(path: Path) -> Database:
    """In the current format. A read-only file stays as it is, and is read through a migrated copy."""
    database = Database(path)
    try:
        _migrate(database)
    except ReadOnlyError:
        database.close()
        status = path.stat()
        with _copying:
            return Database(path, stand_in=_migrated_copy(path, status.st_size, status.st_mtime_ns))
    except BaseException:
        database.close()
        raise
    return database


def _migrate(database: Database) -> None:
    if database.version() == FORMAT_VERSION:
        return
    with database.writing():
        if database.version() == FORMAT_VERSION:  # another process came first
            return
        database.run(f"PRAGMA user_version = {FORMAT_VERSION}")
        for step in _FROM_1_TO_2:
            step(database)


@cache
def _migrated_copy(path: Path, size: int, mtime_ns: int) -> Path:
    """Made once for each state of the file, since every job opens the collection anew."""
    folder = tempfile.mkdtemp(prefix="spcmfh-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    copy = Path(folder, path.name)
    with Database(path) as original:
        original.copy_to(copy)
    with Database(copy) as database:
        _migrate(database)
    return copy


def _add_facts(database: Database) -> None:
    """They stay empty until a rescan, which reads every picture that has no `pixels`."""
    for column in (
        "ctime_ns INTEGER NOT NULL DEFAULT 0",
        "pixels BLOB",
        "former_path TEXT",
        "taken TEXT",
        "camera TEXT",
        "width INTEGER",
        "height INTEGER",
        "orientation INTEGER",
    ):
        database.run(f"ALTER TABLE items ADD COLUMN {column}")
    database.run("CREATE INDEX items_by_pixels ON items (pixels) WHERE pixels IS NOT NULL")


def _track_caption_origins(database: Database) -> None:
    for table, column in (("wordings", "wording"), ("caption_claims", "by_origin")):
        database.run(
            f"CREATE TABLE {table} "
            f"(item_id INTEGER PRIMARY KEY REFERENCES items ON DELETE CASCADE, {column} TEXT NOT NULL)"
        )
    database.run("CREATE TABLE caption_tables (path TEXT PRIMARY KEY, digest BLOB) WITHOUT ROWID")
    database.run(
        "INSERT INTO caption_tables (path) SELECT DISTINCT origin FROM captions "
        "WHERE origin NOT IN ('user', 'file', 'sidecar', 'folder', 'moved')"
    )


def _make_folder_captions_an_option(database: Database) -> None:
    for path, options in database.rows("SELECT path, options FROM sources"):
        if database.value(
            "SELECT 1 FROM items JOIN captions ON item_id = items.id "
            "WHERE origin = 'folder' AND (path = ? OR path >= ? AND path < ?) LIMIT 1",
            path,
            *folder_range(path),
        ):
            changed = json.dumps(json.loads(options) | {"folder_captions": True})
            database.run("UPDATE sources SET options = ? WHERE path = ?", changed, path)


def _index_words_anew(database: Database) -> None:
    database.run("DROP TABLE words")
    for index, table in ((words.NAMES, "items"), (words.CAPTIONS, "captions")):
        database.run(f"CREATE VIRTUAL TABLE {index} USING fts5 (words, tokenize = 'ascii', columnsize = 0)")
        database.run(
            f"CREATE TRIGGER {index}_follow AFTER DELETE ON {table} "
            f"BEGIN DELETE FROM {index} WHERE rowid = old.id; END"
        )
    words.WordIndex(database).rebuild()


def _remember_rejections(database: Database) -> None:
    database.run(
        "CREATE TABLE rejections (item_id INTEGER NOT NULL REFERENCES items ON DELETE CASCADE, "
        "tag TEXT NOT NULL, PRIMARY KEY (item_id, tag)) WITHOUT ROWID"
    )


# Together they turn format 1 into what schema.sql creates, but for the key of `thumbnails`, which answers the
# same statements and is not worth a copy of the largest table. None may commit, as `executescript` would.
_FROM_1_TO_2: tuple[Callable[[Database], None], ...] = (
    _add_facts,
    _track_caption_origins,
    _make_folder_captions_an_option,
    _index_words_anew,
    _remember_rejections,
)
