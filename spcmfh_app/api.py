"""Collections from Python: what the command line does, with its names and its fields."""

from __future__ import annotations

import builtins
import logging
import os
from collections.abc import Iterable
from dataclasses import replace
from numbers import Integral
from typing import TYPE_CHECKING, Any, Self

from spcmfh_app.encoders.registry import CLASSIC
from spcmfh_app.errors import InputError
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows.catch_up import catch_up_if_writable
from spcmfh_app.workflows.language import compose
from spcmfh_app.workflows.query import KINDS, item_fields
from spcmfh_app.workflows.search import Searcher

if TYPE_CHECKING:
    from spcmfh_app.workflows.mirror import AddReport

_Path = str | os.PathLike[str]
_log = logging.getLogger(__name__)


class Record(dict[str, Any]):
    """A dict whose keys are attributes too."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


def open_collection(folder: _Path, *, create: bool = False) -> OpenCollection:
    """Use it in a `with` block, from one thread at a time. Warnings go to `logging`."""
    return OpenCollection(Collection(os.path.expanduser(folder), create=create))


class OpenCollection:
    def __init__(self, collection: Collection) -> None:
        self._open: Searcher | None = Searcher(collection)
        self._job = Job(on_message=_log.warning)

    def add(
        self,
        *sources: _Path | Iterable[_Path],
        captions: _Path | None = None,
        folder_captions: bool | None = None,
        exclude: str | Iterable[str] = (),
        encoder: _Path | None = None,
        classic: bool = False,
    ) -> Record:
        """Takes folders and files. Returns counts, and under `skipped` the reason for each file left out."""
        from spcmfh_app.workflows import encoders, mirror

        options = mirror.AddOptions(
            os.path.abspath(*_paths(captions)) if captions else None,
            exclude=(exclude,) if isinstance(exclude, str) else tuple(exclude),
            folder_captions=folder_captions,
        )
        plan = mirror.plan_add(self._collection, _paths(*sources), options, self._job)
        for table in plan.found.tables:
            if table.doubt and table.path in {plan.options.caption_file, *plan.sources}:
                raise InputError(f"{table.doubt} Say how to read it in the window or on the command line.")
        if _names_encoders(encoder, classic):
            encoders.use_encoder(self._collection, encoder or CLASSIC, self._job)
        return _summary(mirror.add(self._collection, plan, self._job))

    def rescan(self) -> Record:
        """Brings the collection in step with its folders. Returns what `add` does."""
        from spcmfh_app.workflows import mirror

        return _summary(mirror.rescan(self._collection, self._job))

    def train(
        self,
        *,
        bits: int | None = None,
        preset: str = "auto",
        seed: int = 0,
        encoder: _Path | None = None,
        classic: bool = False,
    ) -> None:
        from spcmfh_app.workflows import advice, encoders
        from spcmfh_app.workflows.train import train
        from spcmfh_app.workflows.train_settings import TrainSettings

        _check_choice("preset", preset, ("auto", "paper"))
        _check_count("seed", seed, 0)
        names, collection = self._collection.models.encoders(), self._collection
        if _names_encoders(encoder, classic):
            names = encoders.resolve(os.fspath(encoder), collection, self._job) if encoder else CLASSIC
        settings = TrainSettings(preset=preset, seed=seed, encoders=names)
        stored = train(collection, settings if bits is None else replace(settings, bits=bits), self._job)
        for line in advice.cautions(stored):
            self._job.tell(line)

    def tag(
        self,
        words: str,
        *pictures: _Path | Iterable[_Path],
        remove: bool = False,
        replace_model: bool = False,
    ) -> int:
        """Tags pictures or folders of them, and teaches the model. Returns how many pictures changed."""
        from spcmfh_app.workflows.tagging import tag_files

        if not isinstance(words, str):
            raise InputError(f"The tag must be a string, not {type(words).__name__}: pictures come after it.")
        paths = _paths(*pictures)
        return len(
            tag_files(
                self._collection, words, paths, self._job, remove=remove, replace_model=replace_model
            ).ids
        )

    def list(self) -> builtins.list[Record]:
        """Every item, with the fields of `spcmfh list --json`."""
        return [Record(item_fields(item)) for item in self._collection.items]

    def search(
        self,
        text: str = "",
        *,
        image: _Path | Iterable[_Path] | None = None,
        target: str = "images",
        top: int = 10,
        max_distance: int | None = None,
        only: str | None = None,
        copies: bool = False,
        reorder: bool = False,
    ) -> builtins.list[Record]:
        """Hits with the fields of `spcmfh search --json`. With no text and no image, the newest pictures."""
        if not isinstance(text, str):
            raise InputError(f"text must be a string, not {type(text).__name__}: a picture goes in image=.")
        _check_choice("target", target, ("images", "texts"))
        _check_choice("only", only, (None, *KINDS))
        _check_count("top", top, 1)
        _check_count("max_distance", max_distance or 0, 0)
        query = compose([text], [] if image is None else _paths(image))
        catch_up_if_writable(self._collection, self._job)
        results = self._searcher.search(
            replace(query, max_distance=max_distance, reorder=reorder), target, self._job
        )
        for line in results.warnings:
            self._job.tell(line)
        return [Record(hit.fields()) for hit in results.first(int(top), only, copies=copies)]

    def close(self) -> None:
        if self._open:
            self._open.collection.close()
            self._open = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def _searcher(self) -> Searcher:
        if not self._open:
            raise InputError("This collection has been closed.")
        return self._open

    @property
    def _collection(self) -> Collection:
        return self._searcher.collection


def _paths(*given: _Path | Iterable[_Path]) -> list[str]:
    paths = [path for each in given for path in _one_or_several(each)]
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError("Give one or more paths.")
    return [os.path.expanduser(path) for path in paths]


def _one_or_several(given: Any) -> Iterable[Any]:
    return given if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _names_encoders(encoder: _Path | None, classic: bool) -> bool:
    if encoder and classic:
        raise InputError("Give encoder or classic, not both.")
    return bool(encoder or classic)


def _check_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}.")


def _check_count(name: str, value: object, least: int) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of {least} or more, not {value!r}.")


def _summary(report: AddReport) -> Record:
    for line in report.notes:
        _log.warning(line)
    counts = {name: getattr(report, name) for name in ("added", "changed", "moved", "offline")}
    return Record(counts, skipped={each.path: each.reason for each in report.skipped})
