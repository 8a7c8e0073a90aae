"""Results on standard output, as rows or as JSON."""

import json
from collections.abc import Iterable

from spcmfh_app.cli.terminal import plain


def print_json(records: Iterable[dict[str, object]]) -> None:
    """Streamed, since a collection may list a million items."""
    separator = "["
    for record in records:
        print(separator, json.dumps(record), sep="\n", end="")
        separator = ","
    print("[]" if separator == "[" else "\n]")


def print_rows(rows: Iterable[Iterable[str | None]]) -> None:
    for row in rows:
        print("\t".join(plain(cell or "") for cell in row))
