"""Following a folder that has moved, to another drive or another system."""

import os
import unicodedata
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from functools import cache

import numpy as np

from spcmfh_app.errors import InputError
from spcmfh_app.jobs import Job
from spcmfh_app.library.claims import NOT_TABLES, claims_from
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.paths import flavour, shown
from spcmfh_app.library.records import Record
from spcmfh_app.sources.found import FoundPicture, Skipped
from spcmfh_app.sources.pictures import PictureError, load_picture
from spcmfh_app.workflows.catch_up import chunks
from spcmfh_app.workflows.mirror.intake import Reader
from spcmfh_app.workflows.mirror.lock import scanning
from spcmfh_app.workflows.mirror.options import (
    AddOptions,
    Sources,
    absolute,
    is_within,
    lineage,
    nearest,
    store_sources,
    stored_sources,
    with_added,
)

_THUMBNAIL_ERROR = 4  # of 255: what compressing a thumbnail may do to it


def missing_folder(collection: Collection) -> str | None:
    """The folder to relocate for the first offline file: the topmost one that is gone, or else its own."""
    path = collection.records.first_offline_path()
    if path is None:
        return None
    system = flavour(path)
    folders = list(lineage(system.dirname(path)))
    if system is os.path:
        return next((folder for folder in reversed(folders) if not os.path.isdir(folder)), folders[0])
    # Nothing of another system is here, so ask for the least that holds its sources.
    places = [
        each for source, old in stored_sources(collection).items() for each in (source, old.caption_file)
    ]
    on_drive = [place for place in places if place and is_within(place, folders[-1])]
    return system.commonpath([folders[0], *on_drive])


def relocate(collection: Collection, old: str, new: str, job: Job) -> int:
    """Points the items below `old` to their files below `new`. Returns how many were found there."""
    old, new = absolute(old), os.path.abspath(new)
    moved = _mapping(old, new)

    def followed(path: str) -> str:
        return target if (target := moved(path)) and os.path.exists(target) else path

    with scanning(collection, job), closing(Reader(collection)) as reader:
        records, sources = collection.records.files(), stored_sources(collection)
        gone_along = {source for source in sources if followed(source) != source}
        targets: dict[str, Record] = {}
        found: list[int] = []
        for chunk in chunks(list(records.values()), "Relocating", job):
            for record in chunk:
                target = moved(record.path)
                if not target or target in targets or records.get(target, record) is not record:
                    continue
                if _is_at(record, target, reader, collection):
                    targets[target] = record
                    found.append(record.id)
                elif not any(map(os.path.lexists, (target, record.path))) and nearest(
                    record.path, gone_along
                ):
                    targets[target] = record  # it was missing before, or has been renamed since
        if not found:
            raise InputError(f"None of the files of {shown(old)} is in {shown(new)}.")
        with collection.database.writing():
            store_sources(collection, _moved_sources(sources, old, new, followed))
            collection.edits.move({record.id: target for target, record in targets.items()})
            for record in targets.values():
                if record.former_path:
                    collection.edits.update(
                        record.id, former_path=moved(record.former_path) or record.former_path
                    )
            for item_id in found:
                collection.edits.update(item_id, offline=False)
            _move_tables(collection, cache(followed))
    return len(found)


def _mapping(old: str, new: str) -> Callable[[str], str | None]:
    """From a path below `old` to its place below `new`, whatever its letter case and form of accents."""
    system = flavour(old)
    depth = len(old.rstrip(system.sep).split(system.sep))

    def folded(name: str) -> str:
        return unicodedata.normalize("NFC", name).casefold()

    @cache
    def spellings(folder: str) -> dict[str, str]:
        with suppress(OSError):
            names = os.listdir(folder)
            return {folded(name): name for name in names} | {name: name for name in names}
        return {}

    def moved(path: str) -> str | None:
        if flavour(path) is not system or not is_within(system.normcase(path), system.normcase(old)):
            return None
        target = new
        for name in filter(None, path.split(system.sep)[depth:]):
            names = spellings(target)
            target = os.path.join(target, names.get(name) or names.get(folded(name), name))
        return target

    return moved


def _is_at(record: Record, path: str, reader: Reader, collection: Collection) -> bool:
    """Cameras reuse names, and another picture must not get these captions."""
    try:
        size = os.path.getsize(path)
    except OSError:
        return False
    if size == record.size or not record.is_picture:
        return True
    if record.pixels is None:  # stored in format 1, and not scanned since
        return _resembles(path, collection.items.thumbnail(record.id))
    content = reader.content(FoundPicture(path, size, 0))
    if isinstance(content, Skipped) or not content.metadata:
        return False
    return content.is_that_of(record) or bool(record.taken and content.metadata.facts.taken == record.taken)


def _resembles(path: str, thumbnail: bytes | None) -> bool:
    try:
        first, second = (
            np.asarray(load_picture(each).convert("L").resize((16, 16)), float)
            for each in (path, thumbnail or b"")
        )
    except PictureError:
        return False
    return bool(np.abs(first - second).mean() < _THUMBNAIL_ERROR)


def _moved_sources(sources: Sources, old: str, new: str, followed: Callable[[str], str]) -> Sources:
    result = {
        followed(path): replace(
            options,
            caption_file=options.caption_file and followed(options.caption_file),
            choices={followed(table): choice for table, choice in options.choices.items()},
        )
        for path, options in sources.items()
    }
    owner = nearest(old, sources)
    if owner and not nearest(new, result):  # a part of a source has left it
        given = AddOptions(use_captions=sources[owner].use_captions)
        result[new] = with_added(sources, [old], given)[old]
    return result


def _move_tables(collection: Collection, followed: Callable[[str], str]) -> None:
    changes: dict[int, dict[str, list[str]]] = {}
    for item_id, claims in claims_from(collection.database, NOT_TABLES, invert=True).items():
        for table, texts in claims.items():
            if followed(table) != table:
                changes.setdefault(item_id, {}).update({table: [], followed(table): texts})
    collection.edits.merge_captions(changes)
    digests = collection.records.table_digests()
    collection.records.set_table_digests({followed(table): digest for table, digest in digests.items()})
