"""Against a real server: .ci/with-postgres starts one and sets SPCMFH_POSTGRES."""

import json
import os
import subprocess
import uuid

import numpy as np
import pytest

from spcmfh_app import HammingIndex
from spcmfh_app.workflows.sql_export import CodedRow, write_sql

AWKWARD = [
    "Robert'); DROP TABLE pictures; --",
    "one\n\\.\n\\echo two\r\n\tthree",
    "C:\\new\\table\\101.jpg",
    "\\N",
    "",
    ":name :'name' $$ `date` \"犬\" 🐕 \x1a\u2028",
    None,
]


class Postgres:
    def __init__(self, address):
        self.address = address

    def run(self, *arguments):
        command = ["psql", "--no-psqlrc", "--quiet", "-At", "--dbname", self.address, *arguments]
        environment = os.environ | {"PGCLIENTENCODING": "LATIN1" if "--file" in arguments else "UTF8"}
        return subprocess.run(command, capture_output=True, encoding="utf-8", env=environment, timeout=60)

    def tell(self, *statements):
        result = self.run(*(f"--command={statement}" for statement in statements))
        assert result.returncode == 0, result.stderr
        return result.stdout

    def load(self, path):
        result = self.run("--file", path)
        assert (result.returncode, result.stderr, result.stdout) == (0, "", "")

    def rows(self, select, *settings):
        return json.loads(self.tell(*settings, f"SELECT json_agg(found) FROM ({select}) AS found"))


@pytest.fixture
def postgres():
    """A new database, without the extension."""
    if not (address := os.environ.get("SPCMFH_POSTGRES")):
        pytest.skip("run the tests through .ci/with-postgres")
    server, name = Postgres(f"{address} dbname=postgres"), f"test_{uuid.uuid4().hex}"
    server.tell(f"CREATE DATABASE {name}")
    yield Postgres(f"{address} dbname={name}")
    server.tell(f"DROP DATABASE {name}")


def distance_to(code):
    return f"code <~> 'x{code.tobytes().hex()}'"


@pytest.mark.parametrize(("target", "table"), [("images", "pictures"), ("texts", "texts")])
def test_the_server_measures_the_distances_that_search_does(postgres, trained, cli, tmp_path, target, table):
    removed = next(iter(trained.items))
    trained.edits.remove([removed.id])
    assert cli("export", trained.folder, tmp_path / "codes.SQL", "--target", target).status == 0
    postgres.load(tmp_path / "codes.SQL")
    words = "round sweet fruit"
    (query,) = trained.models.load(trained.models.in_use().id).encode_texts([words])
    rows = postgres.rows(f"SELECT path, caption, {distance_to(query)} AS distance FROM {table}")
    theirs = {(row["path"], row["caption"], row["distance"]) for row in rows}
    hits = cli("search", trained.folder, "--text", words, "--target", target, "--top", 999, "--json").json()
    assert len(hits) > 100 and {(hit["path"], hit["text"], hit["distance"]) for hit in hits} <= theirs
    assert len({row["path"] for row in rows} - {removed.path}) == len({row["path"] for row in rows}) == 129


@pytest.mark.parametrize("n_bits", [8, 72, 1024, 4096])
def test_the_index_returns_a_hundred_rows_at_any_code_length(postgres, tmp_path, n_bits):
    codes = np.random.default_rng(0).integers(0, 256, (300, n_bits // 8), np.uint8)
    rows = (CodedRow(row, row, None, None, code.tobytes()) for row, code in enumerate(codes))
    write_sql(tmp_path / "codes.sql", "pictures", n_bits, rows)
    postgres.load(tmp_path / "codes.sql")
    select = f"SELECT id, {distance_to(codes[7])} AS distance FROM pictures ORDER BY distance LIMIT 100"
    settings = ("SET enable_seqscan = off", "SET hnsw.ef_search = 400")
    assert "pictures_code_idx" in postgres.tell(*settings, f"EXPLAIN {select}")
    found, ours = postgres.rows(select, *settings), HammingIndex(codes).distances(codes[7])
    assert [row["distance"] for row in found] == [ours[row["id"]] for row in found]
    assert len(found) == 100 and found[-1]["distance"] <= np.sort(ours)[110]


def test_text_stays_text_and_a_second_load_changes_nothing(postgres, tmp_path):
    texts = [*AWKWARD, "nul \0 and stray byte \udce9"]
    write_sql(tmp_path / "codes.sql", "texts", 8, (CodedRow(n, n, t, t, b"a") for n, t in enumerate(texts)))
    postgres.load(tmp_path / "codes.sql")
    again = postgres.run("--file", tmp_path / "codes.sql")
    assert again.returncode and "already exists" in again.stderr
    expected = [*AWKWARD, "nul \ufffd and stray byte \ufffd"]
    rows = postgres.rows("SELECT path, caption FROM texts ORDER BY id")
    assert rows == [{"path": text, "caption": text} for text in expected]
