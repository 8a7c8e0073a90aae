"""One scan at a time, across threads and processes: two would both store the same new files."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from spcmfh_app.errors import SPCMFHError
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.database import ReadOnlyError

WAITING = "Waiting for another scan to end"
_POLL_SECONDS = 0.1


@contextmanager
def scanning(collection: Collection, job: Job) -> Iterator[None]:
    """Waits its turn. The lock is SQLite's, on an empty file, so the system releases it after a kill."""
    if not (os.access(collection.folder, os.W_OK) and os.access(collection.database.path, os.W_OK)):
        raise ReadOnlyError(f"Cannot change {collection.database.path}: it is read-only.")
    path = collection.folder / "scan.lock"
    try:
        lock = sqlite3.connect(path, _POLL_SECONDS, isolation_level=None)
    except sqlite3.Error as error:
        raise SPCMFHError(f"Cannot use {path}: {error}.") from error
    with closing(lock):
        while True:
            try:
                lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
                break
            except sqlite3.Error as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    raise SPCMFHError(f"Cannot use {path}: {error}. It is safe to delete.") from error
                job.progress(WAITING)
        yield
