"""One connection to a collection's SQLite file: opening, transactions and errors in plain words."""

import json
import re
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Self

import numpy as np

from spcmfh_app.errors import InputError, SPCMFHError
from spcmfh_app.files import replacing
from spcmfh_app.library.paths import storable
from spcmfh_app.library.places import caution

FORMAT_VERSION = 2
_APPLICATION_ID = int.from_bytes(b"SPCM")
_WAIT_SECONDS = 60
_LACKS_FEATURE = re.compile(r"^near .*: syntax error|^no such (module|function|table: json_each)")
_PAGE_BYTES = 2**16  # SQLite's largest. With less, thumbnails leave up to a third of each page empty

# A parameter made by `id_list`, for `WHERE id IN`. SQLite limits the number of plain parameters.
LISTED = "(SELECT value FROM json_each(?))"


def id_list(values: Iterable[Any]) -> str:
    return json.dumps(values.tolist() if isinstance(values, np.ndarray) else list(values), ensure_ascii=False)


def integers(joined: str | None) -> np.ndarray:
    """The result of `group_concat`, which is far faster than fetching a million rows."""
    return np.fromstring(joined or "", np.int64, sep=",")


def create_database(path: Path) -> None:
    script = Path(__file__).with_name("schema.sql").read_text(encoding="utf-8")
    journal = "DELETE" if caution(path.parent) else "WAL"
    with _explained(path), replacing(path, overwrite=False) as scratch:
        connection = sqlite3.connect(scratch)
        try:
            connection.executescript(
                f"PRAGMA page_size = {_PAGE_BYTES}; BEGIN; {script}"
                f"PRAGMA application_id = {_APPLICATION_ID};"
                f"PRAGMA user_version = {FORMAT_VERSION}; COMMIT; PRAGMA journal_mode = {journal};"
            )
        finally:
            connection.close()


class Database:
    """For one thread at a time. Other threads and processes open their own."""

    def __init__(self, path: Path, stand_in: Path | None = None) -> None:
        """With a `stand_in`, that file is read in place of `path`, and nothing can be written."""
        self.path = path
        self._file = stand_in or path
        with _explained(path):
            try:
                self._open("mode=ro" if stand_in else "mode=rw")
            except sqlite3.OperationalError as error:
                # A write-ahead log cannot be set up in a read-only folder. Without a log, none is needed.
                log = path.with_name(path.name + "-wal")
                has_log = log.exists() and log.stat().st_size > 0
                if has_log or _code(error) not in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY):
                    raise
                self._open("mode=ro&immutable=1")

    def _open(self, options: str) -> None:
        # as_uri() would put a Windows share's server where SQLite allows none.
        address = "file://" + self._file.as_uri().removeprefix("file:").replace("///", "/", 1)
        self._connection = sqlite3.connect(
            f"{address}?{options}", _WAIT_SECONDS, uri=True, isolation_level=None, check_same_thread=False
        )
        try:
            if options == "mode=rw" and caution(self._file.parent):
                _leave_write_ahead_log(f"{address}?{options}")
            self._check_format()
            has_log = self._connection.execute("PRAGMA journal_mode").fetchone() == ("wal",)
            self._connection.executescript(
                f"PRAGMA foreign_keys = ON; PRAGMA synchronous = {'NORMAL' if has_log else 'FULL'};"
                "PRAGMA cache_size = -8192; PRAGMA wal_autocheckpoint = 256;"
            )
        except BaseException:
            self._connection.close()
            raise

    def _check_format(self) -> None:
        application, version = self._connection.execute(
            "SELECT * FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if application != _APPLICATION_ID:
            raise InputError(f"{self.path} is not an SPCMFH collection.")
        if version > FORMAT_VERSION:
            raise InputError(f"{self.path} was saved by a newer version of SPCMFH: update SPCMFH to open it.")

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def version(self) -> int:
        return self.value("PRAGMA user_version")

    def copy_to(self, path: Path) -> None:
        with _explained(path), closing(sqlite3.connect(path)) as copy:
            self._connection.backup(copy)

    def rows(self, sql: str, *parameters: Any) -> list[Any]:
        with _explained(self.path):
            return self._connection.execute(sql, _bound(parameters)).fetchall()

    def value(self, sql: str, *parameters: Any) -> Any:
        rows = self.rows(sql, *parameters)
        return rows[0][0] if rows else None

    def ids(self, select: str, *parameters: Any) -> np.ndarray:
        """The sorted values of a query whose one column is named `id`."""
        return np.sort(integers(self.value(f"SELECT group_concat(id) FROM ({select})", *parameters)))

    def run(self, sql: str, *parameters: Any) -> sqlite3.Cursor:
        with _explained(self.path):
            return self._connection.execute(sql, _bound(parameters))

    def insert(self, sql: str, *parameters: Any) -> int:
        """Returns the new row's id. SQLite has a clause for that only from 3.35 on."""
        row_id = self.run(sql, *parameters).lastrowid
        assert row_id is not None
        return row_id

    @contextmanager
    def open_blob(self, table: str, column: str, row_id: int) -> Iterator[Any]:
        """A value as a file to read. Selecting a large one would copy it twice more."""
        with _explained(self.path), self._connection.blobopen(table, column, row_id, readonly=True) as blob:
            yield SimpleNamespace(read=blob.read, seek=blob.seek, tell=blob.tell, seekable=lambda: True)

    def run_many(self, sql: str, rows: Iterable[Any]) -> None:
        with _explained(self.path):
            self._connection.executemany(sql, map(_bound, rows))

    @contextmanager
    def writing(self) -> Iterator[None]:
        """All or nothing. Keep it short: other writers wait."""
        with self._transaction("BEGIN IMMEDIATE"):
            yield

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """Reads that see one state, whatever others write meanwhile."""
        with self._transaction("BEGIN"):
            yield

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[None]:
        if self._connection.in_transaction:
            yield
            return
        self.run(begin)
        try:
            yield
            self.run("COMMIT")
        except BaseException:
            with suppress(sqlite3.Error):
                self._connection.rollback()
            raise

    def setting(self, key: str, default: Any = None) -> Any:
        value = self.value("SELECT value FROM settings WHERE key = ?", key)
        return default if value is None else value

    def set(self, key: str, value: Any) -> None:
        self.run("INSERT OR REPLACE INTO settings VALUES (?, ?)", key, value)

    def content_changed(self) -> None:
        """Notes that some items may now lack features or codes."""
        self.set("revision", self.setting("revision", 0) + 1)

    def outside_changes(self) -> int:
        """Differs from its last value once another connection has written."""
        return self.value("PRAGMA data_version")


def _leave_write_ahead_log(address: str) -> None:
    """Its index is shared memory, which other machines do not see. An exclusive lock needs no index.

    While the file is in use or read-only, this waits for a later opening.
    """
    with suppress(sqlite3.Error), closing(sqlite3.connect(address, timeout=0, uri=True)) as connection:
        connection.execute("PRAGMA locking_mode = EXCLUSIVE")
        if connection.execute("PRAGMA application_id").fetchone() == (_APPLICATION_ID,):
            connection.execute("PRAGMA journal_mode = DELETE")


class ReadOnlyError(SPCMFHError):
    """The collection can be searched but not changed."""


def _bound(parameters: Iterable[Any]) -> list[Any]:
    return [storable(value) if isinstance(value, str) else value for value in parameters]


def _code(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.ProgrammingError, sqlite3.IntegrityError):
        raise
    except sqlite3.DatabaseError as error:
        if _code(error) == sqlite3.SQLITE_READONLY:
            raise ReadOnlyError(f"Cannot change {path}: it is read-only.") from error
        causes = {
            sqlite3.SQLITE_FULL: "the disk is full",
            sqlite3.SQLITE_IOERR: "the disk is full or failing",
            sqlite3.SQLITE_BUSY: "another program keeps it locked",
            sqlite3.SQLITE_CANTOPEN: "it or its folder is read-only or not accessible",
            sqlite3.SQLITE_NOTADB: "it is damaged or is not an SPCMFH collection",
        }
        if _LACKS_FEATURE.search(str(error)):
            causes[_code(error)] = f"Python's SQLite {sqlite3.sqlite_version} lacks what it needs ({error})"
        cause = causes.get(_code(error), f"it is damaged ({error})")
        raise SPCMFHError(f"Cannot use {path}: {cause}.") from error
