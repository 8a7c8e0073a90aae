"""The pictures that rows may name, by path and by name."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property

from spcmfh_app.sources.names import PICTURE_ENDING, is_picture_name
from spcmfh_app.sources.tables.cells import items_in
from spcmfh_app.sources.tables.references import parse_reference
from spcmfh_app.sources.text import fold

_Places = tuple[tuple[str, ...], dict[str, list[str]]]
_AFTER_NAME = re.compile(rf"({PICTURE_ENDING})(?:\s*[;,|]\s*|\s+)(?=.*{PICTURE_ENDING}|$)", re.DOTALL)
_BETWEEN_NAMES = re.compile(r"\s*[;,|\n]\s*")
_NUMBER = re.compile(r"0*([0-9]+)(?:\.0)?(\.[a-z]\w+)?")
_MAY_BE_SEVERAL = re.compile(r"[;,|\s\[]")
_LONGEST_CELL = 20_000


class PictureIndex:
    def __init__(self, paths: Iterable[str], aliases: Mapping[str, str]) -> None:
        # From every path that leads to a picture, to the one under which it is listed.
        self.listed = {path: path for path in paths} | dict(aliases)
        self._places: dict[str, _Places] = {}

    def named(self, name: str) -> list[str]:
        """The pictures with this name or this stem, in any letter case and normal form.

        Failing that, those whose name is the same number, as spreadsheets drop leading zeros.
        """
        if found := self._by_name.get(key := fold(name)):
            return found
        number = _NUMBER.fullmatch(key)
        return self._by_number.get((number[1], number[2]), []) if number else []

    def is_spelt_out(self, name: str) -> bool:
        return fold(name) in self._by_name

    def names_in(self, cell: str) -> list[str]:
        """The one or several pictures that a cell names, as it writes them."""
        if len(cell) > _LONGEST_CELL:
            return [cell[:_LONGEST_CELL]]
        if not _MAY_BE_SEVERAL.search(cell) or ("/" not in cell and self.is_spelt_out(cell)):
            return [cell]
        names = [
            name for item in items_in(cell) for name in _AFTER_NAME.sub("\\1\0", item).split("\0") if name
        ]
        if len(names) == 1 and not self.meant_by(names[0]):
            bare = [name for name in _BETWEEN_NAMES.split(names[0]) if name]
            return bare if 2 * sum(bool(self.meant_by(name)) for name in bare) >= len(bare) > 0 else names
        return names

    def meant_by(self, name: str) -> list[str]:
        """A quick guess at the pictures that a name means, those in a folder of the same name first."""
        folder, name = parse_reference(name)
        if len(found := self.named(name)) < 2 or not folder:
            return found
        ending = fold(f"/{folder.rstrip('/').rpartition('/')[2]}/{name}".replace("/", os.sep))
        return [path for path in found[:100] if fold(path).endswith(ending)] or found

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
        return any(self.named(parse_reference(name).name) for name in self.names_in(cell))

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
    def _by_number(self) -> dict[tuple[str, str | None], list[str]]:
        by_number: dict[tuple[str, str | None], list[str]] = defaultdict(list)
        for name, paths in self._by_name.items():
            if number := _NUMBER.fullmatch(name):
                by_number[number[1], number[2]] += paths
        return by_number

    @cached_property
    def _folders(self) -> set[str]:
        folders: set[str] = set()
        for start in {path.rpartition(os.sep)[0] for path in self.listed}:
            folder = os.path.normpath(start + os.sep)
            while folder not in folders:
                folders.add(folder)
                folder = os.path.dirname(folder)
        return folders
