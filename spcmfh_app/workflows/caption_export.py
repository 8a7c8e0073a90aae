"""All captions and tags as a table that adding reads back unchanged."""

import os
from collections.abc import Iterator
from pathlib import Path

from spcmfh_app.errors import InputError
from spcmfh_app.files import write_csv
from spcmfh_app.jobs import Job
from spcmfh_app.library import tags
from spcmfh_app.library.collection import Collection
from spcmfh_app.sources.tables.exported import HEADER, is_exported, picture_cell
from spcmfh_app.workflows.catch_up import chunks


def export_captions(collection: Collection, path: Path, job: Job) -> list[Path]:
    """One row per caption. A text has no picture in its row, and one that its own file holds has no row."""
    _check_not_a_source(collection, path)
    with collection.database.snapshot():
        write_csv(path, HEADER, _rows(collection, os.path.dirname(os.path.abspath(path)), job))
    return [path]


def _rows(collection: Collection, folder: str, job: Job) -> Iterator[tuple[str, str, str]]:
    filed = set(tags.texts_as_in_their_files(collection.database).tolist())
    for ids in chunks(collection.items.ids(), "Writing the captions", job):
        items = collection.items.get(key for key in ids if key not in filed)
        for _, item in sorted(items.items()):
            if item.captions or item.label:
                name = picture_cell(item.path, folder) if item.is_picture and item.path else ""
                yield from ((name, caption, item.label or "") for caption in item.captions or [""])


def _check_not_a_source(collection: Collection, path: Path) -> None:
    """The user's own table may hold columns and rows that the collection does not."""
    tables = (table for table in collection.records.table_digests() if os.path.isfile(table))
    if path.is_file() and any(path.samefile(table) for table in tables):
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            if not is_exported(file.read(100)):
                raise InputError(f"The collection reads captions from {path}: export to another name.")
