"""Finding the picture that a row names. A row that could mean two pictures gets neither."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple
from urllib.parse import unquote

from spcmfh_app.jobs import Job
from spcmfh_app.sources.names import is_picture_name, split_suffix
from spcmfh_app.sources.tables.folders import Fit, FolderRules
from spcmfh_app.sources.tables.picture_index import PictureIndex
from spcmfh_app.sources.tables.references import Reference, parse_reference
from spcmfh_app.sources.text import fold

_NOT_FOUND = "no picture has this name"
_ELSEWHERE = "a picture of this name is in another folder, "
_COMMONPLACE = re.compile(r"(?i:_?(?:ima?ge?|dsc[nf]?|photo|pict?|frame|scan|page|p))?[-_ \d]*|.{,2}|cover")


class Match(NamedTuple):
    path: str | None
    reason: str = ""  # why there is no path
    fit: Fit = Fit.EXACT


class Matcher:
    """Matches the rows of one table. With `adopt`, a row may name a file that is not in the index."""

    def __init__(
        self, index: PictureIndex, table: str, roots: Iterable[str], *, confined: bool, adopt: bool
    ) -> None:
        self.index = index
        self._adopt = adopt
        # Thousands of rows share a few folders, so each question about folders is answered once.
        rules = FolderRules(index, table, roots, confined=confined)
        self._literal = cache(rules.literal)
        self._choose = cache(rules.choose)
        self._names_in = cache(_names_in)

    def match_all(self, cells: Iterable[str], job: Job) -> dict[str, Match]:
        references = {cell: parse_reference(cell) for cell in dict.fromkeys(cells)}
        matches = {}
        for count, reference in enumerate(dict.fromkeys(references.values())):
            if count % 5000 == 0:
                job.check()
            matches[reference] = self._match(reference)
        if any(match.fit is not Fit.EXACT for match in matches.values()):
            matches |= self._in_rival_folders(matches) | _claimed_twice(matches)
        # A row that finds its picture only by the number yields to one that spells the name out.
        if vague := [key for key, match in matches.items() if match.path and self._is_by_number(key.name)]:
            spelt = {matches[key].path for key in matches.keys() - set(vague)}
            matches |= {key: Match(None, _NOT_FOUND) for key in vague if matches[key].path in spelt}
        return {cell: matches[reference] for cell, reference in references.items()}

    def _is_by_number(self, name: str) -> bool:
        return name[:1].isdigit() and not self.index.is_spelt_out(name) and bool(self.index.named(name))

    def _match(self, reference: Reference) -> Match:
        written, name = reference
        folder = self._literal(written)
        literal = folder + name
        if literal in self.index.listed:
            return Match(self.index.listed[literal])
        namesakes = self.index.named(name)
        if fold(name) in self._names_in(folder) and is_picture_name(name) and os.path.lexists(literal):
            return self._match_unlisted(literal, namesakes)
        if not namesakes:
            unescaped = unquote(written + name)
            if unescaped != written + name and "%" not in unescaped:
                return self._match(parse_reference(unescaped))
            return Match(None, _NOT_FOUND)

        folders, paths = self.index.places(name)
        chosen, fit = self._choose(written, folders, _is_distinctive(name))
        if not chosen:
            return Match(None, _ELSEWHERE + folders[0])
        if len(namesakes) == 1:
            return Match(self.index.listed[namesakes[0]], fit=fit)
        return self._only([path for folder in chosen for path in paths[folder]], name, fit)

    def _match_unlisted(self, literal: str, namesakes: list[str]) -> Match:
        """The row names a file that is there, so it means that file and no namesake."""
        for path in namesakes:
            try:
                if os.path.samefile(path, literal):
                    return Match(self.index.listed[path])
            except OSError:  # a picture of the collection may be offline
                continue
        if self._adopt and os.path.isfile(literal):
            return Match(literal)
        return Match(None, "this picture is not among those being added")

    def _only(self, paths: list[str], name: str, fit: Fit) -> Match:
        if len({os.path.dirname(path) for path in paths}) == 1:  # `A.jpg` beside `a.jpg`
            spelt = [p for p in paths if name in (base := os.path.basename(p), split_suffix(base)[0])]
            paths = spelt or paths
        pictures = sorted({self.index.listed[path] for path in paths})
        if len(pictures) == 1:
            return Match(pictures[0], fit=fit)
        return Match(None, f"{len(pictures):,} pictures have this name, such as {' and '.join(pictures[:2])}")

    def _in_rival_folders(self, matches: dict[Reference, Match]) -> dict[Reference, Match]:
        """A folder that repeats names of the table's own pictures is another set, and fills no gaps."""
        contests = {
            (reference.folder, match.path.rpartition(os.sep)[0], self.index.places(reference.name)[0])
            for reference, match in matches.items()
            if match.path and len(self.index.named(reference.name)) > 1
        }
        rivals: dict[str, set[str]] = defaultdict(set)  # by the folder as rows write it
        for written, winner, folders in contests:
            rivals[written] |= {*folders} - {winner}
        refused = {}
        for reference, match in matches.items():
            if rivals and match.path and match.fit is not Fit.EXACT:
                folder = match.path.rpartition(os.sep)[0]
                if folder in rivals[reference.folder]:
                    refused[reference] = Match(None, _ELSEWHERE + folder)
        return refused


def _is_distinctive(name: str) -> bool:
    """Not a number or a camera's name, which any other set of pictures may have too."""
    return not _COMMONPLACE.fullmatch(split_suffix(name)[0])


def _claimed_twice(matches: dict[Reference, Match]) -> dict[Reference, Match]:
    """Rows that name different folders cannot all mean the same picture."""
    claims = defaultdict(set)
    for reference, match in matches.items():
        if reference.folder:
            claims[match.path].add(fold(reference.folder))
    return {
        reference: Match(None, f"other rows name another folder for {match.path}")
        for reference, match in matches.items()
        if match.fit is Fit.MOVED and len(claims[match.path]) > 1
    }


def _names_in(folder: str) -> frozenset[str]:
    try:
        return frozenset(map(fold, os.listdir(folder)))
    except (OSError, ValueError):  # a cell may hold characters that no path can
        return frozenset()
