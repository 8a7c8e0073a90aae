"""Codes as a script that `psql` loads into PostgreSQL with pgvector."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from spcmfh_app.files import replacing
from spcmfh_app.library.paths import shown

# For COPY's text format. PostgreSQL's text cannot hold NUL, and on Windows Ctrl+Z would end the file.
_ESCAPES = {code: f"\\{code:03o}" for code in range(1, 32)} | {0: "\ufffd", ord("\\"): "\\\\"}

_BEFORE = """\
-- Binary codes from SPCMFH, for PostgreSQL with pgvector 0.7 or later. Load with: psql -f THIS_FILE
-- The index returns at most hnsw.ef_search rows, which is 40 unless raised:
--   SET hnsw.ef_search = 400;
--   SELECT path, code <~> $1 AS distance FROM {table} ORDER BY distance LIMIT 100;
-- From Python, pass "x" + code.tobytes().hex() for $1.
\\set ON_ERROR_STOP on
SET client_encoding = 'UTF8';
BEGIN;
CREATE EXTENSION IF NOT EXISTS vector;
CREATE TABLE {table} (
    id bigint PRIMARY KEY,
    item bigint NOT NULL,
    path text,
    caption text,
    code bit({n_bits}) NOT NULL
);
COPY {table} (id, item, path, caption, code) FROM stdin;
"""
_AFTER = """\
\\.
CREATE INDEX ON {table} USING hnsw (code bit_hamming_ops);
ANALYZE {table};
COMMIT;
"""


class CodedRow(NamedTuple):
    id: int  # of the picture, or of the caption
    item: int
    path: str | None
    text: str | None
    code: bytes


def write_sql(path: Path, table: str, n_bits: int, rows: Iterable[CodedRow]) -> None:
    """The script loads whole or not at all, and stops rather than touch a table that exists."""
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as file:
        file.write(_BEFORE.format(table=table, n_bits=n_bits))
        for row in rows:
            file.write(f"{row.id}\t{row.item}\t{_field(row.path)}\t{_field(row.text)}\tx{row.code.hex()}\n")
        file.write(_AFTER.format(table=table))


def _field(text: str | None) -> str:
    return "\\N" if text is None else shown(text).translate(_ESCAPES)
