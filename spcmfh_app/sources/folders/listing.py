"""The names in one folder, sorted by what they are."""

import os
import stat
from collections.abc import Hashable
from dataclasses import dataclass, field

from spcmfh_app.sources import names
from spcmfh_app.sources.folders.exclusion import Exclusion

_LIBRARIES = (".photoslibrary", ".photolibrary", ".migratedphotolibrary", ".aplibrary", ".cocatalog")
_ORIGINALS = ("originals", "masters")


@dataclass
class Listing:
    path: str
    identity: Hashable
    is_hidden: bool = False
    has_nomedia: bool = False
    folders: list[str] = field(default_factory=list)
    pictures: list[str] = field(default_factory=list)
    others: list[str] = field(default_factory=list)
    links: set[str] = field(default_factory=set)
    excluded: set[str] = field(default_factory=set)  # names in the lists above, which are not to be added
    stand_ins: dict[str, str] = field(default_factory=dict)  # by RAW file or thumbnail, the picture of it
    sidecars: dict[str, list[str]] = field(default_factory=dict)  # paths, by picture
    owners: dict[str, list[str]] = field(default_factory=dict)  # paths, by sidecar
    ambiguous: dict[str, list[str]] = field(default_factory=dict)  # sidecars that fit several pictures

    def __post_init__(self) -> None:
        self.prefix = os.path.join(self.path, "")


def list_folder(folder: str, exclusion: Exclusion | None) -> Listing:
    status = os.stat(folder)
    listing = Listing(folder, folder_identity(folder, status), is_marked_hidden(status))
    with os.scandir(folder) as entries:
        for entry in entries:
            name = entry.name
            if names.is_ignored(name):
                listing.has_nomedia |= name.lower() == ".nomedia"
                continue
            if linked := entry.is_symlink():
                listing.links.add(name)
            if is_folder := os.path.isdir(entry.path) if linked else entry.is_dir():
                listing.folders.append(name)
            else:
                (listing.pictures if names.is_picture_name(name) else listing.others).append(name)
            if exclusion and exclusion.covers(entry.path, is_folder=is_folder):
                listing.excluded.add(name)
    if folder.lower().endswith(_LIBRARIES):  # all the rest is previews and databases
        everything = listing.folders + listing.pictures + listing.others
        listing.excluded.update(name for name in everything if name.lower() not in _ORIGINALS)
    # The route that wins must not depend on the file system's order.
    listing.folders.sort()
    listing.others.sort()
    listing.pictures = names.in_natural_order(listing.pictures)
    return listing


def folder_identity(folder: str, status: os.stat_result) -> Hashable:
    # Some network drives number no files.
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(folder)


def is_marked_hidden(status: os.stat_result) -> bool:
    """By Windows or macOS, which keep that apart from the name."""
    return bool(
        getattr(status, "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN
        or getattr(status, "st_flags", 0) & stat.UF_HIDDEN
    )
