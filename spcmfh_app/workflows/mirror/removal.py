"""Taking sources, folders, files and tables out of a collection. No file of the user's is changed."""

import os
from collections.abc import Collection as Many
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from spcmfh_app.errors import InputError
from spcmfh_app.jobs import Job
from spcmfh_app.library.claims import NOT_TABLES, Claims, claims_from
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.paths import shown
from spcmfh_app.library.records import LEFT_OUT, PURGED, Record
from spcmfh_app.workflows.catch_up import chunks
from spcmfh_app.workflows.mirror.lock import scanning
from spcmfh_app.workflows.mirror.options import (
    Sources,
    is_within,
    lineage,
    literal_pattern,
    nearest,
    respelled,
    store_sources,
    stored_sources,
)
from spcmfh_app.workflows.mirror.reach import Reach


@dataclass
class Removal:
    items: int = 0
    tables: int = 0  # whose captions were dropped
    ids: set[int] = field(default_factory=set)  # of all the items at those paths, removed now or earlier

    def sentence(self) -> str:
        tables = {0: "", 1: ", with the captions of 1 table"}.get(
            self.tables, f", with the captions of {self.tables:,} tables"
        )
        if self.tables and not self.items:
            return f"Dropped {tables.removeprefix(', with ')}. No file was deleted."
        return f"{_items(self.items)} removed from the collection{tables}. No file was deleted."


@dataclass(frozen=True)
class Purge:
    items: int
    freed: int  # bytes
    unreachable: int  # offline items that were kept

    def sentence(self) -> str:
        kept = f" Kept {_items(self.unreachable)} whose folder cannot be reached." if self.unreachable else ""
        return f"{_items(self.items)} purged, {self.freed / 1e6:,.1f} MB freed.{kept}"


def _items(count: int) -> str:
    return "1 item" if count == 1 else f"{count:,} items"


def remove(collection: Collection, paths: Sequence[str], job: Job) -> Removal:
    """A rescan brings none of it back, nor what appears later in such a folder. Adding it again does.

    A source is forgotten, a folder or table inside one is excluded from it, and a table loses its captions.
    """
    with scanning(collection, job), collection.database.writing():
        sources, records = stored_sources(collection), collection.records.files()
        claims = claims_from(collection.database, NOT_TABLES, invert=True)
        tables = {table for each in claims.values() for table in each}
        tables |= {options.caption_file for options in sources.values() if options.caption_file}
        places = set(respelled(paths, sources))
        _check_known(places, sources, [*sources, *records, *tables])
        remaining = _without(sources, places, records)
        store_sources(collection, remaining)

        inside = [old for path, old in records.items() if nearest(path, places)]
        # A file that a source would still give has to be remembered as removed.
        marked = {
            old.id
            for old in inside
            if not nearest(old.path, sources) or (old.path in places and nearest(old.path, remaining))
        }
        dropped = {table for table in tables if nearest(table, places)}
        brought = [old.id for old in records.values() if not nearest(old.path, sources)]
        textual = [text.id for text in collection.records.table_texts().values() if not text.edited]
        orphans = {key for key in (*brought, *textual) if key in claims and claims[key].keys() <= dropped}
        ids = orphans.union(old.id for old in inside)
        count = collection.edits.remove(marked) + collection.edits.leave_out(ids - marked)
        _withdraw(collection, {key: claims[key] for key in claims.keys() - orphans}, dropped)
        collection.records.unsettle()
    return Removal(count, len(dropped), ids)


def _check_known(places: set[str], sources: Sources, known: list[str]) -> None:
    unknown = {place for place in places if not (os.path.isdir(place) and nearest(place, sources))}
    for path in known:
        if not unknown:
            return
        unknown.difference_update(lineage(path))
    if unknown:
        raise InputError(f"The collection has nothing from {shown(min(unknown))}.")


def _without(sources: Sources, places: set[str], records: dict[str, Record]) -> Sources:
    remaining = {}
    for path, options in sources.items():
        if nearest(path, places):
            continue
        inside = [place for place in sorted(places) if is_within(place, path) and place not in records]
        patterns = [literal_pattern(path, place) for place in inside if os.path.lexists(place)]
        table = options.caption_file
        remaining[path] = replace(
            options,
            exclude=tuple(dict.fromkeys((*options.exclude, *patterns))),
            caption_file=None if table and nearest(table, places) else table,
        )
    return remaining


def _withdraw(collection: Collection, claims: dict[int, Claims], tables: set[str]) -> None:
    collection.edits.merge_captions(
        {key: dict.fromkeys(own.keys() & tables, ()) for key, own in claims.items() if own.keys() & tables}
    )


def purge(collection: Collection, job: Job, only: Many[int] | None = None) -> Purge:
    """Deletes for good what is stored of removed items and of deleted files, and shrinks the collection.

    Items whose folder cannot be reached are kept. `only` limits it to these items.
    """
    with scanning(collection, job):
        before = collection.size_on_disk()
        sources = stored_sources(collection)
        reach, has_tables = (
            Reach(sources),
            any(path in sources for path in collection.records.table_digests()),
        )
        forgotten: list[int] = []
        remembered: list[int] = []
        count = unreachable = 0
        for old in collection.records.files().values():
            if (only is not None and old.id not in only) or not (old.offline or old.removal):
                continue
            job.check()
            is_deleted = reach.is_deleted(old.path)
            if old.removal is None and not is_deleted:
                unreachable += 1
                continue
            count += old.removal != PURGED
            may_return = not is_deleted and (has_tables or nearest(old.path, sources))
            (remembered if may_return and old.removal != LEFT_OUT else forgotten).append(old.id)
        for text in collection.records.table_texts().values():
            if text.removal not in (None, PURGED) and (only is None or text.id in only):
                count += 1
                (forgotten if text.removal == LEFT_OUT else remembered).append(text.id)
        for ids, remember in ((forgotten, False), (remembered, True)):
            for chunk in chunks(ids, "Purging", job):
                collection.edits.purge(chunk, remember=remember)
        job.progress("Freeing disk space")
        collection.edits.compact()
        return Purge(count, max(before - collection.size_on_disk(), 0), unreachable)
