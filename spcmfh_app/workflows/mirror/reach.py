"""Telling a file that was deleted from one that cannot be reached."""

import os
from collections.abc import Iterable
from functools import cache

from spcmfh_app.library.paths import flavour
from spcmfh_app.workflows.mirror.options import lineage, nearest


def is_reachable(source: str) -> bool:
    """An empty folder is not: that is how a mount point looks without its drive."""
    return flavour(source) is os.path and (os.path.isfile(source) or _has_entries(source))


def _has_entries(folder: str) -> bool:
    try:
        with os.scandir(folder) as entries:
            return next(entries, None) is not None
    except OSError:
        return False


class Reach:
    """Answers for one moment. It asks the disk about each folder once, so a dead drive costs little."""

    def __init__(self, sources: Iterable[str]) -> None:
        self._sources = set(sources)
        self.down = {source for source in self._sources if not is_reachable(source)}
        self._is_folder = cache(lambda path: flavour(path) is os.path and os.path.isdir(path))
        self._has_entries = cache(_has_entries)

    def exists(self, path: str) -> bool:
        return self._is_folder(flavour(path).dirname(path)) and os.path.exists(path)

    def is_deleted(self, path: str) -> bool:
        """The file is not there, although the place where it was can be seen."""
        folder = flavour(path).dirname(path)
        source = nearest(folder, self._sources)
        if source in self.down or not (source or self._is_folder(folder)):
            return False
        try:
            os.lstat(path)
        except (FileNotFoundError, NotADirectoryError):
            place = next(place for place in lineage(folder) if os.path.lexists(place))
            return self._has_entries(place) or os.path.isfile(place)
        except OSError:
            pass
        return False
