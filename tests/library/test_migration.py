import re
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from spcmfh_app.library import migration
from spcmfh_app.library.collection import Collection
from tests.faults.test_crashes import kill_at


@pytest.fixture
def old(tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[1] / "formats" / "format1" / "collection.zip") as archive:
        archive.extractall(tmp_path / "old")
    return tmp_path / "old"


def dump(folder):
    with closing(sqlite3.connect(folder / "collection.sqlite")) as connection:
        tables = connection.execute("SELECT name, sql FROM sqlite_master WHERE type = 'table'").fetchall()
        rows = {name: connection.execute(f"SELECT * FROM {name}").fetchall() for name, _ in tables}
        return tables, rows, connection.execute("PRAGMA user_version").fetchone()


def schema(collection):
    rows = collection.database.rows("SELECT name, sql FROM sqlite_master WHERE sql NOTNULL")
    return {name: re.sub(r'[\s"]', "", sql) for name, sql in rows}


def test_a_migrated_collection_has_the_schema_of_a_new_one(old, collection):
    with Collection(old) as migrated:
        assert schema(migrated) == schema(collection)
        assert migrated.database.rows("PRAGMA foreign_key_check") == []


def test_a_kill_during_migration_leaves_format_1_whole(old, cli):
    before = dump(old)
    kill_at(migration._FROM_1_TO_2[-1].__name__, 1, "list", old)
    assert dump(old) == before
    assert len(cli("list", old, "--json").json()) == len(before[1]["items"]) - 1  # one is removed
