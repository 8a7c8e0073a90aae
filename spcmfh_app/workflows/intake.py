"""Reads new and changed files into a collection. A file is stored whole or not at all."""

import io
import threading
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field

import numpy as np
from PIL import Image
from threadpoolctl import threadpool_limits

from spcmfh_app.encoders.base import PictureEncoder, map_on_all_cores
from spcmfh_app.jobs import Job
from spcmfh_app.library import edits
from spcmfh_app.library.collection import Collection
from spcmfh_app.sources.found import FoundPicture, FoundText, Skipped
from spcmfh_app.sources.metadata import read_metadata, read_text_item, settle_captions
from spcmfh_app.sources.pictures import load_picture, read_picture_file
from spcmfh_app.sources.reading import UnreadableError
from spcmfh_app.workflows.identity import digest_of, moved_item
from spcmfh_app.workflows.manage import folder_caption

_THUMBNAIL_SIDE = 320
_FILES_PER_COMMIT = 16
_NAME_TAKEN = (
    "Some files now have a name that another had. Captions edited here followed their pictures, "
    "but tables and sidecars go by name: check that those are up to date."
)


@dataclass
class AddReport:
    added: int = 0
    changed: int = 0
    moved: int = 0
    unchanged: int = 0
    recaptioned: int = 0
    offline: int = 0
    skipped: list[Skipped] = field(default_factory=list)
    unmatched: list[Skipped] = field(default_factory=list)  # rows of tables, as "table, line 3"
    notes: list[str] = field(default_factory=list)

    def note_once(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def sentence(self) -> str:
        counts = {
            "added": self.added,
            "changed": self.changed,
            "moved": self.moved,
            "already there": self.unchanged,
            "offline": self.offline,
            "skipped": len(self.skipped),
        }
        parts = [f"{count:,} {what}" for what, count in counts.items() if count]
        if self.recaptioned:
            parts.append(f"new captions for {self.recaptioned:,}")
        if rows := len(self.unmatched):
            parts.append(f"{rows:,} caption {'row' if rows == 1 else 'rows'} not matched")
        return (", ".join(parts) or "Nothing found to add") + "."


@dataclass
class _Read:
    found: FoundPicture | FoundText
    digest: bytes
    captions: dict[str, Sequence[str]]
    skipped: list[Skipped] = field(default_factory=list)
    sidecar_stamp: str | None = None
    thumbnail: bytes | None = None
    features: np.ndarray | None = None


def make_thumbnail(picture: Image.Image) -> bytes:
    small = picture.copy()
    small.thumbnail((_THUMBNAIL_SIDE, _THUMBNAIL_SIDE), Image.Resampling.BICUBIC)
    buffer = io.BytesIO()
    small.save(buffer, "JPEG", quality=85)
    return buffer.getvalue()


@dataclass
class Intake:
    collection: Collection
    encoder: PictureEncoder
    use_captions: bool
    table_captions: Callable[[str], edits.CaptionsByOrigin]
    report: AddReport
    job: Job

    def take(self, files: Sequence[FoundPicture | FoundText]) -> None:
        if any(isinstance(found, FoundPicture) for found in files):
            self.encoder.load(self.job)
        self._lookup_lock = threading.Lock()
        waiting: list[_Read] = []
        # Whether a file was retouched, or is another one under an old name, shows once the rest are placed.
        undecided: list[_Read] = []
        results = map_on_all_cores(self._read, files)
        # Idle BLAS threads spin, on the cores that the encoder needs.
        with Collection(self.collection.folder) as self._lookups, closing(results), threadpool_limits(1):
            try:
                for done, result in enumerate(results, 1):
                    if isinstance(result, Skipped):
                        self.report.skipped.append(result)
                    else:
                        (undecided if self._would_repaint_edited_item(result) else waiting).append(result)
                    if len(waiting) == _FILES_PER_COMMIT:
                        batch, waiting = waiting, []
                        self._store(batch)
                    self.job.progress("Reading files", done, len(files))
                waiting += undecided
            finally:
                self._store(waiting)

    def _read(self, found: FoundPicture | FoundText) -> _Read | Skipped:
        try:
            if isinstance(found, FoundPicture):
                return self._read_picture(found)
            text = read_text_item(found.path)
            return _Read(found, digest_of(text.encode()), {edits.FILE: [text]})
        except UnreadableError as error:
            return Skipped(found.path, error.reason)

    def _read_picture(self, found: FoundPicture) -> _Read:
        data = read_picture_file(found.path)
        read = _Read(found, digest_of(data), {})
        with self._lookup_lock:  # a moved or copied file is not decoded again
            for twin, _ in self._lookups.items.with_digest(read.digest)[:1]:
                read.features = self._lookups.pictures.features(self.encoder.name, [twin]).get(twin)
                read.thumbnail = self._lookups.items.thumbnail(twin)
        if read.features is None or read.thumbnail is None:
            picture = load_picture(data, name=found.path)
            read.features, read.thumbnail = self.encoder.encode(picture), make_thumbnail(picture)
        if self.use_captions:
            metadata = read_metadata(found, data)
            settled = settle_captions({found.path: metadata.wording})[found.path]
            beside, read.skipped = settled.sidecar, metadata.skipped + settled.skipped
            read.captions = {**self.table_captions(found.path), edits.FILE: settled.embedded}
            if beside or not read.skipped:  # an unreadable sidecar does not take its captions away
                read.captions[edits.SIDECAR] = beside
            read.sidecar_stamp = None if read.skipped else found.sidecar_stamp
        return read

    def _store(self, batch: list[_Read]) -> None:
        if not batch:
            return
        store = self.collection
        with store.database.writing():
            pictures: dict[int, np.ndarray] = {}
            for read in batch:
                item_id, is_same_file = self._item_for(read)
                store.edits.update(
                    item_id,
                    size=read.found.size,
                    mtime_ns=read.found.mtime_ns,
                    digest=read.digest,
                    sidecar_stamp=read.sidecar_stamp,
                    offline=False,
                )
                if read.features is not None and read.thumbnail:
                    pictures[item_id] = read.features
                    store.edits.set_thumbnail(item_id, read.thumbnail)
                has_new_captions = store.edits.merge_captions({item_id: read.captions})
                if is_same_file:
                    self.report.recaptioned += has_new_captions
                    self.report.unchanged += 1
                self.report.skipped += read.skipped
            store.pictures.put_features(self.encoder.name, list(pictures), pictures.values())
            self._code(pictures)

    def _code(self, pictures: dict[int, np.ndarray]) -> None:
        """At once, so that they can be searched while the rest is read."""
        stored = self.collection.models.in_use()
        if pictures and stored and stored.summary["picture_encoder"] == self.encoder.name:
            codes = self.collection.models.load(stored.id).encode(np.array(list(pictures.values())))
            self.collection.pictures.put_codes(stored.id, list(pictures), codes)

    def _item_for(self, read: _Read) -> tuple[int, bool]:
        """Its id, and whether this very file was there before. An item follows its content, not its name."""
        store, path = self.collection, read.found.path
        known = store.edits.known([path]).get(path)
        if known and known.digest == read.digest:
            return known.id, True
        if moved := moved_item(store, read.digest, path):
            if known:  # it waits offline until its own content turns up
                store.edits.update(known.id, path=f"{path} (replaced, {known.id})", offline=True)
                self.report.note_once(_NAME_TAKEN)
            store.edits.follow_move(moved, path, folder_caption(path))
            self.report.moved += 1
            return moved, False
        if known:
            store.pictures.forget(known.id)
            self.report.changed += 1
            return known.id, False
        self.report.added += 1
        return store.edits.insert(isinstance(read.found, FoundPicture), path, read.digest), False

    def _would_repaint_edited_item(self, read: _Read) -> bool:
        known = self.collection.edits.known([read.found.path]).get(read.found.path)
        return bool(known and known.edited and not self.collection.items.with_digest(read.digest))
