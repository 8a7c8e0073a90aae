"""Walking folders: every file once, whatever links lead to it, and a reason for what cannot be reached."""

import errno
import hashlib
import os
import stat
from collections import Counter, deque
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import TypeVar

from spcmfh_app.errors import describe_os_error
from spcmfh_app.jobs import Job
from spcmfh_app.sources import names
from spcmfh_app.sources.folders.exclusion import Exclusion
from spcmfh_app.sources.folders.listing import Listing, folder_identity, is_marked_hidden, list_folder
from spcmfh_app.sources.folders.pairing import attach, pair_sidecars
from spcmfh_app.sources.folders.strays import orphans, pair_apart
from spcmfh_app.sources.folders.versions import find_stand_ins, is_raw, thumbnails_apart
from spcmfh_app.sources.found import FoundPicture, FoundText, Skipped

_DOCUMENT_SUFFIXES = names.TEXT_SUFFIXES | names.TABLE_SUFFIXES
_STAGE = "Looking for files"
_LOOP = "it is a link that leads round in a loop"


class Walker:
    """Gathers pictures with their sidecars, and documents: the text and table files of no picture."""

    def __init__(
        self,
        job: Job,
        *,
        with_sidecars: bool = True,
        exclude: Sequence[str] = (),
        encoding: str | None = None,
    ) -> None:
        self.skipped: list[Skipped] = []
        self.unreachable: list[Skipped] = []
        self.excluded: list[str] = []
        self.marked_folders: list[str] = []  # by `.nomedia`
        self.thumbnails: list[str] = []
        self.orphans: set[str] = set()  # the documents that look like sidecars
        self.aliases: dict[str, str] = {}  # other paths of a picture, to the one that is listed
        self.unread_kinds: Counter[str] = Counter()
        self._job = job
        self._with_sidecars = with_sidecars
        self._encoding = encoding
        self._exclusion = cache(lambda root: Exclusion(root, exclude) if exclude else None)
        self._pictures: dict[Hashable, FoundPicture] = {}
        self._documents: dict[Hashable, FoundText] = {}
        self._listings: dict[str, Listing] = {}
        self._is_in_order = True

    @property
    def pictures(self) -> list[FoundPicture]:
        pictures = list(self._pictures.values())
        return pictures if self._is_in_order else _in_natural_order(pictures)

    @property
    def documents(self) -> list[FoundText]:
        return _in_natural_order(list(self._documents.values()))

    def picture_paths(self) -> list[str]:
        return [picture.path for picture in self._pictures.values()]

    def add_folders(self, roots: list[str], max_depth: int | None = None) -> None:
        listings = sorted(self._walk(roots, max_depth), key=lambda listing: _folder_key(listing.path))
        for listing, name in thumbnails_apart(listings):
            listing.excluded.add(name)
            self.thumbnails.append(listing.prefix + name)
        if self._with_sidecars:
            pair_apart(listings)
        for listing in listings:
            self.excluded += [listing.prefix + name for name in sorted(listing.excluded)]
            self.orphans.update(listing.prefix + name for name in orphans(listing))
            waiting = listing.excluded | listing.links | listing.stand_ins.keys()
            for count, name in enumerate(listing.pictures):
                if count % 1000 == 0:
                    self._job.progress(_STAGE, len(self._pictures))
                if name not in waiting:
                    self._add_picture(listing, name)
            for name in listing.others:
                if name not in waiting and name not in listing.owners:
                    self._add_other(listing, name)
        # Links wait until the end, so that a file is listed under its own path where it has one.
        for listing in listings:
            self._job.check()
            for name in sorted(
                listing.links.difference(listing.folders, listing.excluded, listing.stand_ins)
            ):
                if names.is_picture_name(name):
                    self._is_in_order = False
                    self._add_picture(listing, name)
                elif name not in listing.owners:
                    self._add_other(listing, name)
            for name in listing.stand_ins:
                self._add_version(listing, name)

    def add_picture(self, path: str) -> str | None:
        """Add one picture with its sidecars. Returns the path under which it is listed, if it can be."""
        self._job.check()
        self._is_in_order = False
        folder, name = os.path.split(path)
        listing = self._listing_or_empty(folder)
        if name in listing.excluded:
            self.excluded.append(path)
            return None
        if name in listing.stand_ins and is_raw(name):
            self._add_picture(listing, listing.stand_ins[name], is_named=True)
            return self._add_version(listing, name)
        return self._add_picture(listing, name, is_named=True)

    def owners_of(self, path: str) -> list[str]:
        """The pictures of which this file is a sidecar."""
        folder, name = os.path.split(path)
        return self._listing_or_empty(folder).owners.get(name, [])

    def _walk(self, roots: list[str], max_depth: int | None) -> Iterator[Listing]:
        folders = deque((root, root, 0) for root in roots)
        linked_folders: deque[tuple[str, str, int]] = deque()  # these wait, like linked files
        visited: set[Hashable] = set()
        while folders or linked_folders:
            folder, root, depth = (folders or linked_folders).popleft()
            self._job.progress(_STAGE)
            try:
                listing = self._listing(folder, root)
            except OSError as error:
                self.unreachable.append(Skipped(folder, describe_os_error(error)))
                continue
            if listing.has_nomedia or (depth and listing.is_hidden):
                self.excluded.append(folder)
                self.marked_folders += [folder] * listing.has_nomedia
                continue
            if listing.identity in visited:
                continue
            visited.add(listing.identity)
            yield listing
            for name in listing.folders if depth != max_depth else ():
                path = listing.prefix + name
                if name in listing.excluded:
                    continue
                if name not in listing.links:
                    folders.append((path, root, depth + 1))
                elif _leads_back(path):
                    self.skipped.append(Skipped(path, _LOOP))
                else:
                    linked_folders.append((path, root, depth + 1))

    def _listing_or_empty(self, folder: str) -> Listing:
        try:
            return self._listing(folder, folder)
        except OSError:  # a file may be readable in a folder that cannot be listed
            return Listing(folder, folder)

    def _listing(self, folder: str, root: str) -> Listing:
        if folder not in self._listings:
            listing = self._listings[folder] = list_folder(folder, self._exclusion(root))
            find_stand_ins(listing)
            if self._with_sidecars and listing.pictures:
                # A picture that is left out keeps its sidecars, unless a namesake is added in its place.
                for pictures in _added_first(listing):
                    free = [name for name in listing.others if name not in listing.owners]
                    attach(pair_sidecars(pictures, free, listing.stand_ins), listing, listing)
        return self._listings[folder]

    def _add_other(self, listing: Listing, name: str) -> None:
        path, suffix = listing.prefix + name, names.split_suffix(name)[1]
        is_foreign_table = suffix in names.FOREIGN_TABLE_SUFFIXES and names.suggests_captions(name)
        if rivals := listing.ambiguous.get(name):
            advice = f"name it after one, such as {rivals[0]}{suffix}"
            self.skipped.append(Skipped(path, f"it could describe {' or '.join(rivals)}, so {advice}"))
        elif suffix not in _DOCUMENT_SUFFIXES and not is_foreign_table:
            is_there = name not in listing.links or self._stat(path)  # a broken link may have been a folder
            if is_there and suffix in names.UNREAD_KINDS:
                self.unread_kinds[names.UNREAD_KINDS[suffix]] += 1
        elif status := self._stat(path):
            found = FoundText(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns, self._encoding)
            self._documents.setdefault(_file_identity(listing, name), found)

    def _add_picture(self, listing: Listing, name: str, *, is_named: bool = False) -> str | None:
        path = listing.prefix + name
        status = self._stat(path, is_named)
        if status is None:
            return None
        identity = _file_identity(listing, name)
        sidecars = tuple(listing.sidecars.get(name, ()))
        if earlier := self._pictures.get(identity):
            if earlier.path != path:
                self.aliases[path] = earlier.path
            sidecars = tuple(dict.fromkeys(earlier.sidecars + sidecars))
            stamp = _stamp(sidecars, self._encoding)
            self._pictures[identity] = replace(earlier, sidecars=sidecars, sidecar_stamp=stamp)
            return earlier.path
        stamp = _stamp(sidecars, self._encoding) if sidecars or self._encoding else ""
        self._pictures[identity] = FoundPicture(
            path, status.st_size, status.st_mtime_ns, sidecars, stamp, status.st_ctime_ns, self._encoding
        )
        return path

    def _add_version(self, listing: Listing, name: str) -> str | None:
        """Rows of a table that name a RAW twin or a thumbnail mean the picture that stands for it."""
        path, identity = listing.prefix + name, _file_identity(listing, listing.stand_ins[name])
        picture = self._pictures.get(identity)
        if picture is None:
            return None
        self.aliases[path] = picture.path
        self.excluded.append(path)
        if not is_raw(name):
            self.thumbnails.append(path)
        elif picture.raw is None:
            self._pictures[identity] = replace(picture, raw=path)
        return picture.path

    def _stat(self, path: str, is_named: bool = False) -> os.stat_result | None:
        try:
            status = os.stat(path)
        except OSError as error:
            if error.errno == errno.ELOOP:
                self.skipped.append(Skipped(path, _LOOP))
            elif error.errno == errno.ENOENT and os.path.islink(path):
                self.unreachable.append(Skipped(path, "it is a broken link"))
            else:
                self.unreachable.append(Skipped(path, describe_os_error(error)))
            return None
        if not stat.S_ISREG(status.st_mode):
            self.skipped.append(Skipped(path, "it is not an ordinary file"))
            return None
        if not is_named and is_marked_hidden(status):
            self.excluded.append(path)
            return None
        return status


def _added_first(listing: Listing) -> list[list[str]]:
    if not listing.excluded:
        return [listing.pictures]
    return [[name for name in listing.pictures if (name in listing.excluded) == out] for out in (False, True)]


def _file_identity(listing: Listing, name: str) -> Hashable:
    if name not in listing.links:
        return listing.identity, name
    folder, name = os.path.split(os.path.realpath(listing.prefix + name))
    try:
        return folder_identity(folder, os.stat(folder)), name
    except OSError:
        return folder, name


def _leads_back(link: str) -> bool:
    inside = os.path.join(os.path.realpath(os.path.dirname(link)), "")
    return inside.startswith(os.path.join(os.path.realpath(link), ""))


def _stamp(sidecars: tuple[str, ...], encoding: str | None) -> str:
    """The change time shows an edit by a program that keeps the file's date."""
    states = [encoding] if encoding else []
    for path in sidecars:
        try:
            status = os.stat(path)
            state = f"{status.st_size}/{status.st_mtime_ns}/{status.st_ctime_ns}"
        except OSError:
            state = ""
        states.append(f"{path.rpartition(os.sep)[2]}/{state}")
    text = "/".join(states).encode("utf-8", "surrogatepass")
    return hashlib.blake2b(text, digest_size=8).hexdigest() if states else ""


def _folder_key(folder: str) -> list[tuple[str, str]]:
    return [names.natural_key(part) for part in folder.split(os.sep)]


_Found = TypeVar("_Found", FoundPicture, FoundText)


def _in_natural_order(files: list[_Found]) -> list[_Found]:
    folders: dict[str, dict[str, _Found]] = {}
    for file in files:
        folder, _, name = file.path.rpartition(os.sep)
        folders.setdefault(folder, {})[name] = file
    return [
        folders[folder][name]
        for folder in sorted(folders, key=_folder_key)
        for name in names.in_natural_order(list(folders[folder]))
    ]
