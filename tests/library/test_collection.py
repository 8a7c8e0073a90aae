import sqlite3
from contextlib import closing

import pytest

from spcmfh_app import SPCMFHError
from spcmfh_app.library.collection import Collection


def run_sql(folder, sql):
    with closing(sqlite3.connect(folder / "collection.sqlite")) as connection:
        connection.executescript(sql)


def test_a_newer_collection_is_refused_and_left_alone(tmp_path):
    Collection(tmp_path, create=True).close()
    run_sql(tmp_path, "PRAGMA user_version = 3")
    before = (tmp_path / "collection.sqlite").read_bytes()
    with pytest.raises(SPCMFHError, match="newer version"):
        Collection(tmp_path, create=True)
    assert (tmp_path / "collection.sqlite").read_bytes() == before


def test_the_database_of_another_program_is_refused(tmp_path):
    run_sql(tmp_path, "CREATE TABLE recipes (name)")
    with pytest.raises(SPCMFHError, match="not an SPCMFH collection"):
        Collection(tmp_path, create=True)


@pytest.mark.parametrize("keep", [0.001, 0.5])
def test_a_truncated_collection_is_named(trained, cli, keep):
    trained.close()
    data = trained.database.path.read_bytes()
    trained.database.path.write_bytes(data[: int(len(data) * keep)])
    result = cli("list", trained.folder)
    assert result.status == 1
    assert "collection.sqlite" in result.err and "damaged" in result.err


def test_any_folder_name_works(tmp_path, photos):
    with Collection(tmp_path / "50% ?mode=ro #1 写真", create=True) as collection:
        assert collection.items.counts().pictures == 0
    assert (tmp_path / "50% ?mode=ro #1 写真" / "collection.sqlite").stat().st_size


def test_thumbnails_fill_their_pages_though_the_last_picture_is_read_first(collection):
    database, count, size = collection.database, 500, 7000
    with database.writing():
        for item_id in reversed(collection.edits.reserve_ids(count)):
            collection.edits.insert(True, f"/{item_id}.jpg", b"", item_id)
            collection.edits.set_thumbnail(item_id, bytes(size))
    database.run("DELETE FROM thumbnails")
    freed = database.value("PRAGMA freelist_count") * database.value("PRAGMA page_size")
    assert count * size < freed < 1.2 * count * size
