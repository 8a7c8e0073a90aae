"""Taking stock of what the user asks to add, by listing folders and reading caption tables alone."""

import os
import stat
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from spcmfh_app.errors import InputError, describe_os_error
from spcmfh_app.jobs import Job
from spcmfh_app.sources import names
from spcmfh_app.sources.folders.walk import Walker
from spcmfh_app.sources.found import (
    FoundText,
    Skipped,
    Survey,
    TableChoice,
)
from spcmfh_app.sources.reading import UnreadableError, printable
from spcmfh_app.sources.tables.discovery import lists_pictures, possible_tables
from spcmfh_app.sources.tables.reader import TableReader


def survey(
    sources: Sequence[Path],
    *,
    caption_file: Path | None = None,
    use_captions: bool = True,
    choices: Mapping[str, TableChoice] | None = None,
    known_pictures: Callable[[], Iterable[str]] = tuple,
    exclude: Sequence[str] = (),
    encoding: str | None = None,
    strict: bool = True,
    job: Job | None = None,
) -> Survey:
    """Find the pictures, texts and caption tables in `sources`, and match the tables' rows to pictures.

    `caption_file` replaces the tables found in folders. `choices` is keyed by a table's path.
    `known_pictures` gives the paths already in the collection, which rows may name too.
    `exclude` holds patterns as in `.gitignore`, and `encoding` is that of all text that is not Unicode.
    A source that does not exist, or a fault in a table that the user gave, raises `InputError` if `strict`,
    and is otherwise listed as unreachable. Paths that are not valid Unicode keep their surrogate escapes.
    """
    job = job or Job()
    if encoding:
        _check_encoding(encoding)
    walker = Walker(job, with_sidecars=use_captions, exclude=exclude, encoding=encoding)
    found = Survey()
    statuses = {}
    for path in sorted({os.path.abspath(source) for source in sources}, key=names.natural_key):
        with _unless_unreadable(path, found, strict):
            statuses[path] = _status(path)
    given = _add_sources(statuses, walker, found, use_captions, encoding)
    if use_captions:
        absolute = {os.path.abspath(path): choice for path, choice in (choices or {}).items()}
        reader = TableReader(found, walker, given.folders, absolute, encoding, known_pictures, strict, job)
        _read_documents(found, walker, reader, given, os.path.abspath(caption_file) if caption_file else None)
    found.pictures = walker.pictures
    found.excluded = list(dict.fromkeys(walker.excluded + found.excluded))
    found.unreachable = list(dict.fromkeys(walker.unreachable + found.unreachable))
    skipped = {*found.skipped, *walker.skipped, *found.unreachable}
    found.skipped = [
        Skipped(printable(skip.path), printable(skip.reason))
        for skip in sorted(skipped, key=lambda skip: (names.natural_key(skip.path), skip.reason))
    ]
    found.notes = [printable(note) for note in (*found.notes, *_notes_on_walk(walker))]
    return found


def _check_encoding(encoding: str) -> None:
    try:
        b"a".decode(encoding, "ignore")
    except (LookupError, ValueError) as error:
        raise InputError(f"“{encoding}” is not the name of an encoding.") from error


@contextmanager
def _unless_unreadable(path: str, found: Survey, strict: bool) -> Iterator[None]:
    try:
        yield
    except UnreadableError as error:
        if strict:
            raise
        found.unreachable.append(Skipped(path, error.reason))


def _notes_on_walk(walker: Walker) -> Iterator[str]:
    for kind, count in sorted(walker.unread_kinds.items()):
        yield f"{_were(count, f'{kind} file')} left out, as such files cannot be read."
    if paths := walker.thumbnails:
        yield f"{_were(len(paths), 'thumbnail')} left out for the original, such as {paths[0]}."
    if paths := walker.marked_folders:
        yield f"{_were(len(paths), 'folder')} left out for holding a .nomedia file, such as {paths[0]}."


def _were(count: int, thing: str) -> str:
    return f"1 {thing} was" if count == 1 else f"{count:,} {thing}s were"


@dataclass
class _Given:
    """The sources other than pictures."""

    folders: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    texts: list[FoundText] = field(default_factory=list)


def _add_sources(
    statuses: dict[str, os.stat_result],
    walker: Walker,
    found: Survey,
    use_captions: bool,
    encoding: str | None,
) -> _Given:
    given = _Given(folders=[path for path, status in statuses.items() if stat.S_ISDIR(status.st_mode)])
    walker.add_folders(given.folders)
    for path, status in statuses.items():
        name = os.path.basename(path)
        suffix = names.split_suffix(name)[1]
        if stat.S_ISDIR(status.st_mode) or name.startswith("._"):
            continue
        if names.is_picture_name(name):
            walker.add_picture(path)
        elif not use_captions:
            continue
        elif owners := walker.owners_of(path):
            for owner in owners:
                walker.add_picture(owner)
        elif suffix in names.TEXT_SUFFIXES and not lists_pictures(path):
            given.texts.append(
                FoundText(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns, encoding)
            )
        elif suffix in names.TEXT_SUFFIXES | names.TABLE_SUFFIXES | names.FOREIGN_TABLE_SUFFIXES:
            given.tables.append(path)
        elif suffix in names.UNREAD_KINDS:
            found.skipped.append(Skipped(path, f"{names.UNREAD_KINDS[suffix]} files cannot be read"))
        elif not names.is_ignored(name):
            found.skipped.append(Skipped(path, "it is not a picture, a text or a caption file"))
    return given


def _status(path: str) -> os.stat_result:
    try:
        return os.stat(path)
    except OSError as error:
        if os.path.islink(path) and names.is_picture_name(path):
            return os.lstat(path)  # one broken link among many named pictures is only skipped
        raise UnreadableError(path, describe_os_error(error)) from error


def _read_documents(
    found: Survey, walker: Walker, reader: TableReader, given: _Given, caption_file: str | None
) -> None:
    """Read the tables, and keep as texts the text files that are none."""
    documents = [document for document in walker.documents if not _is_paperwork(document.path, given.folders)]
    tables = set()
    for path in dict.fromkeys([*given.tables, *filter(None, [caption_file])]):
        with _unless_unreadable(path, found, reader.strict):
            reader.read_given(path, brings_pictures=path in given.tables)
        tables.add(path)
    real_tables = {os.path.realpath(path) for path in tables}
    for path in possible_tables(documents):
        if os.path.realpath(path) in real_tables:
            tables.add(path)
        elif caption_file:
            if lists_pictures(path):
                tables.add(path)
        elif reader.read_discovered(path):
            tables.add(path)
    texts = {text.path: text for text in documents if names.split_suffix(text.path)[1] in names.TEXT_SUFFIXES}
    named_paths = tables.union(text.path for text in given.texts)
    if lost := [path for path in texts if path in walker.orphans and path not in named_paths]:
        found.excluded += lost
        found.notes.append(
            f"{_were(len(lost), 'sidecar')} left out for having no picture, such as {lost[0]}. "
            "To have one as a text, add it by name."
        )
        for path in lost:
            del texts[path]
    if given.texts:
        listed = {os.path.realpath(path) for path in texts}
        named = {os.path.realpath(text.path): text for text in reversed(given.texts)}
        texts |= {text.path: text for real, text in reversed(named.items()) if real not in listed}
    found.texts = [text for path, text in texts.items() if path not in tables]


def _is_paperwork(path: str, roots: list[str]) -> bool:
    """By its own name or that of a folder, up to the folder that the user chose."""
    root = max((root for root in roots if path.startswith(os.path.join(root, ""))), key=len)
    return any(map(names.is_paperwork, path[len(root) :].split(os.sep)))
