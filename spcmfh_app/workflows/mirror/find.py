"""The first step of a scan: what the sources say now. It lists folders and reads tables, but no picture."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field, fields, replace
from enum import Enum, auto
from functools import lru_cache
from pathlib import Path

from spcmfh_app.jobs import Job
from spcmfh_app.library.paths import shown
from spcmfh_app.sources.found import CaptionTable, FoundPicture, FoundText, Survey
from spcmfh_app.sources.survey import survey
from spcmfh_app.sources.text import clean_caption
from spcmfh_app.workflows.mirror.options import AddOptions, Sources, innermost
from spcmfh_app.workflows.mirror.reach import Reach

Found = FoundPicture | FoundText


class State(Enum):
    """Of a stored file or table that the scan did not list."""

    GONE = auto()
    UNREACHABLE = auto()
    DROPPED = auto()  # it is there, but its source no longer gives it
    UNSCANNED = auto()  # it is there, and the scan says nothing about it


@dataclass
class Findings:
    is_complete: bool = False  # every source was scanned
    survey: Survey = field(default_factory=Survey)
    files: dict[str, Found] = field(default_factory=dict)
    uncaptioned: set[str] = field(default_factory=set)  # files whose own captions are not to be read
    folder_captions: dict[str, str] = field(default_factory=dict)  # by picture
    tables: dict[str, CaptionTable] = field(default_factory=dict)  # those that can be trusted
    table_digests: dict[str, bytes | None] = field(default_factory=dict)
    unlisted: dict[str, State] = field(default_factory=dict)
    unlisted_tables: dict[str, State] = field(default_factory=dict)
    barriers: dict[str, str] = field(default_factory=dict)  # by unreachable path, the place that blocks it
    table_sources: set[str] = field(default_factory=set)  # tables that bring their pictures with them


def survey_sources(
    sources: Sources,
    scanned: Collection[str],
    stored_pictures: Callable[[], Iterable[str]],
    job: Job,
    insist_on: Collection[str] = (),
) -> Findings:
    """A file in several sources follows the innermost. A fault in one of `insist_on` raises `InputError`."""
    groups: defaultdict[tuple, list[str]] = defaultdict(list)
    for path in scanned:
        options = sources[path]
        groups[options.caption_file, options.use_captions, options.exclude, options.encoding].append(path)
    choices = {table: choice for options in sources.values() for table, choice in options.choices.items()}
    findings = Findings()
    owner_of = innermost(sources)
    waiting = set(scanned)

    def known_pictures() -> Iterator[str]:
        yield from (picture.path for picture in findings.survey.pictures)
        for path in stored_pictures():
            if (owner := owner_of(path)) in waiting or owner not in scanned:
                yield path

    # Tables that the user gave come last, since their rows may name the pictures of any source.
    for paths in sorted(groups.values(), key=lambda paths: _gives_tables(paths, sources)):
        options, own = sources[paths[0]], set(paths)
        waiting -= own
        found = survey(
            [Path(path) for path in paths],
            caption_file=Path(options.caption_file) if options.caption_file else None,
            use_captions=options.use_captions,
            choices=choices,
            known_pictures=known_pictures,
            exclude=options.exclude,
            encoding=options.encoding,
            strict=not own.isdisjoint(insist_on),
            job=job,
        )
        if len(groups) > 1:
            others = set(scanned) - own
            found.pictures = [each for each in found.pictures if owner_of(each.path) not in others]
            found.texts = [each for each in found.texts if owner_of(each.path) not in others]
        _take(findings, found, options)
        if any(sources[path].folder_captions for path in paths):
            for path in (picture.path for picture in found.pictures):
                if not (owner := owner_of(path)) or sources[owner].folder_captions:
                    findings.folder_captions[path] = folder_caption(os.path.dirname(path))
    findings.table_sources = findings.tables.keys() & sources.keys()
    return findings


def _gives_tables(paths: list[str], sources: Sources) -> bool:
    return bool(sources[paths[0]].caption_file) or not all(map(os.path.isdir, paths))


def _take(findings: Findings, found: Survey, options: AddOptions) -> None:
    whole = findings.survey
    if findings.files:
        found.pictures = [each for each in found.pictures if each.path not in findings.files]
        found.texts = [each for each in found.texts if each.path not in findings.files]
    # A table that two sources reach counts in its fuller reading.
    tables = {table.path: table for table in whole.tables}
    for table in found.tables:
        if table.path not in tables or len(table.captions) >= len(tables[table.path].captions):
            tables[table.path] = table
    for name in (each.name for each in fields(Survey)):
        getattr(whole, name).extend(getattr(found, name))
    whole.tables = list(tables.values())
    findings.tables = {path: table for path, table in tables.items() if not table.doubt}
    findings.table_digests |= {table.path: _file_digest(table.path) for table in found.tables}
    findings.files |= {each.path: each for each in found.pictures}
    findings.files |= {each.path: each for each in found.texts}
    if not options.use_captions:
        findings.uncaptioned.update(picture.path for picture in found.pictures)


def _file_digest(path: str) -> bytes | None:
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").digest()[:16]
    except OSError:
        return None


@lru_cache(64)
def folder_caption(folder: str) -> str:
    return clean_caption(shown(os.path.basename(folder)).replace("_", " "))


def account_for(
    findings: Findings,
    sources: Sources,
    scanned: Collection[str],
    *,
    pictures: Iterable[str],
    documents: Iterable[str],
    tables: Iterable[str],
    job: Job,
) -> Findings:
    """The findings, with the state of each stored picture, text file and table that they do not list."""
    reach, owner_of = Reach(sources), innermost(sources)
    doubted = (table.path for table in findings.survey.tables if table.doubt)
    blocked = {*reach.down, *doubted, *(each.path for each in findings.survey.unreachable)}
    barrier_of = innermost(blocked)
    given = {sources[path].caption_file for path in scanned}
    result = replace(
        findings, unlisted={}, unlisted_tables={}, barriers={}, table_digests={**findings.table_digests}
    )

    def state_of(path: str, is_picture: bool) -> State:
        if barrier := barrier_of(path):
            result.barriers[path] = barrier
            return State.UNREACHABLE
        if not reach.exists(path):
            return State.GONE
        owner = owner_of(path)
        is_read = path in given or (owner in scanned and (is_picture or sources[str(owner)].use_captions))
        return State.DROPPED if is_read else State.UNSCANNED

    for paths, is_picture in ((pictures, True), (documents, False)):
        for path in paths:
            job.check()
            result.unlisted[path] = state_of(path, is_picture)
    for path in tables:
        state = state_of(path, False)
        if state is State.DROPPED:
            result.table_digests[path] = _file_digest(path)
        elif not reach.exists(path):
            state = State.GONE if reach.is_deleted(path) else State.UNREACHABLE
        result.unlisted_tables[path] = state
    return result
