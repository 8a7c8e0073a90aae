"""What caption tables give each item now, given what they gave before. Pure, like all of comparing."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

from spcmfh_app.library.claims import NOT_TABLES, Claims
from spcmfh_app.sources.found import UnmatchedRow
from spcmfh_app.workflows.mirror.find import Findings, State


class Tables:
    def __init__(
        self, found: Findings, before: Mapping[int, Claims], digests: Mapping[str, bytes | None]
    ) -> None:
        self._found, self._before, self._digests = found, before, digests
        self.said: dict[str, Claims] = {}  # by picture
        self.labels: dict[str, str] = {}
        self.texts: dict[str, list[str]] = {}  # the tables that hold each text without a picture
        for path, table in sorted(found.tables.items()):
            for picture, captions in table.captions.items():
                if captions:
                    self.said.setdefault(picture, {})[path] = list(dict.fromkeys(captions))
            self.labels = table.labels | self.labels
            for text in table.texts:
                self.texts.setdefault(text, []).append(path)
        states = found.unlisted_tables
        # What a table gave is kept for as long as the table cannot be asked.
        self._silent = {path for path, state in states.items() if state is not State.DROPPED}
        self._missing = {path for path in self._silent if states[path] is not State.UNSCANNED}
        self.successors = self._find_successors()
        self._silent -= self.successors.keys()
        self.are_incomplete = bool(self._silent or found.survey.unreachable)

    def _find_successors(self) -> dict[str, str]:
        """A missing table was renamed if another is the same file, or is new and repeats half of it."""
        if not (self._missing and self._found.tables):
            return {}
        gave: defaultdict[str, set[str]] = defaultdict(set)
        for claims in self._before.values():
            for origin, texts in claims.items():
                gave[origin].update(texts)
        by_digest = {self._found.table_digests[path]: path for path in self._found.tables}
        new = {
            path: {*table.texts, *(text for texts in table.captions.values() for text in texts)}
            for path, table in self._found.tables.items()
            if path not in gave
        }
        successors = {}
        for old in self._missing & gave.keys():
            shared, best = max(
                ((len(gave[old] & texts), path) for path, texts in new.items()), default=(0, "")
            )
            if (digest := self._digests.get(old)) and digest in by_digest:
                successors[old] = by_digest[digest]
            elif 2 * shared >= len(gave[old]):
                successors[old] = best
        return successors

    def earlier(self, item_id: int) -> Claims:
        """What tables gave the item, under the names that they have now."""
        claims = self._before.get(item_id, {})
        return {self.successors.get(o, o): texts for o, texts in claims.items() if o not in NOT_TABLES}

    def claims(self, item_id: int, said: Claims) -> Claims:
        """`said` by the tables that were read, and what the others gave. One table relieves a missing one."""
        claims = dict(said)
        repeated = {text for texts in said.values() for text in texts}
        for origin, texts in self.earlier(item_id).items():
            if origin in self._silent:
                kept = [text for text in texts if text not in repeated or origin not in self._missing]
                claims |= {origin: kept} if kept else {}
        return claims

    def said_of_renamed(self, item_id: int, former_path: str) -> Claims:
        """The rows that still name a picture as it was called before, and that no other file has taken."""
        if former_path in self._found.files:
            return {}
        said = dict(self.said.get(former_path, {}))
        for origin, texts in self.earlier(item_id).items():
            if origin in said or origin in self._silent:
                continue
            rows = self._unmatched.get((origin, _stem(former_path)), ())
            own = [text for row in rows if _names(row.name, former_path) for text in row.captions]
            own = own or [text for row in rows for text in row.captions if text in texts]
            if own or self._lost_all_its_pictures(origin):
                said[origin] = list(dict.fromkeys(own)) or texts
        return said

    def _lost_all_its_pictures(self, path: str) -> bool:
        """The same table as before is no longer recognised as one if none of its rows finds a file."""
        table, digest = self._found.tables.get(path), self._found.table_digests.get(path)
        return not (table and table.captions) and self._digests.get(path) in (None, digest)

    @cached_property
    def _unmatched(self) -> dict[tuple[str, str], list[UnmatchedRow]]:
        rows = defaultdict(list)
        for path, table in self._found.tables.items():
            for row in table.unmatched:
                rows[path, _stem(row.name)].append(row)
        return rows


def _parts(name: str) -> list[str]:
    """The folders and the name without its suffix, whichever system wrote them."""
    parts = [part for part in re.split(r"[\\/]", name.strip().casefold()) if part.strip(".")] or [""]
    return [*parts[:-1], re.sub(r"\.[a-z]\w{1,3}$", "", parts[-1])]


def _stem(name: str) -> str:
    return _parts(name)[-1]


def _names(cell: str, path: str) -> bool:
    parts = _parts(cell)
    return _parts(path)[-len(parts) :] == parts
