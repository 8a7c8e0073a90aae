"""The second step of a scan: the changes that turn what is stored into what was found. It is pure."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from spcmfh_app.library.claims import FOLDER, MOVED, Claims
from spcmfh_app.library.records import LEFT_OUT, PURGED, Record, TableText
from spcmfh_app.sources.found import FoundPicture
from spcmfh_app.workflows.mirror.contents import Content, digest_of
from spcmfh_app.workflows.mirror.find import Findings, Found, State
from spcmfh_app.workflows.mirror.identity import identify
from spcmfh_app.workflows.mirror.report import AddReport
from spcmfh_app.workflows.mirror.tables import Tables

_NAME_TAKEN = (
    "Some files now have a name that another had. Captions edited here followed their pictures, "
    "but tables and sidecars go by name: check that those are up to date."
)
Contents = Mapping[str, Content | None]  # by path; None for a file that could not be read


@dataclass(frozen=True)
class Stored:
    files: Mapping[str, Record]
    table_texts: Mapping[bytes, TableText]
    claims: Mapping[int, Claims]  # by item, but for those of its own file, its sidecars and the user
    table_digests: Mapping[str, bytes | None]


@dataclass(frozen=True, slots=True)
class Arrival:
    """A file to be read in full: a new one, or a known one that looks different."""

    file: Found
    record: Record | None
    claims: Claims
    label: str | None


@dataclass
class Changes:
    moves: dict[int, str] = field(default_factory=dict)
    columns: defaultdict[int, dict[str, Any]] = field(default_factory=lambda: defaultdict(dict))
    claims: dict[int, Claims] = field(default_factory=dict)  # an origin with no captions withdraws its own
    reread: dict[int, tuple[Found, Content]] = field(default_factory=dict)  # these keep their features
    arrivals: list[Arrival] = field(default_factory=list)
    new_texts: dict[str, Claims] = field(default_factory=dict)
    table_digests: dict[str, bytes | None] = field(default_factory=dict)
    report: AddReport = field(default_factory=AddReport)  # counts all but the arrivals, which may yet fail


def touched(stored: Stored, found: Findings) -> list[Found]:
    """The known files that may have changed."""
    known, uncaptioned = stored.files.get, found.uncaptioned
    return [
        file
        for path, file in found.files.items()
        if (old := known(path))
        and (
            old.mtime_ns != file.mtime_ns
            or old.ctime_ns != file.ctime_ns
            or old.size != file.size
            or (
                isinstance(file, FoundPicture)
                and (not old.pixels or (old.sidecar_stamp != file.sidecar_stamp and path not in uncaptioned))
            )
        )
    ]


def departed(stored: Stored, found: Findings, contents: Contents) -> dict[str, Record]:
    """The items that are not at their paths. While there are none, a new file cannot be a known one."""
    paths = [path for path, state in found.unlisted.items() if state is not State.UNSCANNED]
    for path, content in contents.items():
        if path in stored.files and not (content and content.is_that_of(stored.files[path])):
            paths.append(path)
    return {path: stored.files[path] for path in paths}


def compare(stored: Stored, found: Findings, contents: Contents, *, restore: bool) -> Changes:
    """`contents` has those of the `touched` files and, if any item has `departed`, of the new ones.

    With `restore`, files that the user removed come back. No change deletes an item.
    """
    comparison = _Comparison(stored, found, contents, restore)
    comparison.compare_files()
    comparison.compare_table_texts()
    return comparison.changes


class _Comparison:
    def __init__(self, stored: Stored, found: Findings, contents: Contents, restore: bool) -> None:
        self._stored, self._found, self._contents, self._restore = stored, found, contents, restore
        self._tables = Tables(found, stored.claims, stored.table_digests)
        digests = {path: stored.table_digests.get(path) for path in found.unlisted_tables}
        self.changes = Changes(
            table_digests=digests | {path: found.table_digests[path] for path in found.tables}
        )
        self._report = self.changes.report

    def compare_files(self) -> None:
        stored, found, contents = self._stored, self._found, self._contents
        in_doubt = {path: stored.files[path] for path in (*contents, *found.unlisted) if path in stored.files}
        movable = {p: old for p, old in in_doubt.items() if found.unlisted.get(p) is not State.UNSCANNED}
        matched = identify(movable, {path: each for path, each in contents.items() if each}, found.barriers)
        said, named = self._tables.said, {*self._tables.labels, *found.folder_captions}
        for path, file in found.files.items():
            old = matched.get(path) if path in contents else stored.files.get(path)
            if old is None:
                if contents.get(path, True):
                    claims = self._tables.said.get(path, {}) | self._folder_claim(path)
                    self.changes.arrivals.append(Arrival(file, None, claims, self._tables.labels.get(path)))
            elif path in contents or old.offline or old.removal or old.label or old.former_path:
                self._meet(old, file)
            else:  # nearly every file of a rescan
                self._report.unchanged += 1
                if path in named or said.get(path) != stored.claims.get(old.id):
                    self._recaption(old, path)
        placed = {old.id for old in matched.values()}
        for old in in_doubt.values():
            if old.id not in placed:
                self._miss(old)

    def _meet(self, old: Record, file: Found) -> None:
        """The item of a file that was found."""
        content, report = self._contents.get(file.path), self._report
        returns = old.removal == LEFT_OUT or (self._restore and old.removal is not None)
        stays_hidden = old.removal is not None and not returns
        if old.path != file.path:
            self.changes.moves[old.id] = file.path
            if file.path in self._stored.files and not report.notes:
                report.notes.append(_NAME_TAKEN)
        if old.removal != PURGED:
            self._recaption(old, file.path)
        if returns if old.removal == PURGED else content and not content.looks_like(old):
            claims = self._tables.said.get(file.path, {}) | self._folder_claim(file.path)
            self.changes.arrivals.append(Arrival(file, old, claims, self._tables.labels.get(file.path)))
            if returns and old.removal != PURGED:
                self._set(old, removal=None)
            return
        self._set(old, offline=False)
        if content:
            self.changes.reread[old.id] = file, content
        if returns:
            self._set(old, removal=None)
            report.added += 1
        elif stays_hidden:
            pass
        elif old.path != file.path:
            report.moved += 1
        elif content and content.digest != old.digest:
            report.changed += 1
        else:
            report.unchanged += 1

    def _miss(self, old: Record) -> None:
        """An item that no file was found for."""
        state = self._found.unlisted.get(old.path, State.GONE)
        said = self._tables.said.get(old.path, {})
        if self._contents.get(old.path):  # it waits offline until its own content turns up
            self.changes.moves[old.id] = f"{old.path} (replaced, {old.id})"
            said = {}
        self._set(old, offline=state in (State.GONE, State.UNREACHABLE))
        if old.removal == PURGED:
            return
        if state is State.DROPPED or (state is State.UNSCANNED and self._lost_its_row(old)):
            self._leave_out(old)
        elif state is State.UNSCANNED and self._found.is_complete:
            self._claim(old.id, self._tables.claims(old.id, said))
        else:  # a table cannot be expected to find a file that is not there
            self._claim(old.id, self._tables.earlier(old.id) | said)
        self._set(old, label=self._tables.labels.get(old.path, old.label))

    def _lost_its_row(self, old: Record) -> bool:
        """Of a picture that only a table brought in."""
        tables = self._tables.earlier(old.id).keys()
        return self._found.is_complete and bool(tables) and tables <= self._found.table_sources

    def _leave_out(self, old: Record | TableText) -> None:
        if old.removal is None:
            self.changes.columns[old.id]["removal"] = LEFT_OUT
            self._report.left_out += 1

    def _recaption(self, old: Record, path: str) -> None:
        tables, file = self._tables, self._found.files[path]
        if not isinstance(file, FoundPicture):
            return
        said = tables.said.get(path, {})
        former = None if said else old.former_path or old.path
        renamed = tables.said_of_renamed(old.id, former) if former and former != path else {}
        claims = tables.claims(old.id, said or renamed)
        self._set(
            old,
            former_path=former if claims and former != path else None,
            label=tables.labels.get(path, old.label if self._keeps_label(claims != said) else None),
        )
        before = self._stored.claims.get(old.id, {})
        if MOVED in before and (said or file.sidecars):
            claims[MOVED] = []
        if FOLDER in before:
            claims[FOLDER] = []
        self._claim(old.id, claims | self._folder_claim(path))

    def _keeps_label(self, keeps_captions: bool) -> bool:
        """It is not stored which table gave a label, so one goes only when all of them have been read."""
        return keeps_captions or not self._found.is_complete or self._tables.are_incomplete

    def _folder_claim(self, path: str) -> Claims:
        name = self._found.folder_captions.get(path)
        return {FOLDER: [name]} if name else {}

    def _claim(self, item_id: int, claims: Claims) -> None:
        """Any table that is not among `claims` withdraws its captions."""
        before = self._stored.claims.get(item_id, {})
        if claims != before:
            withdrawn: Claims = {origin: [] for origin in before if origin not in (FOLDER, MOVED)}
            changed = {o: texts for o, texts in (withdrawn | claims).items() if texts != before.get(o, [])}
            if changed:
                self.changes.claims[item_id] = changed

    def _set(self, old: Record, **columns: object) -> None:
        for name, value in columns.items():
            if getattr(old, name) != value:
                self.changes.columns[old.id][name] = value

    def compare_table_texts(self) -> None:
        known = dict(self._stored.table_texts)
        for text, tables in self._tables.texts.items():
            said = {table: [text] for table in tables}
            old = known.pop(digest_of(text.encode()), None)
            if old is None:
                self.changes.new_texts[text] = said
                continue
            if old.removal == LEFT_OUT or (self._restore and old.removal is not None):
                self.changes.columns[old.id]["removal"] = None
                self._report.added += 1
            elif old.removal == PURGED:
                continue
            else:
                self._report.unchanged += old.removal is None
            self._claim(old.id, self._tables.claims(old.id, said))
        for old in known.values():
            if (claims := self._tables.claims(old.id, {})) or old.edited:
                self._claim(old.id, claims)
            else:
                self._leave_out(old)
