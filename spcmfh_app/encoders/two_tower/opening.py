"""From a folder or a repository to a model that has been seen to work."""

import os
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image

from spcmfh_app.encoders.checksums import checksum, has_checksum
from spcmfh_app.encoders.hub import COMMIT, Hub, RemoteFile, megabytes, snapshots_folder
from spcmfh_app.encoders.two_tower import memory
from spcmfh_app.encoders.two_tower.external_weights import external_weights
from spcmfh_app.encoders.two_tower.layout import Layout, Unusable, find_layout
from spcmfh_app.encoders.two_tower.model import TwoTower, introduce
from spcmfh_app.encoders.two_tower.record import Record
from spcmfh_app.encoders.two_tower.running import PictureTower, TextTower, explained
from spcmfh_app.errors import DownloadError, InputError
from spcmfh_app.jobs import Job


def open_folder(folder: str | os.PathLike[str], job: Job) -> TwoTower:
    """Raises `InputError` unless both towers run, and give finite vectors of one width."""
    place = Path(os.path.abspath(folder))
    with explained(place):
        if not place.is_dir():
            raise Unusable("it is not a folder")
        return _open(place, _layout_in(place), job, folder=str(place))


def open_repository(repository: str, revision: str, job: Job, *, with_token: bool) -> TwoTower:
    """Downloads what the cache lacks. Where the hub fails, a whole copy in the cache will do."""
    try:
        with explained(repository), Hub(repository, revision, job, with_token=with_token) as hub:
            layout = _download(hub, job)
            return _open(hub.folder, layout, job, repository=repository, commit=hub.revision)
    except DownloadError:
        for place in _cached_snapshots(repository, revision):
            with suppress(InputError), explained(repository):
                return _open(place, _layout_in(place), job, repository=repository, commit=place.name)
        raise


def point_to(model: TwoTower, folder: str | os.PathLike[str], job: Job) -> bool:
    """Notes that the model's files are in `folder`, if they are."""
    moved = replace(model.record, folder=os.path.abspath(folder), repository=None, commit=None)
    if not all(has_checksum(moved.place / name, file["sha256"], job) for name, file in moved.files.items()):
        return False
    model.prefer(moved)
    memory.remember(moved.name, moved)
    return True


def _layout_in(place: Path) -> Layout:
    return find_layout(lambda name: (place / name).is_file())


def _open(place: Path, layout: Layout, job: Job, **origin: str) -> TwoTower:
    job.progress("Checking the two-tower model")
    names = [*layout.files, *(name for graph in layout.graphs for name in external_weights(place, graph))]
    if missing := [name for name in names if not (place / name).is_file()]:
        raise Unusable(f"it has no {missing[0]}")
    pictures = PictureTower(place, layout)
    job.check()
    texts = TextTower(place, layout)
    width = _try_out(pictures, texts)
    files = {
        name: {"size": (place / name).stat().st_size, "sha256": checksum(place / name, job)} for name in names
    }
    record = Record(files, width, max(pictures.pixels.recipe.size), **origin)
    model = introduce(record)
    model.prefer(record)
    model.pictures.tower, model.texts.tower = pictures, texts
    memory.remember(record.name, record)
    return model


def _try_out(pictures: PictureTower, texts: TextTower) -> int:
    """The width of their vectors. The texts are as short and as long as any, so that none fails later."""
    noise = np.random.default_rng(0).integers(0, 256, (48, 64, 3), np.uint8)
    picture = pictures(Image.fromarray(noise))
    text, *_ = map(texts, ("a photo of a red dog", "", "a dog " * texts.tokens.length))
    if len(picture) != len(text):
        raise Unusable(
            f"its towers have unequal widths, {len(picture):,} for pictures and {len(text):,} for texts"
        )
    if not picture.any():
        raise Unusable("its picture tower gives only zeros")
    return len(picture)


def _download(hub: Hub, job: Job) -> Layout:
    find = cache(hub.find)
    try:
        layout = find_layout(lambda name: find(name) is not None)
    except Unusable as error:
        if not COMMIT.fullmatch(hub.revision):  # no file at all was found
            raise hub.error(str(error)) from error
        raise

    def fetch(names: list[str], what: str) -> None:
        files = []
        for name in names:
            if not (file := find(name)):
                raise Unusable(f"it has no {name}")
            if not _is_cached(hub.folder / name, file, job):
                files.append(file)
        if files:
            job.tell(
                f"Downloading {what} once, to search by words: {megabytes(sum(file.size for file in files))}."
            )
            hub.fetch(files)

    # Weights are nearly always named after their graph, so they can count in the size that is told first.
    beside = [name for graph in layout.graphs for name in (f"{graph}_data", f"{graph}.data") if find(name)]
    fetch([*layout.files, *beside], hub.repository)
    weights = [name for graph in layout.graphs for name in external_weights(hub.folder, graph)]
    fetch(weights, f"further weights of {hub.repository}")
    return layout


def _is_cached(path: Path, file: RemoteFile, job: Job) -> bool:
    if file.sha256:
        return has_checksum(path, file.sha256, job)
    return path.is_file() and path.stat().st_size == file.size


def _cached_snapshots(repository: str, revision: str) -> list[Path]:
    """The newest first. Which commit a branch other than the main one means, only the hub can say."""
    with suppress(OSError):
        places = [place for place in snapshots_folder(repository).iterdir() if COMMIT.fullmatch(place.name)]
        wanted = [place for place in places if revision in ("main", place.name)]
        return sorted(wanted, key=lambda place: -place.stat().st_mtime)
    return []
