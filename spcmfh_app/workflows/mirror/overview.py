"""The sources as their owner sees and changes them."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from spcmfh_app.errors import InputError
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.paths import shown
from spcmfh_app.sources.folders.exclusion import Exclusion
from spcmfh_app.workflows.mirror.lock import scanning
from spcmfh_app.workflows.mirror.options import (
    AddOptions,
    innermost,
    respelled,
    store_sources,
    stored_sources,
)
from spcmfh_app.workflows.mirror.reach import Reach
from spcmfh_app.workflows.mirror.report import AddReport
from spcmfh_app.workflows.mirror.scan import rescan


@dataclass(frozen=True)
class Source:
    path: str
    kind: str  # "folder", "file" or "table"
    is_reachable: bool
    items: int = 0
    offline: int = 0
    captions: int = 0  # that a table gives
    options: AddOptions | None = None  # None for a table that was not added by itself

    def state(self) -> str:
        count, noun = (self.captions, "caption") if self.kind == "table" else (self.items, "item")
        parts = [f"{count:,} {noun}{'' if count == 1 else 's'}"]
        if not self.is_reachable:
            parts.append("missing" if self.kind != "folder" else "missing or empty")
        elif self.offline:
            parts.append(f"{self.offline:,} offline")
        return ", ".join(parts)


def list_sources(collection: Collection) -> list[Source]:
    """What was added, and then the other tables that give captions, those that are gone too."""
    with collection.database.snapshot():
        sources, records = stored_sources(collection), collection.records.files()
        captions = collection.records.captions_by_table()
        tables = {*captions, *collection.records.table_digests()}
    reach, owner_of = Reach(sources), innermost(sources)
    present = [old for old in records.values() if old.removal is None]
    items = Counter(owner_of(old.path) for old in present)
    offline = Counter(owner_of(old.path) for old in present if old.offline)

    def kind(path: str) -> str:
        return "table" if path in tables else "file" if path in records or os.path.isfile(path) else "folder"

    added = [
        Source(
            path,
            kind(path),
            path not in reach.down,
            items[path],
            offline[path],
            captions.get(path, 0),
            options,
        )
        for path, options in sources.items()
    ]
    others = [
        Source(path, "table", reach.exists(path), captions=captions[path])
        for path in captions.keys() - sources.keys()
    ]
    return sorted(added + others, key=lambda each: (("folder", "table", "file").index(each.kind), each.path))


def configure_source(
    collection: Collection,
    path: str,
    job: Job,
    *,
    exclude: Sequence[str] | None = None,
    folder_captions: bool | None = None,
) -> AddReport:
    """Replaces the options that are given, and rescans."""
    with scanning(collection, job):
        sources = stored_sources(collection)
        [path] = respelled([path], sources)
        if path not in sources:
            raise InputError(f"{shown(path)} is not a source of the collection.")
        if exclude is not None:
            Exclusion(path, exclude)  # refuses a bad pattern before it is stored
            sources[path] = replace(sources[path], exclude=tuple(dict.fromkeys(exclude)))
        if folder_captions is not None:
            sources[path] = replace(sources[path], folder_captions=folder_captions)
        store_sources(collection, sources)
    return rescan(collection, job)


def caption_from_folders(collection: Collection, job: Job) -> int:
    """Turns folder names as captions on for every source. Returns how many pictures got one."""
    with scanning(collection, job):
        sources = stored_sources(collection).items()
        store_sources(collection, {path: replace(old, folder_captions=True) for path, old in sources})
    return rescan(collection, job).recaptioned
