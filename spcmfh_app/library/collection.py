"""A collection: a folder with one SQLite database that refers to the user's files."""

import json
import os
from pathlib import Path
from typing import Any, Self

from spcmfh_app.errors import InputError, SPCMFHError, describe_os_error
from spcmfh_app.library.database import create_database
from spcmfh_app.library.edits import Edits
from spcmfh_app.library.items import Items
from spcmfh_app.library.migration import open_database
from spcmfh_app.library.paths import restored
from spcmfh_app.library.records import Records
from spcmfh_app.library.rejections import Rejections
from spcmfh_app.library.shelf import Shelf
from spcmfh_app.library.vectors import CaptionVectors, PictureVectors
from spcmfh_app.locations import DATABASE_NAME


def is_collection(folder: str | os.PathLike[str]) -> bool:
    return os.path.isfile(os.path.join(folder, DATABASE_NAME))


class Collection:
    """For one thread at a time. Opening is cheap, so each job opens its own."""

    def __init__(self, folder: str | os.PathLike[str], *, create: bool = False) -> None:
        self.folder = Path(os.path.abspath(folder))
        if self.folder.name == DATABASE_NAME:
            self.folder = self.folder.parent
        if not is_collection(self.folder):
            if not create:
                raise InputError(f"There is no collection at {self.folder}.")
            self._create()
        self.database = open_database(self.folder / DATABASE_NAME)
        self.items = Items(self.database)
        self.edits = Edits(self.database)
        self.records = Records(self.database)
        self.models = Shelf(self.database)
        self.pictures = PictureVectors(self.database)
        self.captions = CaptionVectors(self.database)
        self.rejections = Rejections(self.database)

    def _create(self) -> None:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            cause = "it is a file" if self.folder.is_file() else describe_os_error(error)
            raise SPCMFHError(f"Cannot create a collection at {self.folder}: {cause}.") from error
        create_database(self.folder / DATABASE_NAME)

    def sources(self) -> dict[str, dict[str, Any]]:
        """What was added, with the options that a rescan repeats."""
        rows = self.database.rows("SELECT * FROM sources")
        return {restored(path): json.loads(text) for path, text in rows}

    def set_source(self, path: str, options: dict[str, Any] | None) -> None:
        if options is None:
            self.database.run("DELETE FROM sources WHERE path = ?", path)
        else:
            self.database.run("INSERT OR REPLACE INTO sources VALUES (?, ?)", path, json.dumps(options))

    def size_on_disk(self) -> int:
        """In bytes, without the write-ahead log, which comes and goes."""
        return self.database.value("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")

    def close(self) -> None:
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
