"""Adding folders, files and caption tables to a collection, and rescanning them."""

import json
import os
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from spcmfh_app.encoders import registry
from spcmfh_app.errors import InputError
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.edits import CaptionsByOrigin
from spcmfh_app.sources.found import CaptionTable, FoundPicture, FoundText, Skipped, Survey, TableChoice
from spcmfh_app.sources.names import is_valid_unicode
from spcmfh_app.sources.survey import survey
from spcmfh_app.workflows import encoders
from spcmfh_app.workflows.catch_up import catch_up, chunks
from spcmfh_app.workflows.identity import digest_of
from spcmfh_app.workflows.intake import AddReport, Intake
from spcmfh_app.workflows.models import ensure_picture_search

_BATCH = 2000
_UNFINISHED = "unfinished_add"


@dataclass(frozen=True)
class AddOptions:
    caption_file: str | None = None
    use_captions: bool = True
    choices: Mapping[str, TableChoice] = field(default_factory=dict)  # by the table's path

    @classmethod
    def from_json(cls, values: dict[str, Any]) -> "AddOptions":
        choices = {path: TableChoice(**choice) for path, choice in values["choices"].items()}
        return cls(values["caption_file"], values["use_captions"], choices)


@dataclass(frozen=True)
class AddPlan:
    """What `add` will do. Making it changes nothing, so it serves as a preview."""

    sources: Sequence[str]
    options: AddOptions
    found: Survey


def plan_add(collection: Collection | None, sources: Sequence[str], options: AddOptions, job: Job) -> AddPlan:
    """A table is read as it was last time, unless `options` chooses anew."""
    earlier = map(AddOptions.from_json, collection.sources().values() if collection else ())
    choices = {table: choice for each in (*earlier, options) for table, choice in each.choices.items()}
    found = survey(
        [Path(source) for source in sources],
        caption_file=Path(options.caption_file) if options.caption_file else None,
        use_captions=options.use_captions,
        choices=choices,
        known_pictures=collection.items.paths if collection else tuple,
        job=job,
    )
    used = {table.path: choices[table.path] for table in found.tables if table.path in choices}
    return AddPlan([os.path.abspath(source) for source in sources], replace(options, choices=used), found)


def add(collection: Collection, plan: AddPlan, job: Job) -> AddReport:
    """Adding again resumes a stopped run, and brings back what was removed."""
    encoders.choose_default(collection, plan.found, plan.options.use_captions, job)
    _remember(collection, plan)
    report = AddReport()
    _apply(collection, plan, report, job, restore_removed=True)
    collection.database.set(_UNFINISHED, False)
    catch_up(collection, job)
    return report


def rescan(collection: Collection, job: Job) -> AddReport:
    """Reads only what is new or changed. What is missing is marked offline and stays searchable."""
    report = AddReport()
    groups: defaultdict[str, list[str]] = defaultdict(list)
    for source, stored in collection.sources().items():
        if os.path.exists(source):
            groups[json.dumps(stored)].append(source)
    seen: set[str] = set()
    for stored_options, sources in groups.items():
        options = AddOptions.from_json(json.loads(stored_options))
        try:
            plan = plan_add(collection, sources, options, job)
        except InputError as error:
            report.notes.append(f"{error} The captions are left as they were.")
            readable = [source for source in sources if os.access(source, os.R_OK)]
            plan = plan_add(collection, readable, AddOptions(use_captions=False), job)
        _apply(collection, plan, report, job, restore_removed=False, seen=seen)
    collection.database.set(_UNFINISHED, False)
    _update_offline(collection, seen, job)
    report.offline = collection.items.counts().offline
    catch_up(collection, job)
    return report


def was_interrupted(collection: Collection) -> bool:
    """The last add did not get through its files. A rescan reads the rest."""
    return bool(collection.database.setting(_UNFINISHED))


def _remember(collection: Collection, plan: AddPlan) -> None:
    """Stores what a rescan needs to repeat this add."""
    options = asdict(plan.options)
    with collection.database.writing():
        collection.database.set(_UNFINISHED, True)
        for source, stored in collection.sources().items():
            stored["choices"] = {
                table: options["choices"].get(table, old) for table, old in stored["choices"].items()
            }
            collection.set_source(source, stored)
            if source in plan.sources and stored["caption_file"] not in (None, plan.options.caption_file):
                collection.set_source(stored["caption_file"], stored | {"caption_file": None})
        for source in filter(is_valid_unicode, plan.sources):
            collection.set_source(source, options)


def _apply(
    collection: Collection,
    plan: AddPlan,
    report: AddReport,
    job: Job,
    *,
    restore_removed: bool,
    seen: set[str] | None = None,
) -> None:
    found = plan.found
    tables = [table for table in found.tables if not table.doubt]
    report.skipped += found.skipped
    report.notes += found.notes
    report.notes += [f"{table.doubt} Its captions were left out." for table in found.tables if table.doubt]
    for table in tables:
        report.unmatched += [
            Skipped(f"{table.path}, line {row.line}", f"{row.name}: {row.reason}") for row in table.unmatched
        ]
    seen = set() if seen is None else seen
    files: list[FoundPicture | FoundText] = [*found.pictures, *found.texts]
    files = [file for file in files if file.path not in seen]
    seen.update(file.path for file in files)
    to_read = list(
        _needing_reading(collection, files, plan.options.use_captions, restore_removed, report, job)
    )
    described = {path for table in tables for path in (*table.captions, *table.labels)}
    if to_read or described:
        names = collection.models.encoders()
        ensure_picture_search(collection, names.picture, job)
        encoder = registry.picture_encoder(names.picture)
        table_captions = partial(_captions_in, tables)
        Intake(collection, encoder, plan.options.use_captions, table_captions, report, job).take(to_read)
    if tables:
        paths = sorted(described.union(picture.path for picture in found.pictures))
        for batch in chunks(paths, "Matching captions", job, _BATCH):
            _apply_tables(collection, tables, batch, report)
    for table in tables:
        for batch in chunks(table.texts, "Adding texts", job):
            _add_table_texts(collection, table.path, batch, report, restore_removed)


def _captions_in(tables: list[CaptionTable], path: str) -> CaptionsByOrigin:
    return {table.path: table.captions.get(path, ()) for table in tables}


def _needing_reading(
    collection: Collection,
    files: Sequence[FoundPicture | FoundText],
    use_captions: bool,
    restore_removed: bool,
    report: AddReport,
    job: Job,
) -> Iterator[FoundPicture | FoundText]:
    for batch in chunks(files, "Checking files", job, _BATCH):
        known = collection.edits.known(file.path for file in batch)
        with collection.database.writing():
            for file in batch:
                old = known.get(file.path)
                if old and old.removal is not None:
                    if not restore_removed:
                        continue
                    collection.edits.restore(old.id)
                if old and old.offline:
                    collection.edits.update(old.id, offline=False)
                has_new_sidecar = (
                    old
                    and use_captions
                    and isinstance(file, FoundPicture)
                    and file.sidecar_stamp != old.sidecar_stamp
                )
                if not old or has_new_sidecar or (old.size, old.mtime_ns) != (file.size, file.mtime_ns):
                    yield file
                elif old.removal is not None:
                    report.added += 1
                else:
                    report.unchanged += 1


def _apply_tables(
    collection: Collection, tables: list[CaptionTable], paths: list[str], report: AddReport
) -> None:
    with collection.database.writing():
        known = collection.edits.known(paths)
        report.recaptioned += collection.edits.merge_captions(
            {old.id: _captions_in(tables, path) for path, old in known.items()}
        )
        for path, old in known.items():
            label = next((table.labels[path] for table in tables if path in table.labels), old.label)
            if label != old.label:
                collection.edits.update(old.id, label=label)


def _add_table_texts(
    collection: Collection, table: str, texts: list[str], report: AddReport, restore_removed: bool
) -> None:
    with collection.database.writing():
        for text in texts:
            digest = digest_of(text.encode())
            twins = [key for key, path in collection.items.with_digest(digest) if path is None]
            if not twins:
                collection.edits.merge_captions(
                    {collection.edits.insert(False, None, digest): {table: [text]}}
                )
            elif restore_removed:
                collection.edits.restore(twins[0])
            report.added += not twins
            report.unchanged += bool(twins)


def _update_offline(collection: Collection, seen: set[str], job: Job) -> None:
    for batch in chunks(collection.items.ids(), "Looking for missing files", job, _BATCH):
        unseen = {key: path for key, path in collection.items.paths_of(batch).items() if path not in seen}
        missing = {key for key, path in unseen.items() if not os.path.exists(path)}
        collection.edits.set_offline(missing, True)
        collection.edits.set_offline(unseen.keys() - missing, False)
