"""SQLite 3.34 is what Debian 11 and RHEL 9 have. .ci/lowest.py runs every test on it."""

import ast
import re
from pathlib import Path

import pytest

import spcmfh_app
from spcmfh_app import SPCMFHError

NEWER_SQL = re.compile(
    r"\b(RETURNING|DROP COLUMN|STRICT|MATERIALIZED|(RIGHT|FULL)( OUTER)? JOIN|DISTINCT FROM)\b"
    r"|ON CONFLICT DO UPDATE|\b(unixepoch|concat|concat_ws|octet_length|unhex|string_agg|jsonb\w*)\(|->>"
)


def test_no_statement_needs_a_newer_version():
    package = Path(spcmfh_app.__file__).parent
    texts = [(path.name, path.read_text("utf-8")) for path in package.rglob("*.sql")]
    for path in package.rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        texts += [(path.name, str(node.value)) for node in nodes if isinstance(node, ast.Constant)]
    assert [(name, found[0]) for name, text in texts if (found := NEWER_SQL.search(text))] == []


@pytest.mark.parametrize(
    "statement",
    ["DELETE FROM items YIELDING id", "CREATE VIRTUAL TABLE t USING fts99 (a)", "SELECT later(1)"],
)
def test_what_sqlite_lacks_is_not_called_damage(collection, statement):
    with pytest.raises(SPCMFHError, match=r"SQLite [\d.]+ lacks"):
        collection.database.run(statement)
