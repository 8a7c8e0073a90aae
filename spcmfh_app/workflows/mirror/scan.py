"""Adding and rescanning: one scan, of some sources or of all."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace

from spcmfh_app.encoders.base import map_on_all_cores
from spcmfh_app.errors import Cancelled
from spcmfh_app.jobs import Job
from spcmfh_app.library.claims import FILE, NOT_TABLES, SIDECAR, USER, claims_from
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.paths import shown
from spcmfh_app.sources.found import Skipped, Survey
from spcmfh_app.workflows.catch_up import catch_up
from spcmfh_app.workflows.encoders import choose_default
from spcmfh_app.workflows.mirror.apply import apply
from spcmfh_app.workflows.mirror.compare import Stored, compare, departed, touched
from spcmfh_app.workflows.mirror.contents import Content
from spcmfh_app.workflows.mirror.find import Findings, Found, State, account_for, survey_sources
from spcmfh_app.workflows.mirror.intake import KnownFeatures, Reader, store_content
from spcmfh_app.workflows.mirror.lock import scanning
from spcmfh_app.workflows.mirror.options import (
    AddOptions,
    Sources,
    nearest,
    respelled,
    store_sources,
    stored_sources,
    with_added,
)
from spcmfh_app.workflows.mirror.reach import is_reachable
from spcmfh_app.workflows.mirror.report import AddReport
from spcmfh_app.workflows.models import ensure_picture_search

CHECKING = "Checking files"
_UNFINISHED = "unfinished_add"


@dataclass(frozen=True)
class AddPlan:
    """What `add` will do. Making it changes nothing, so it serves as a preview."""

    sources: Sequence[str]
    options: AddOptions
    findings: Findings
    scanned: frozenset[str]  # the sources, and earlier ones inside them

    @property
    def found(self) -> Survey:
        return self.findings.survey


def plan_add(collection: Collection | None, sources: Sequence[str], options: AddOptions, job: Job) -> AddPlan:
    """A table is read as it was last time, unless `options` chooses anew. A bad source is an error."""
    before = stored_sources(collection) if collection else {}
    paths = respelled(sources, before)
    options = replace(
        options,
        caption_file=options.caption_file and respelled([options.caption_file], before)[0],
        choices=dict(zip(respelled(options.choices, before), options.choices.values(), strict=True)),
    )
    given = frozenset(paths)
    scanned = given.union(old for old in before if nearest(old, given) and is_reachable(old))
    stored_pictures = collection.records.picture_paths if collection else tuple
    findings = survey_sources(with_added(before, paths, options), scanned, stored_pictures, job, given)
    return AddPlan(paths, options, findings, scanned)


def add(
    collection: Collection, plan: AddPlan, job: Job, known_features: KnownFeatures | None = None
) -> AddReport:
    """Remembers the sources and scans them. Adding again resumes, and brings back what was removed."""
    with scanning(collection, job):
        choose_default(collection, plan.found, plan.options.use_captions, job)
        sources = with_added(stored_sources(collection), plan.sources, plan.options)
        with collection.database.writing():
            store_sources(collection, sources)
            collection.database.set(_UNFINISHED, True)
        report = _scan(
            collection, sources, plan.scanned, plan.findings, job, known_features or {}, restore=True
        )
    _make_searchable(collection, job)
    return report


def rescan(collection: Collection, job: Job) -> AddReport:
    """Reads only what is new or changed. What is missing is marked offline and stays searchable."""
    with scanning(collection, job):
        sources = stored_sources(collection)
        scanned = frozenset(filter(is_reachable, sources))
        findings = survey_sources(sources, scanned, collection.records.picture_paths, job)
        if findings.files:  # the first source may have been empty until now
            choose_default(collection, findings.survey, not findings.uncaptioned, job)
        report = _scan(
            collection, sources, scanned, replace(findings, is_complete=True), job, {}, restore=False
        )
    report.offline = collection.records.count_offline()
    _make_searchable(collection, job)
    return report


def was_interrupted(collection: Collection) -> bool:
    """The last add did not get through its files. A rescan reads the rest."""
    return bool(collection.database.setting(_UNFINISHED))


def _make_searchable(collection: Collection, job: Job) -> None:
    if collection.records.has_items():
        ensure_picture_search(collection, collection.models.encoders().picture, job)
    catch_up(collection, job)


def _scan(
    collection: Collection,
    sources: Sources,
    scanned: frozenset[str],
    found: Findings,
    job: Job,
    known: KnownFeatures,
    *,
    restore: bool,
) -> AddReport:
    job.progress(CHECKING)
    stored = _load(collection)
    new = [found.files[path] for path in found.files.keys() - stored.files.keys()]
    found = _with_unlisted(found, stored, sources, scanned, everywhere=bool(new), job=job)
    unreadable: list[Skipped] = []
    contents: dict[str, Content | None] = {}
    try:
        _read(collection, touched(stored, found), contents, unreadable, job)
        if new and departed(stored, found, contents):
            _read(collection, sorted(new, key=lambda file: file.path), contents, unreadable, job)
    except Cancelled:
        _keep_confirmed(collection, stored, found, contents)
        raise
    changes = compare(stored, found, contents, restore=restore)
    report = changes.report
    report.skipped += [*found.survey.skipped, *unreadable]
    apply(collection, changes, found, job, known)
    if was_interrupted(collection):
        collection.database.set(_UNFINISHED, False)
    _explain(report, collection, found)
    return report


def _load(collection: Collection) -> Stored:
    records = collection.records
    with collection.database.snapshot():
        claims = claims_from(collection.database, [USER, FILE, SIDECAR], invert=True)
        return Stored(records.files(), records.table_texts(), claims, records.table_digests())


def _with_unlisted(
    found: Findings, stored: Stored, sources: Sources, scanned: frozenset[str], everywhere: bool, job: Job
) -> Findings:
    """An add looks beyond its sources only if it has new files, which may have come from there."""
    unlisted = [stored.files[path] for path in stored.files.keys() - found.files.keys()]
    if not (everywhere or found.is_complete):
        named = {path for table in found.tables.values() for path in (*table.captions, *table.labels)}
        unlisted = [old for old in unlisted if old.path in named or nearest(old.path, scanned)]
    unlisted.sort()
    tables = {origin for claims in stored.claims.values() for origin in claims}.difference(NOT_TABLES)
    return account_for(
        found,
        sources,
        scanned,
        pictures=[old.path for old in unlisted if old.is_picture],
        documents=[old.path for old in unlisted if not old.is_picture],
        tables=tables - found.tables.keys(),
        job=job,
    )


def _read(
    collection: Collection,
    files: list[Found],
    contents: dict[str, Content | None],
    unreadable: list[Skipped],
    job: Job,
) -> None:
    if not files:
        return
    with closing(Reader(collection)) as reader, closing(map_on_all_cores(reader.content, files)) as results:
        for done, (file, result) in enumerate(zip(files, results, strict=True), 1):
            if isinstance(result, Skipped):
                unreadable.append(result)
            contents[file.path] = None if isinstance(result, Skipped) else result
            job.progress(CHECKING, done, len(files))


def _keep_confirmed(
    collection: Collection, stored: Stored, found: Findings, contents: dict[str, Content | None]
) -> None:
    """After a migration every file is read once. Stop should not make that start over."""
    with collection.database.writing():
        for path, content in contents.items():
            if content and (old := stored.files.get(path)) and content.looks_like(old):
                store_content(collection, old.id, found.files[path], content, found)


def _explain(report: AddReport, collection: Collection, found: Findings) -> None:
    tables = found.survey.tables
    report.skipped = list(dict.fromkeys(report.skipped))
    report.notes += found.survey.notes
    report.notes += [f"{table.doubt} Its captions were left out." for table in tables if table.doubt]
    report.unmatched = [
        Skipped(f"{shown(table.path)}, line {row.line}", f"{row.name}: {row.reason}")
        for table in found.tables.values()
        for row in table.unmatched
    ]
    if not found.is_complete:
        return
    for place in sorted({found.barriers[path] for path in found.unlisted.keys() & found.barriers.keys()}):
        report.notes.append(
            f"{shown(place)} is missing, empty or unreadable. Its items are kept, as offline."
        )
    counts = collection.records.captions_by_table() if found.unlisted_tables else {}
    for path, count in sorted(counts.items()):
        kept = "Its caption is kept." if count == 1 else f"Its {count:,} captions are kept."
        if found.unlisted_tables.get(path) is State.GONE:
            report.lost_tables.append(path)
            report.notes.append(f"The table {shown(path)} is gone. {kept}")
        elif found.unlisted_tables.get(path) is State.UNREACHABLE:
            report.notes.append(f"The table {shown(path)} cannot be read now. {kept}")
