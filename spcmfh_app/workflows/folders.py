"""Which of a collection's folders someone means by a path or a name."""

import os
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence

from spcmfh_app.errors import InputError
from spcmfh_app.library.folding import fold


class EmptyFolderError(InputError):
    def __init__(self, folder: str) -> None:
        super().__init__(f"The collection holds nothing in the folder {folder}.")
        self.folder = folder


def parts_of(path: str) -> list[str]:
    return [part for part in re.split(r"[/\\]", path) if part]


def readings(typed: str, sources: Sequence[str]) -> Iterator[Callable[[str], bool]]:
    """Ever looser tests of whether a folder is the typed one or below it. The first to find any counts.

    They take folders as the catalogue writes them.
    """
    typed = typed.replace("\0", " ")
    path = os.path.abspath(os.path.expanduser(typed))
    spelt = tuple(
        each.replace("\\", "/").rstrip("/") + "/" for each in {path, *_through_links(path, sources)}
    )
    yield lambda folder: f"{folder}/".startswith(spelt)
    loosely = tuple(map(_loose, spelt))
    yield lambda folder: _loose(folder).startswith(loosely)
    if tail := _loose(typed).strip("/"):
        yield lambda folder: f"/{tail}/" in _loose(folder)
    if len(parts_of(typed)) == 1 and not os.path.isdir(path) and (name := " ".join(fold(typed))):
        yield lambda folder: any(f" {name} " in f" {' '.join(fold(part))} " for part in parts_of(folder))


def _through_links(path: str, sources: Sequence[str]) -> Iterator[str]:
    """The link may be in the typed path, or in the one that was added."""
    real = os.path.join(os.path.realpath(path), "")
    yield real
    for source in sources:
        real_source = os.path.join(os.path.realpath(source), "")
        if real.startswith(real_source):
            yield os.path.join(source, real.removeprefix(real_source))
        elif real_source.startswith(real):
            yield source


def _loose(path: str) -> str:
    """Windows and macOS ignore case, and macOS stores accents apart from their letters."""
    return unicodedata.normalize("NFC", "/".join(["", *parts_of(path), ""]).casefold())
