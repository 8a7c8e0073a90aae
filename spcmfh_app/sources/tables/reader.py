"""Reading the tables of a survey: those that the user gave, and those found in its folders."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from spcmfh_app.jobs import Job
from spcmfh_app.sources import names
from spcmfh_app.sources.folders.walk import Walker
from spcmfh_app.sources.found import (
    Skipped,
    Survey,
    TableChoice,
)
from spcmfh_app.sources.reading import UnreadableError
from spcmfh_app.sources.tables.discovery import lists_pictures
from spcmfh_app.sources.tables.matching import Matcher
from spcmfh_app.sources.tables.picture_index import PictureIndex
from spcmfh_app.sources.tables.table import Reading, read_table

# How far below a lone caption file its pictures are sought, where rows do not give their exact paths.
_NEARBY_DEPTH = 2
# An export may hold hundreds of tables, and a few notes of a kind say enough.
_NOTES_OF_A_KIND = 5
_NO_ROWS = "it holds no rows of captions"


@dataclass
class TableReader:
    """Reads tables into a survey."""

    found: Survey
    walker: Walker
    roots: list[str]
    choices: Mapping[str, TableChoice]
    encoding: str | None
    known_pictures: Callable[[], Iterable[str]]
    strict: bool
    job: Job
    _remarks: Counter[str] = field(default_factory=Counter)

    @cached_property
    def _index(self) -> PictureIndex:
        return PictureIndex([*self.known_pictures(), *self.walker.picture_paths()], self.walker.aliases)

    def _choice(self, path: str) -> TableChoice:
        choice = self.choices.get(path, TableChoice())
        return replace(choice, encoding=choice.encoding or self.encoding)

    def read_given(self, path: str, *, brings_pictures: bool) -> None:
        index = self._index
        if brings_pictures and not self.roots:
            nearby = Walker(self.job, with_sidecars=False)
            nearby.add_folders([os.path.dirname(path)], _NEARBY_DEPTH)
            index = PictureIndex(nearby.picture_paths(), nearby.aliases | index.listed)
        matcher = Matcher(index, path, self.roots, confined=False, adopt=brings_pictures)
        reading = read_table(path, matcher, self._choice(path), self.job, given=True)
        if reading is None:
            if self.strict:
                raise UnreadableError(path, _NO_ROWS)
            self.found.skipped.append(Skipped(path, _NO_ROWS))
            return
        if brings_pictures:
            self._bring_pictures(reading)
        self._keep(reading)

    def read_discovered(self, path: str) -> bool:
        """Whether the file is a table, of use or not. Nothing in it is fatal."""
        matcher = Matcher(self._index, path, self.roots, confined=True, adopt=False)
        choice = self.choices.get(path)
        try:
            reading = read_table(path, matcher, self._choice(path), self.job, given=choice is not None)
        except UnreadableError as error:
            if names.split_suffix(path)[1] in names.TEXT_SUFFIXES and not lists_pictures(path):
                return False
            self.found.unreachable.append(Skipped(path, error.reason))
            return True
        is_text = names.split_suffix(path)[1] in names.TEXT_SUFFIXES
        if reading is None and "caption" in os.path.basename(path).lower():
            self.found.skipped.append(Skipped(path, _NO_ROWS))
            return True
        if reading is None or not (reading.has_pictures or choice):
            if reading and reading.has_captions and not is_text:
                self._remark(
                    "unused",
                    f"{path} was left out, as no column clearly names pictures. "
                    "Give it as the caption file to use it.",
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

    def _remark(self, kind: str, note: str) -> None:
        self._remarks[kind] += 1
        if self._remarks[kind] <= _NOTES_OF_A_KIND:
            self.found.notes.append(note)

    def _keep(self, reading: Reading) -> None:
        table = reading.table
        self.found.tables.append(table)
        if not reading.has_captions:
            self.found.notes.append(f"{table.path} names pictures, but has no column of captions.")
        chosen = self._choice(table.path)
        if (
            table.choice
            and reading.had_options
            and table.captions
            and not (table.doubt or chosen.caption_columns)
        ):
            self._remark("columns", _columns_note(table.path, table.choice))
        guessed = table.choice and table.choice.encoding and not table.doubt
        if guessed and not chosen.encoding:
            self.found.notes.append(
                f"{table.path} is not Unicode and was read as {table.encoding}. "
                "If letters look wrong, name another with --encoding, or save it as UTF-8."
            )


def _columns_note(path: str, choice: TableChoice) -> str:
    captions = ", ".join(f"“{column}”" for column in choice.caption_columns)
    return f"In {path}, “{choice.picture_column}” names the pictures, and captions come from {captions}."
