"""Which of the folders that hold a picture of the right name a row can mean."""

import os
import posixpath
import re
from collections.abc import Iterable
from enum import Enum, auto
from functools import lru_cache

from spcmfh_app.sources.names import suggests_captions
from spcmfh_app.sources.tables.picture_index import PictureIndex
from spcmfh_app.sources.text import fold

# Folders whose name tells no two sets of pictures apart.
_PLAIN = frozenset({"image", "images", "img", "imgs", "photo", "photos", "pictures", "pics", "data"})
_FOR_TABLES = re.compile(
    r"(?<![a-z])(text|txt|csv|json|meta|table|data|doc|info|split|catalog|catalogue|sheet|list|record)s?(?![a-z])",
    re.I,
)
_ROOTED = re.compile(r"/|[A-Za-z]:/|~/|\.\./")  # starts outside the table's folder, maybe on another machine

_Parts = tuple[str, ...]


class Fit(Enum):
    EXACT = auto()  # the row's path, taken from the table's folder
    ENDING = auto()  # the picture's path ends with the row's
    MOVED = auto()  # the folders agree only in part


class FolderRules:
    """A `confined` table speaks only of the pictures nearest to it."""

    def __init__(self, index: PictureIndex, table: str, roots: Iterable[str], *, confined: bool) -> None:
        self._folder = os.path.dirname(table)
        roots = list(roots)
        self._above = _folders_above(self._folder, roots)
        self._is_apart = not index.has_pictures_within(self._folder)
        self._anchors = [_parts(folder) for folder in (self._folder, *roots)]
        self._confined = confined
        self._home = _home(self._folder, index, confined)

    def literal(self, written: str) -> str:
        """The folder as the row writes it, made absolute and ending in a separator."""
        return os.path.join(os.path.normpath(os.path.join(self._folder, written)), "")

    def choose(self, written: str, folders: tuple[str, ...], is_distinctive: bool) -> tuple[list[str], Fit]:
        """Of the `folders` that hold a picture of the row's name, which may be one that few pictures have."""
        places = {folder: _parts(folder) for folder in folders}
        literal = self.literal(written)
        wanted = _parts(posixpath.normpath(written))
        if literal[:-1] in places:
            return [literal[:-1]], Fit.EXACT
        literal_place = _parts(literal)
        exact = [folder for folder in folders if places[folder] == literal_place]
        # A folder that exists is the one meant, though the picture is no longer in it.
        if exact or (wanted and os.path.isdir(literal)):
            return exact, Fit.EXACT
        if ending := self._nearest([folder for folder in folders if _ends(places[folder], wanted)]):
            return ending, Fit.ENDING
        for above in self._above if wanted else ():
            if exact := [folder for folder in folders if places[folder] == above + wanted]:
                return exact, Fit.ENDING
        if is_distinctive and self._is_apart and len(folders) == 1 and _ends(places[folders[0]], wanted):
            siblings = _parts(os.path.dirname(self._folder))
            if places[folders[0]][: len(siblings)] == siblings:
                return list(folders), Fit.ENDING
        rooted = _ROOTED.match(written) is not None
        moved = self._nearest([f for f in folders if self._has_moved(wanted, places[f], rooted)])
        deepest = max((_agreement(places[folder], wanted) for folder in moved), default=0)
        return [folder for folder in moved if _agreement(places[folder], wanted) == deepest], Fit.MOVED

    def _has_moved(self, wanted: _Parts, place: _Parts, rooted: bool) -> bool:
        """Whether the row's folders differ from the picture's only by where the whole set was kept."""
        for anchor in self._anchors:
            if not wanted or place[: len(anchor)] != anchor:
                continue
            inside = place[len(anchor) :]
            if rooted and _ends(wanted, inside or place[-1:]):
                return True
            if wanted[-1] in _PLAIN and (rooted or len(wanted) == 1) and _PLAIN.issuperset(inside):
                return True
        return False

    def _nearest(self, folders: list[str]) -> list[str]:
        near = [folder for folder in folders if (folder + os.sep).startswith(self._home)]
        return near if near or self._confined else folders


def _folders_above(folder: str, roots: list[str]) -> list[_Parts]:
    """Those from which the rows of a table may start: up to the one that holds the added folder."""
    parts = _parts(folder)
    depths = [len(root) for root in map(_parts, roots) if parts[: len(root)] == root]
    return [
        parts[:depth] for depth in reversed(range(max(0, min(depths, default=len(parts)) - 1), len(parts)))
    ]


def _home(folder: str, index: PictureIndex, confined: bool) -> str:
    """The table's folder or, for one such as `annotations` that is kept beside the pictures, its parent."""
    parent, name = os.path.split(folder)
    apart = not confined or suggests_captions(name) or _FOR_TABLES.search(name)
    return os.path.join(parent if apart and not index.has_pictures_within(folder) else folder, "")


@lru_cache(maxsize=2**14)
def _parts(folder: str) -> _Parts:
    return tuple(part for part in fold(folder).replace("\\", "/").split("/") if part not in ("", ".", ".."))


def _ends(parts: _Parts, ending: _Parts) -> bool:
    return not ending or parts[-len(ending) :] == ending


def _agreement(one: _Parts, other: _Parts) -> int:
    """How many folders agree, counted from the file upwards."""
    pairs = list(zip(reversed(one), reversed(other), strict=False))
    return next((depth for depth, (left, right) in enumerate(pairs) if left != right), len(pairs))
