"""A two-tower model of known identity, whose files are found and opened when a tower is first needed."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from spcmfh_app.encoders.base import Encoder, PictureEncoder, TextEncoder, map_on_all_cores
from spcmfh_app.encoders.checksums import has_checksum
from spcmfh_app.encoders.hub import Hub, RemoteFile
from spcmfh_app.encoders.two_tower import memory
from spcmfh_app.encoders.two_tower.layout import Unusable, find_layout
from spcmfh_app.encoders.two_tower.record import Record
from spcmfh_app.encoders.two_tower.running import PictureTower, TextTower, explained
from spcmfh_app.errors import InputError, MissingEncoder
from spcmfh_app.jobs import Job

if TYPE_CHECKING:
    from PIL import Image

_known: dict[str, "TwoTower"] = {}


def introduce(record: Record) -> "TwoTower":
    """Makes a model known to this process by its name, or adds a place where its files may be."""
    model = _known.get(record.name) or _known.setdefault(record.name, TwoTower(record))
    if record not in model.records:
        model.records.append(record)
    return model


def known(name: str) -> "TwoTower":
    if name in _known:
        return _known[name]
    if record := memory.remembered(name):
        return introduce(record)
    raise InputError(f"Nothing tells where the two-tower model {name} is: name it with --encoder.")


class TwoTower:
    def __init__(self, record: Record) -> None:
        self.records = [record]  # the likeliest place first
        self.pictures, self.texts = TowerPictures(self), TowerTexts(self)

    @property
    def record(self) -> Record:
        return self.records[0]

    def prefer(self, record: Record) -> None:
        self.records = [record, *(other for other in self.records if other != record)]

    def is_present(self) -> bool:
        """Looks on disk only, and reads no file."""
        with suppress(OSError):
            return any(all((each.place / name).is_file() for name in each.files) for each in self._places())
        return False

    def locate(self, job: Job) -> Path:
        """A folder whose files have the recorded checksums. What came from the hub is fetched again."""
        places = self._places()
        for record in places:
            if not differing_files(record, job):
                self.prefer(record)
                return record.place
        for record in places:
            if record.repository and record.commit:
                wanted = [(name, record.files[name]) for name in differing_files(record, job)]
                # A model file may name any repository, so the token goes only to one that the user has named.
                with_token = memory.was_named_by_user(record.repository)
                with Hub(record.repository, record.commit, job, with_token=with_token) as hub:
                    hub.fetch([RemoteFile(name, file["size"], file["sha256"]) for name, file in wanted])
                self.prefer(record)
                return record.place
        folder, name = self.record.place, differing_files(self.record, job)[0]
        if not folder.is_dir():
            raise MissingEncoder(f"The two-tower model is no longer at {folder}.", self.record.name)
        fault = "has changed" if (folder / name).exists() else "is missing"
        sentence = f"The two-tower model at {folder} is not the one that was used: {name} {fault}."
        raise MissingEncoder(sentence, self.record.name)

    def _places(self) -> list[Record]:
        last_seen = memory.remembered(self.record.name)
        return [*self.records, *([last_seen] if last_seen and last_seen not in self.records else [])]


def differing_files(record: Record, job: Job) -> list[str]:
    return [
        name
        for name, file in record.files.items()
        if not has_checksum(record.place / name, file["sha256"], job)
    ]


class TowerEncoder(Encoder):
    _open: Callable[..., Any]

    def __init__(self, model: TwoTower) -> None:
        self.model = model
        self.name, self.n_features = model.record.name, model.record.width
        self.tower: Any = None
        self._opening = threading.Lock()

    def is_downloaded(self) -> bool:
        return self.tower is not None or self.model.is_present()

    def load(self, job: Job) -> None:
        if self.tower:
            return
        while not self._opening.acquire(timeout=0.1):
            job.check()
        try:
            if not self.tower:
                folder = self.model.locate(job)
                with explained(folder):
                    self.tower = self._open(folder, find_layout(self.model.record.files.__contains__))
        finally:
            self._opening.release()

    def _run(self, item: Any) -> np.ndarray:
        self.load(Job())
        with explained(self.model.record.title):
            vector = self.tower(item)
            if len(vector) != self.n_features:
                raise Unusable(f"it gave {len(vector):,} numbers where {self.n_features:,} were recorded")
        return vector


class TowerPictures(TowerEncoder, PictureEncoder):
    _open = PictureTower

    def __init__(self, model: TwoTower) -> None:
        super().__init__(model)
        self.min_side = max(PictureEncoder.min_side, model.record.side)

    def _encode(self, picture: "Image.Image") -> np.ndarray:
        return self._run(picture)


class TowerTexts(TowerEncoder, TextEncoder):
    _open = TextTower

    def knows_any_word(self, text: str) -> bool:
        self.load(Job())
        return self.tower.tokens.knows_any_word(text)

    def encode(self, texts: Sequence[str], job: Job | None = None) -> np.ndarray:
        job = job or Job()
        self.load(job)
        features = np.empty((len(texts), self.n_features), np.float16)
        for row, vector in enumerate((map_on_all_cores if len(texts) > 1 else map)(self._run, texts)):
            job.check()
            features[row] = vector
        return features
