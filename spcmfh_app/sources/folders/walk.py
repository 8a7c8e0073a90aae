"""Listing folders: every file once, whatever links lead to it, and a reason for what cannot be reached."""

import errno
import hashlib
import os
import stat
from collections import Counter, deque
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import TypeVar

from spcmfh_app.errors import describe_os_error
from spcmfh_app.jobs import Job
from spcmfh_app.sources import names
from spcmfh_app.sources.folders.pairing import pair_sidecars
from spcmfh_app.sources.found import FoundPicture, FoundText, Skipped
from spcmfh_app.sources.names import PICTURE_SUFFIXES
from spcmfh_app.sources.reading import printable

_DOCUMENT_SUFFIXES = names.TEXT_SUFFIXES | names.TABLE_SUFFIXES | names.FOREIGN_TABLE_SUFFIXES
_STAGE = "Looking for files"
_LOOP = "it is a link that leads round in a loop"


@dataclass
class _Listing:
    """The names in one folder."""

    identity: Hashable
    folders: list[str] = field(default_factory=list)
    pictures: list[str] = field(default_factory=list)
    others: list[str] = field(default_factory=list)
    links: set[str] = field(default_factory=set)
    sidecars: dict[str, list[str]] = field(default_factory=dict)  # by picture
    owners: dict[str, list[str]] = field(default_factory=dict)  # by sidecar
    ambiguous: dict[str, list[str]] = field(default_factory=dict)  # sidecars that fit several pictures


class Walker:
    """Gathers pictures with their sidecars, and documents: the text and table files of no picture."""

    def __init__(self, job: Job, *, with_sidecars: bool = True) -> None:
        self.skipped: list[Skipped] = []
        self.aliases: dict[str, str] = {}  # other paths of a picture, to the one that is listed
        self.other_suffixes: Counter[str] = Counter()
        self._job = job
        self._with_sidecars = with_sidecars
        self._pictures: dict[Hashable, FoundPicture] = {}
        self._documents: dict[Hashable, FoundText] = {}
        self._listings: dict[str, _Listing] = {}
        self._visited: set[Hashable] = set()

    @property
    def pictures(self) -> list[FoundPicture]:
        return _in_natural_order(list(self._pictures.values()))

    @property
    def documents(self) -> list[FoundText]:
        return _in_natural_order(list(self._documents.values()))

    def picture_paths(self) -> list[str]:
        return [picture.path for picture in self._pictures.values()]

    def add_folders(self, roots: list[str], max_depth: int | None = None) -> None:
        # Links wait until the end, so that a file is listed under its own path where it has one.
        folders = deque((root, 0) for root in roots)
        linked_folders: deque[tuple[str, int]] = deque()
        linked_files: list[tuple[str, str]] = []
        while folders or linked_folders:
            folder, depth = (folders or linked_folders).popleft()
            self._job.progress(_STAGE, len(self._pictures))
            listing = self._enter(folder)
            if listing is None:
                continue
            for name in listing.folders if depth != max_depth else ():
                path = os.path.join(folder, name)
                if name not in listing.links:
                    folders.append((path, depth + 1))
                elif _leads_back(path):
                    self._skip(path, _LOOP)
                else:
                    linked_folders.append((path, depth + 1))
            for count, name in enumerate(listing.pictures + listing.others, 1):
                if name in listing.links:
                    linked_files.append((folder, name))
                else:
                    self._add_file(folder, name, listing)
                if count % 1000 == 0:
                    self._job.progress(_STAGE, len(self._pictures))
        for folder, name in linked_files:
            self._job.check()
            self._add_file(folder, name, self._listings[folder])

    def add_picture(self, path: str) -> str | None:
        """Add one picture with its sidecars. Returns the path under which it is listed, if it can be."""
        self._job.check()
        folder, name = os.path.split(path)
        return self._add_picture(folder, name, self._listing_or_empty(folder))

    def owners_of(self, path: str) -> list[str]:
        """The pictures of which this file is a sidecar."""
        folder, name = os.path.split(path)
        return [os.path.join(folder, owner) for owner in self._listing_or_empty(folder).owners.get(name, ())]

    def _enter(self, folder: str) -> _Listing | None:
        try:
            listing = self._listing(folder)
        except OSError as error:
            self._skip(folder, describe_os_error(error))
            return None
        if listing.identity in self._visited:
            return None
        self._visited.add(listing.identity)
        return listing

    def _listing_or_empty(self, folder: str) -> _Listing:
        try:
            return self._listing(folder)
        except OSError:  # a file may be readable in a folder that cannot be listed
            return _Listing(folder)

    def _listing(self, folder: str) -> _Listing:
        if folder in self._listings:
            return self._listings[folder]
        listing = _Listing(_folder_identity(folder))
        with os.scandir(folder) as entries:
            for entry in entries:
                name = entry.name
                if names.is_ignored(name):
                    continue
                if linked := entry.is_symlink():
                    listing.links.add(name)
                if os.path.isdir(entry.path) if linked else entry.is_dir():
                    listing.folders.append(name)
                else:
                    (listing.pictures if names.is_picture_name(name) else listing.others).append(name)
        for group in (listing.folders, listing.pictures, listing.others):
            group.sort()  # the route that wins must not depend on the file system's order
        if self._with_sidecars:
            pairing = pair_sidecars(listing.pictures, listing.others)
            listing.sidecars, listing.ambiguous = pairing.sidecars, pairing.ambiguous
        for picture, sidecars in listing.sidecars.items():
            for sidecar in sidecars:
                listing.owners.setdefault(sidecar, []).append(picture)
        self._listings[folder] = listing
        return listing

    def _add_file(self, folder: str, name: str, listing: _Listing) -> None:
        if name in listing.owners:
            return
        suffix = names.split_suffix(name)[1]
        if suffix in PICTURE_SUFFIXES:
            self._add_picture(folder, name, listing)
            return
        path = os.path.join(folder, name)
        if rivals := listing.ambiguous.get(name):
            advice = f"name it after one, such as {rivals[0]}{suffix}"
            self._skip(path, printable(f"it could describe {' or '.join(rivals)}, so {advice}"))
        elif suffix not in _DOCUMENT_SUFFIXES:
            if name not in listing.links or self._stat(path):  # a broken link may have been a folder
                self.other_suffixes[suffix] += 1
        elif status := self._stat(path):
            found = FoundText(path, status.st_size, status.st_mtime_ns)
            self._documents.setdefault(_file_identity(path, name, listing), found)

    def _add_picture(self, folder: str, name: str, listing: _Listing) -> str | None:
        path = os.path.join(folder, name)
        status = self._stat(path)
        if status is None:
            return None
        identity = _file_identity(path, name, listing)
        picture = self._pictures.get(identity) or FoundPicture(path, status.st_size, status.st_mtime_ns)
        if picture.path != path:
            self.aliases[path] = picture.path
        if name in listing.sidecars:
            more = (os.path.join(folder, sidecar) for sidecar in listing.sidecars[name])
            sidecars = tuple(dict.fromkeys((*picture.sidecars, *filter(names.is_valid_unicode, more))))
            picture = replace(picture, sidecars=sidecars, sidecar_stamp=_stamp(sidecars))
        self._pictures[identity] = picture
        return picture.path

    def _stat(self, path: str) -> os.stat_result | None:
        if not names.is_valid_unicode(path):
            self._skip(path, "its name is not valid Unicode")
            return None
        try:
            status = os.stat(path)
        except OSError as error:
            if error.errno == errno.ELOOP:
                self._skip(path, _LOOP)
            elif error.errno == errno.ENOENT and os.path.islink(path):
                self._skip(path, "it is a broken link")
            else:
                self._skip(path, describe_os_error(error))
            return None
        if not stat.S_ISREG(status.st_mode):
            self._skip(path, "it is not an ordinary file")
            return None
        return status

    def _skip(self, path: str, reason: str) -> None:
        self.skipped.append(Skipped(printable(path), reason))


def _folder_identity(folder: str) -> Hashable:
    status = os.stat(folder)
    # Some network drives number no files.
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(folder)


def _file_identity(path: str, name: str, listing: _Listing) -> Hashable:
    if name not in listing.links:
        return listing.identity, name
    folder, name = os.path.split(os.path.realpath(path))
    try:
        return _folder_identity(folder), name
    except OSError:
        return folder, name


def _leads_back(link: str) -> bool:
    inside = os.path.join(os.path.realpath(os.path.dirname(link)), "")
    return inside.startswith(os.path.join(os.path.realpath(link), ""))


def _stamp(sidecars: tuple[str, ...]) -> str:
    """Leaves the folder out, so that moving a picture with its sidecars changes nothing."""
    states = []
    for path in sidecars:
        try:
            status = os.stat(path)
            states.append(f"{os.path.basename(path)}/{status.st_size}/{status.st_mtime_ns}")
        except OSError:
            states.append(os.path.basename(path))
    return hashlib.blake2b("/".join(states).encode(), digest_size=8).hexdigest() if states else ""


_Found = TypeVar("_Found", FoundPicture, FoundText)


def _in_natural_order(files: list[_Found]) -> list[_Found]:
    def folder_key(folder: str) -> list[tuple[str, str]]:
        return [names.natural_key(part) for part in folder.split(os.sep)]

    folders: dict[str, list[_Found]] = {}
    for file in files:
        folders.setdefault(file.path.rpartition(os.sep)[0], []).append(file)
    return [
        file
        for folder in sorted(folders, key=folder_key)
        for file in sorted(folders[folder], key=lambda file: names.natural_key(file.path[len(folder) :]))
    ]
