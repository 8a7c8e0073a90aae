"""The sources of a collection, and the options with which each is read."""

import os
import re
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from typing import Any

from spcmfh_app.library.collection import Collection
from spcmfh_app.library.paths import flavour
from spcmfh_app.sources.found import TableChoice


@dataclass(frozen=True)
class AddOptions:
    """A source that is added again keeps its patterns, and whatever is None here."""

    caption_file: str | None = None
    use_captions: bool = True
    choices: Mapping[str, TableChoice] = field(default_factory=dict)  # by the table's path
    exclude: tuple[str, ...] = ()  # patterns as in .gitignore
    folder_captions: bool | None = None  # for pictures that have no other caption
    encoding: str | None = None  # of all text that is not Unicode

    @classmethod
    def from_json(cls, values: dict[str, Any]) -> "AddOptions":
        choices = {path: TableChoice(**choice) for path, choice in values["choices"].items()}
        converted: dict[str, Any] = {"choices": choices, "exclude": tuple(values.get("exclude", ()))}
        return cls(**values | converted)


Sources = dict[str, AddOptions]  # by the path of a folder or a file


def stored_sources(collection: Collection) -> Sources:
    return {path: AddOptions.from_json(values) for path, values in collection.sources().items()}


def store_sources(collection: Collection, sources: Sources) -> None:
    with collection.database.writing():
        old = stored_sources(collection)
        for path in old.keys() - sources.keys():
            collection.set_source(path, None)
        for path, options in sources.items():
            if options != old.get(path):
                collection.set_source(path, asdict(options))


def with_added(sources: Sources, paths: Sequence[str], given: AddOptions) -> Sources:
    """The sources as they are once `paths` have been added."""
    result = dict(sources)
    for path in paths:
        owner = nearest(path, sources)
        old = _inherited(sources[owner], owner, path) if owner else AddOptions()
        if owner == path and old.caption_file not in (None, given.caption_file):
            result.setdefault(str(old.caption_file), replace(old, caption_file=None))
        result[path] = replace(
            given,
            exclude=tuple(dict.fromkeys((*old.exclude, *given.exclude))),
            folder_captions=old.folder_captions if given.folder_captions is None else given.folder_captions,
            encoding=given.encoding or old.encoding,
            choices={**old.choices, **given.choices},
        )
    for path, options in result.items():
        chosen = {table: given.choices.get(table, old) for table, old in options.choices.items()}
        result[path] = replace(options, choices=chosen)
    return result


def _inherited(options: AddOptions, owner: str, path: str) -> AddOptions:
    """A part of a source that is added by itself leaves out what the whole left out there."""
    if owner == path:
        return options
    prefix = literal_pattern(owner, path) + "/"
    patterns = []
    for pattern in options.exclude:
        sign, body = ("!", pattern[1:]) if pattern.startswith("!") else ("", pattern)
        if "/" not in body.rstrip("/") or body.startswith("**/"):
            patterns.append(pattern)
        elif (anchored := "/" + body.lstrip("/")).startswith(prefix) and anchored != prefix:
            patterns.append(f"{sign}/{anchored.removeprefix(prefix)}")
    return replace(options, exclude=tuple(patterns))


def literal_pattern(folder: str, path: str) -> str:
    """The pattern that matches this path below the folder, and no other."""
    system = flavour(folder)
    relative = system.relpath(path, folder).replace(system.sep, "/")
    return "/" + re.sub(r"([\\*?\[\]]| $)", r"\\\1", relative)


def lineage(path: str) -> Iterator[str]:
    """The path, and then each folder above it."""
    dirname = flavour(path).dirname
    yield path
    while (parent := dirname(path)) != path:
        yield (path := parent)


def nearest(path: str, places: Container[str]) -> str | None:
    """The innermost of `places` that is the path or holds it."""
    return next((place for place in lineage(path) if place in places), None)


def innermost(places: Container[str]) -> Callable[[str], str | None]:
    """`nearest`, for very many files."""
    of_folder = cache(lambda folder: nearest(folder, places))
    return lambda path: (
        path if path in places else of_folder(path[: max(path.rfind("/"), path.rfind("\\")) + 1])
    )


def is_within(path: str, place: str) -> bool:
    return path == place or path.startswith(flavour(place).join(place, ""))


def absolute(path: str) -> str:
    """A path of another system stays one."""
    return os.path.abspath(path) if flavour(path) is os.path else flavour(path).normpath(path)


def respelled(paths: Iterable[str], sources: Sources) -> list[str]:
    """Made absolute, and written as the collection writes them where a link leads into a source."""
    folders = {os.path.realpath(source): source for source in sources if os.path.isdir(source)}

    def respell(path: str) -> str:
        if flavour(path) is not os.path or nearest(path, sources):
            return path
        if not (folder := nearest(real := os.path.realpath(path), folders)):
            return path
        return os.path.normpath(os.path.join(folders[folder], os.path.relpath(real, folder)))

    return [respell(absolute(path)) for path in paths]
