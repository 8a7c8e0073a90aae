import re
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from spcmfh_app.jobs import Job
from spcmfh_app.library import migration
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows.mirror.relocation import relocate
from tests.faults.test_crashes import kill_at
from tests.support import SAMPLE
from tests.workflows.mirror.helpers import count_encodings, rescan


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
        rekeyed = schema(migrated)["thumbnails"].replace("PRIMARYKEY", "NOTNULLUNIQUE")
        assert schema(migrated) | {"thumbnails": rekeyed} == schema(collection)
        assert migrated.database.rows("PRAGMA foreign_key_check") == []


def test_a_kill_during_migration_leaves_format_1_whole(old, cli):
    before = dump(old)
    kill_at(migration._FROM_1_TO_2[-1].__name__, 1, "list", old)
    assert dump(old) == before
    assert len(cli("list", old, "--json").json()) == len(before[1]["items"]) - 1  # one is removed


def test_the_first_rescan_fills_in_the_facts_and_encodes_nothing(old, tmp_path, monkeypatch):
    with Collection(old) as collection:
        before = {item.id: item.captions for item in collection.items}
        for path in collection.records.picture_paths():
            copy = tmp_path / "sample" / path.removeprefix("/sample/")
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(SAMPLE / "images" / path.removeprefix("/sample/"), copy)
        encoded = count_encodings(monkeypatch)
        relocate(collection, "/sample", str(tmp_path / "sample"), Job())
        report = rescan(collection)
        assert (report.has_news, report.offline, encoded) == (False, 1, [])  # a text file is not copied
        assert {item.id: item.captions for item in collection.items} == before
        assert all(item.width and item.height for item in collection.items if item.is_picture)
