"""Reads files on all cores, and stores them. A file is stored whole or not at all."""

import threading
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from spcmfh_app.encoders import registry
from spcmfh_app.encoders.base import PictureEncoder, map_on_all_cores
from spcmfh_app.jobs import Job
from spcmfh_app.library.claims import FILE, SIDECAR
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.paths import shown
from spcmfh_app.library.records import PURGED
from spcmfh_app.library.thumbnails import make_thumbnail
from spcmfh_app.sources.found import FoundPicture, Skipped
from spcmfh_app.sources.metadata import settle_captions
from spcmfh_app.sources.pictures import load_picture, read_picture_file
from spcmfh_app.sources.reading import UnreadableError
from spcmfh_app.workflows.catch_up import code_items
from spcmfh_app.workflows.mirror.compare import Arrival
from spcmfh_app.workflows.mirror.contents import Content, picture_content, text_content
from spcmfh_app.workflows.mirror.find import Findings, Found
from spcmfh_app.workflows.mirror.report import AddReport
from spcmfh_app.workflows.models import ensure_picture_search

READING = "Reading files"
_FILES_PER_COMMIT = 16
KnownFeatures = Mapping[bytes, np.ndarray]  # by the digest of a file, from the collection's encoder


class Reader:
    """For worker threads, which take turns on a connection of their own."""

    def __init__(self, collection: Collection) -> None:
        self._lookups = Collection(collection.folder)
        self._lock = threading.Lock()

    def close(self) -> None:
        self._lookups.close()

    def content(self, found: Found) -> Content | Skipped:
        try:
            return self._read(found)[0]
        except UnreadableError as error:
            return Skipped(shown(found.path), error.reason)

    def _read(self, found: Found) -> tuple[Content, bytes]:
        if not isinstance(found, FoundPicture):
            return text_content(found), b""
        data = read_picture_file(found.path)
        with self._lock:
            wording = self._lookups.records.wording(found.path)
        return picture_content(found, data, wording), data

    def in_full(
        self, found: Found, encoder: PictureEncoder | None, known: KnownFeatures
    ) -> "_Read | Skipped":
        """Without an encoder, a picture is only tried."""
        try:
            content, data = self._read(found)
            if not (content.pixels and content.metadata):
                return _Read(content)
            with self._lock, self._lookups.database.snapshot():  # a copy is not decoded again
                twin = self._lookups.records.lookalike(content.pixels, content.metadata.facts.orientation)
                if twin and encoder and (rows := self._lookups.pictures.features(encoder.name, [twin])):
                    return _Read(content, self._lookups.items.thumbnail(twin), rows[twin])
            if encoder is None:
                load_picture(data, name=found.path)
                return _Read(content)
            picture = load_picture(data, encoder.min_side, name=found.path)
            features = known[content.digest] if content.digest in known else encoder.encode(picture)
            return _Read(content, make_thumbnail(picture), features)
        except UnreadableError as error:
            return Skipped(shown(found.path), error.reason)


@dataclass
class _Read:
    content: Content
    thumbnail: bytes | None = None
    features: np.ndarray | None = None


def store_content(
    collection: Collection, item_id: int, file: Found, content: Content, found: Findings
) -> None:
    """Call inside a transaction."""
    columns = {
        "size": file.size,
        "mtime_ns": file.mtime_ns,
        "ctime_ns": file.ctime_ns,
        "digest": content.digest,
    }
    metadata, has_captions = content.metadata, file.path not in found.uncaptioned
    if metadata and isinstance(file, FoundPicture):
        facts = metadata.facts
        # Without a stamp, the next scan tries the sidecars again.
        stamp = file.sidecar_stamp if has_captions and not metadata.skipped else None
        columns |= {"pixels": content.pixels, "sidecar_stamp": stamp, "orientation": facts.orientation}
        columns |= {
            "taken": facts.taken,
            "camera": facts.camera,
            "width": facts.width,
            "height": facts.height,
        }
    collection.edits.update(item_id, **columns)
    if collection.records.is_purged(item_id):
        return
    if content.text:
        collection.edits.merge_captions({item_id: {FILE: [content.text]}})
    elif metadata and has_captions:
        collection.records.set_wording(item_id, metadata.wording)


@dataclass
class Intake:
    collection: Collection
    found: Findings
    report: AddReport
    job: Job
    known: KnownFeatures

    def take(self, arrivals: Sequence[Arrival]) -> set[int]:
        """The newest come first, and can be searched while the rest is read. Returns the items stored."""
        self._stored: set[int] = set()
        if not arrivals:
            return self._stored
        with closing(Reader(self.collection)) as reader:
            queue = self._from_first_readable(reader, sorted(arrivals, key=lambda each: -each.file.mtime_ns))
            if queue:
                new = [each.file.path for each in arrivals if not each.record]
                self._ids = dict(zip(new, self.collection.edits.reserve_ids(len(new)), strict=True))
                self._read_and_store(reader, queue)
        return self._stored

    def _from_first_readable(self, reader: Reader, queue: list[Arrival]) -> list[Arrival]:
        """Damaged files are tried by every scan. They alone should not load an encoder."""
        for index, arrival in enumerate(queue):
            self.job.check()
            result = reader.in_full(arrival.file, None, {})
            if not isinstance(result, Skipped):
                return queue[index:]
            self._skip(arrival, result)
        return []

    def _read_and_store(self, reader: Reader, queue: list[Arrival]) -> None:
        self.job.progress(READING, 0, len(queue))
        self._encoder = encoder = registry.picture_encoder(self.collection.models.encoders().picture)
        ensure_picture_search(self.collection, encoder.name, self.job)
        if not self.known and any(isinstance(each.file, FoundPicture) for each in queue):
            encoder.load(self.job)
        waiting: list[tuple[Arrival, _Read]] = []
        results = map_on_all_cores(lambda arrival: reader.in_full(arrival.file, encoder, self.known), queue)
        # Idle BLAS threads spin, on the cores that the encoder needs.
        with closing(results), threadpool_limits(1):
            try:
                for done, (arrival, result) in enumerate(zip(queue, results, strict=True), 1):
                    if isinstance(result, Skipped):
                        self._skip(arrival, result)
                    else:
                        waiting.append((arrival, result))
                    if len(waiting) == _FILES_PER_COMMIT:
                        batch, waiting = waiting, []
                        code_items(self.collection, self._store(batch), self.job)
                        ensure_picture_search(self.collection, encoder.name, self.job)
                    self.job.progress(READING, done, len(queue))
            finally:
                code_items(self.collection, self._store(waiting), Job())

    def _skip(self, arrival: Arrival, problem: Skipped) -> None:
        self.report.skipped.append(problem)
        if arrival.record and not arrival.record.offline:
            self.collection.edits.update(arrival.record.id, offline=True)
            self.collection.records.unsettle()

    def _store(self, batch: list[tuple[Arrival, _Read]]) -> list[int]:
        if not batch:
            return []
        store, ids = self.collection, []
        own = settle_captions(
            {
                arrival.file.path: read.content.metadata.wording
                for arrival, read in batch
                if read.content.metadata and arrival.file.path not in self.found.uncaptioned
            }
        )
        with store.database.writing():
            for arrival, read in batch:
                ids.append(item_id := self._item_for(arrival, read.content))
                store_content(store, item_id, arrival.file, read.content, self.found)
                self.report.skipped += read.content.skipped
                if read.features is not None and read.thumbnail:
                    store.edits.set_thumbnail(item_id, read.thumbnail)
                    store.pictures.put_features(self._encoder.name, [item_id], [read.features])
                said = own.get(arrival.file.path)
                provisional = {FILE: said.embedded, SIDECAR: said.sidecar} if said else {}
                store.edits.merge_captions({item_id: arrival.claims | provisional})
        self._stored.update(ids)
        return ids

    def _item_for(self, arrival: Arrival, content: Content) -> int:
        edits, file, old = self.collection.edits, arrival.file, arrival.record
        if old and old.removal != PURGED:
            self.collection.pictures.forget(old.id)
            edits.update(old.id, offline=False)
            self.collection.records.unsettle()
            self.report.changed += 1
            return old.id
        self.report.added += 1
        if old:
            edits.update(old.id, removal=None, offline=False)
        key = (
            old.id
            if old
            else edits.insert(bool(content.pixels), file.path, content.digest, self._ids[file.path])
        )
        edits.update(key, label=arrival.label)
        return key
