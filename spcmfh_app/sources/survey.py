"""Taking stock of what the user asks to add, by listing folders and reading caption tables alone."""

import os
import stat
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from spcmfh_app.errors import describe_os_error
from spcmfh_app.jobs import Job
from spcmfh_app.sources import names
from spcmfh_app.sources.folders.walk import Walker
from spcmfh_app.sources.found import (
    CaptionTable,
    FoundPicture,
    FoundText,
    Skipped,
    Survey,
    TableChoice,
    UnmatchedRow,
)
from spcmfh_app.sources.metadata.sidecars import read_sidecars, read_text_item
from spcmfh_app.sources.reading import UnreadableError, printable
from spcmfh_app.sources.tables.discovery import lists_pictures, possible_tables
from spcmfh_app.sources.tables.matching import Matcher
from spcmfh_app.sources.tables.picture_index import PictureIndex
from spcmfh_app.sources.tables.table import Reading, read_table

__all__ = [
    "CaptionTable",
    "FoundPicture",
    "FoundText",
    "Skipped",
    "Survey",
    "TableChoice",
    "UnmatchedRow",
    "read_sidecars",
    "read_text_item",
    "survey",
]

# How far below a lone caption file its pictures are sought, where rows do not give their exact paths.
_NEARBY_DEPTH = 2
_NO_ROWS = "it holds no rows of captions"


def survey(
    sources: Sequence[Path],
    *,
    caption_file: Path | None = None,
    use_captions: bool = True,
    choices: Mapping[str, TableChoice] | None = None,
    known_pictures: Callable[[], Iterable[str]] = tuple,
    job: Job | None = None,
) -> Survey:
    """Find the pictures, texts and caption tables in `sources`, and match the tables' rows to pictures.

    `caption_file` replaces the tables found in folders. `choices` is keyed by a table's path.
    `known_pictures` gives the paths already in the collection, which rows may name too.
    Raises `InputError` for a source that does not exist, or a fault in a table that the user gave.
    """
    job = job or Job()
    walker = Walker(job, with_sidecars=use_captions)
    found = Survey()
    given = _add_sources(sources, walker, found, use_captions)
    if use_captions:
        absolute = {os.path.abspath(path): choice for path, choice in (choices or {}).items()}
        reader = _TableReader(found, walker, given.folders, absolute, known_pictures, job)
        _read_documents(found, walker, reader, given, os.path.abspath(caption_file) if caption_file else None)
    found.pictures = walker.pictures
    found.skipped = sorted(
        {*found.skipped, *walker.skipped}, key=lambda s: (names.natural_key(s.path), s.reason)
    )
    for kind, suffixes in (("RAW", names.RAW_SUFFIXES), ("video", names.VIDEO_SUFFIXES)):
        if count := sum(walker.other_suffixes[suffix] for suffix in suffixes):
            files = f"{count:,} {kind} file was" if count == 1 else f"{count:,} {kind} files were"
            found.notes.append(f"{files} left out, as such files cannot be read.")
    return found


@dataclass
class _Given:
    """The sources other than pictures."""

    folders: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    texts: list[FoundText] = field(default_factory=list)


def _add_sources(sources: Sequence[Path], walker: Walker, found: Survey, use_captions: bool) -> _Given:
    paths = sorted({os.path.abspath(source) for source in sources}, key=names.natural_key)
    statuses = {path: _status(path) for path in paths}
    given = _Given(folders=[path for path in paths if stat.S_ISDIR(statuses[path].st_mode)])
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
        elif not names.is_valid_unicode(path):
            found.skipped.append(Skipped(printable(path), "its name is not valid Unicode"))
        elif owners := walker.owners_of(path):
            for owner in owners:
                walker.add_picture(owner)
        elif suffix in names.TEXT_SUFFIXES and not lists_pictures(path):
            given.texts.append(FoundText(path, status.st_size, status.st_mtime_ns))
        elif suffix in names.TEXT_SUFFIXES | names.TABLE_SUFFIXES | names.FOREIGN_TABLE_SUFFIXES:
            given.tables.append(path)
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
    found: Survey, walker: Walker, reader: "_TableReader", given: _Given, caption_file: str | None
) -> None:
    """Read the tables, and keep as texts the text files that are none."""
    documents = [document for document in walker.documents if not _is_paperwork(document.path, given.folders)]
    tables = set()
    for path in dict.fromkeys([*given.tables, *filter(None, [caption_file])]):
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
    if given.texts:
        listed = {os.path.realpath(path) for path in texts}
        named = {os.path.realpath(text.path): text for text in reversed(given.texts)}
        texts |= {text.path: text for real, text in reversed(named.items()) if real not in listed}
    found.texts = [text for path, text in texts.items() if path not in tables]


def _is_paperwork(path: str, roots: list[str]) -> bool:
    """By its own name or that of a folder, up to the folder that the user chose."""
    root = max((root for root in roots if path.startswith(os.path.join(root, ""))), key=len)
    return any(map(names.is_paperwork, path[len(root) :].split(os.sep)))


@dataclass
class _TableReader:
    """Reads tables into a survey."""

    found: Survey
    walker: Walker
    roots: list[str]
    choices: Mapping[str, TableChoice]
    known_pictures: Callable[[], Iterable[str]]
    job: Job

    @cached_property
    def _index(self) -> PictureIndex:
        return PictureIndex([*self.known_pictures(), *self.walker.picture_paths()], self.walker.aliases)

    def read_given(self, path: str, *, brings_pictures: bool) -> None:
        index = self._index
        if brings_pictures and not self.roots:
            nearby = Walker(self.job, with_sidecars=False)
            nearby.add_folders([os.path.dirname(path)], _NEARBY_DEPTH)
            index = PictureIndex(nearby.picture_paths(), nearby.aliases | index.listed)
        matcher = Matcher(index, path, self.roots, confined=False, adopt=brings_pictures)
        reading = read_table(path, matcher, self.choices.get(path, TableChoice()), self.job, given=True)
        if reading is None:
            raise UnreadableError(path, _NO_ROWS)
        if brings_pictures:
            self._bring_pictures(reading)
        self._keep(reading)

    def read_discovered(self, path: str) -> bool:
        """Whether the file is a table, of use or not. Nothing in it is fatal."""
        matcher = Matcher(self._index, path, self.roots, confined=True, adopt=False)
        choice = self.choices.get(path)
        try:
            reading = read_table(path, matcher, choice or TableChoice(), self.job, given=choice is not None)
        except UnreadableError as error:
            if names.split_suffix(path)[1] in names.TEXT_SUFFIXES and not lists_pictures(path):
                return False
            self.found.skipped.append(Skipped(path, error.reason))
            return True
        is_text = names.split_suffix(path)[1] in names.TEXT_SUFFIXES
        if reading is None and "caption" in os.path.basename(path).lower():
            self.found.skipped.append(Skipped(path, _NO_ROWS))
            return True
        if reading is None or not (reading.has_pictures or choice):
            if reading and reading.has_captions and not is_text:
                self.found.notes.append(
                    f"{path} was left out, as no column clearly names pictures. "
                    "Give it as the caption file to use it."
                )
            return False
        if not reading.pictures and not choice:
            # It is about other pictures. Its rows are listed, but it adds nothing and asks nothing.
            reading.table.doubt, reading.table.texts = None, []
        if reading.has_captions or reading.table.labels:
            self._keep(reading)
        return True

    def _bring_pictures(self, reading: Reading) -> None:
        table = reading.table
        for path in sorted(reading.pictures):
            listed = self.walker.add_picture(path) if os.path.exists(path) else None
            if listed and listed != path:  # the survey has reached this file by another route
                if path in table.captions:
                    merged = [*table.captions.get(listed, ()), *table.captions.pop(path)]
                    table.captions[listed] = list(dict.fromkeys(merged))
                if path in table.labels:
                    table.labels.setdefault(listed, table.labels.pop(path))

    def _keep(self, reading: Reading) -> None:
        table = reading.table
        self.found.tables.append(table)
        if not reading.has_captions:
            self.found.notes.append(f"{table.path} names pictures, but has no column of captions.")
        guessed = table.choice and table.choice.encoding and not table.doubt
        if guessed and not self.choices.get(table.path, TableChoice()).encoding:
            self.found.notes.append(
                f"{table.path} is not Unicode and was read as {table.encoding}. "
                "If letters look wrong, choose another encoding or save it as UTF-8."
            )
