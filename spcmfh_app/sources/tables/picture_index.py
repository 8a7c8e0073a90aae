"""The pictures that rows may name, by path and by name."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property

from spcmfh_app.sources.names import is_picture_name
from spcmfh_app.sources.tables.references import parse_reference
from spcmfh_app.sources.text import fold

_Places = tuple[tuple[str, ...], dict[str, list[str]]]


class PictureIndex:
    def __init__(self, paths: Iterable[str], aliases: Mapping[str, str]) -> None:
        # From every path that leads to a picture, to the one under which it is listed.
        self.listed = {path: path for path in paths} | dict(aliases)
        self._places: dict[str, _Places] = {}

    def named(self, name: str) -> list[str]:
        """The pictures with this name or this stem, in any letter case and normal form."""
        return self._by_name.get(fold(name), [])

    def places(self, name: str) -> _Places:
        """The folders that hold pictures of this name, and those pictures by folder."""
        if name in self._places:
            return self._places[name]
        paths: dict[str, list[str]] = {}
        for path in self.named(name):
            paths.setdefault(path.rpartition(os.sep)[0], []).append(path)
        places = tuple(paths), paths
        if len(paths) > 1:  # a name such as `1.jpg` may be in every folder, and be asked for as often
            self._places[name] = places
        return places

    def knows(self, cell: str) -> bool:
        return bool(self.named(parse_reference(cell).name))

    def has_pictures_within(self, folder: str) -> bool:
        return folder in self._folders

    @cached_property
    def _by_name(self) -> dict[str, list[str]]:
        by_name = defaultdict(list)
        for path in self.listed:
            name = fold(path.rpartition(os.sep)[2])
            by_name[name].append(path)
            stem = name.rpartition(".")[0]
            if "." not in stem or not is_picture_name(stem):  # `a.jpg` does not name `a.jpg.png`
                by_name[stem].append(path)
        return by_name

    @cached_property
    def _folders(self) -> set[str]:
        folders: set[str] = set()
        for start in {path.rpartition(os.sep)[0] for path in self.listed}:
            folder = os.path.normpath(start + os.sep)
            while folder not in folders:
                folders.add(folder)
                folder = os.path.dirname(folder)
        return folders
