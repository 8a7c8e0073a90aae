"""The commands that add to a collection and keep it in step with its folders."""

import os
from argparse import Namespace
from dataclasses import replace

from spcmfh_app.cli.encoder_choice import encoders_for_adding, suggest_multilingual
from spcmfh_app.cli.printing import print_json, print_rows
from spcmfh_app.cli.terminal import tell
from spcmfh_app.errors import InputError
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection, is_collection
from spcmfh_app.sources.found import TableChoice
from spcmfh_app.workflows import advice, encoders, mirror
from spcmfh_app.workflows.mirror import AddReport, overview, relocation, removal

_LISTED_PROBLEMS = 200


def run_add(arguments: Namespace, job: Job) -> None:
    options = _add_options(arguments)
    existing = Collection(arguments.collection) if is_collection(arguments.collection) else None
    # Planned first, so that a mistyped source leaves no empty collection behind.
    plan = mirror.plan_add(existing, arguments.sources, options, job)
    for table in plan.found.tables:
        if table.doubt and table.path in {plan.options.caption_file, *plan.sources}:
            raise InputError(
                f"{table.doubt} Use --captions with --picture-column, --caption-column or --encoding."
            )
    if not existing and not plan.found.pictures and any(map(is_collection, arguments.sources)):
        raise InputError(
            f"{arguments.collection} is not a collection: name the collection first, then what to add."
        )
    names = encoders_for_adding(arguments, existing, job)
    with existing or Collection(arguments.collection, create=True) as collection:
        if names:
            encoders.choose_encoders(collection, names)
        tell_report(mirror.add(collection, plan, job))
        if any(table.doubt for table in plan.found.tables):
            tell("To say how a table is read, use --captions FILE with --caption-column or --picture-column.")
        if advice.lacks_captions(collection):
            tell(f"{advice.NO_CAPTIONS} See spcmfh models --encoder, and spcmfh tag.")
        suggest_multilingual(collection, collection.models.encoders())


def _add_options(arguments: Namespace) -> mirror.AddOptions:
    options = mirror.AddOptions(
        use_captions=not arguments.no_captions,
        exclude=tuple(arguments.exclude),
        folder_captions=arguments.folder_captions,
    )
    choice = TableChoice(arguments.picture_column, arguments.caption_column, arguments.encoding)
    if not arguments.captions:
        if arguments.picture_column is not None or arguments.caption_column:
            raise InputError("--picture-column and --caption-column need --captions FILE.")
        return replace(options, encoding=arguments.encoding)
    table = os.path.abspath(arguments.captions)
    return replace(options, caption_file=table, choices={} if choice == TableChoice() else {table: choice})


def tell_report(report: AddReport) -> None:
    for heading, problems in (("Skipped", report.skipped), ("Not matched:", report.unmatched)):
        shown = problems if problems is report.skipped else problems[:_LISTED_PROBLEMS]
        for problem in shown:
            tell(f"{heading} {problem.path}: {problem.reason}")
        if len(shown) < len(problems):
            tell(f"… and {len(problems) - len(shown):,} more.")
    for note in report.notes:
        tell(note)
    if report.lost_tables:
        tell("To drop the captions of a table that is gone, use spcmfh remove COLLECTION TABLE.")
    tell(report.sentence())


def run_rescan(arguments: Namespace, job: Job) -> None:
    with Collection(arguments.collection) as collection:
        tell_report(mirror.rescan(collection, job))


def run_relocate(arguments: Namespace, job: Job) -> None:
    with Collection(arguments.collection) as collection:
        tell(f"{relocation.relocate(collection, arguments.old, arguments.new, job):,} relocated.")


def run_remove(arguments: Namespace, job: Job) -> None:
    if not (arguments.paths or arguments.purge):
        raise InputError("Name what to remove, or use --purge.")
    with Collection(arguments.collection) as collection:
        only = None
        if arguments.paths:
            done = removal.remove(collection, arguments.paths, job)
            tell(done.sentence())
            only = done.ids
        if arguments.purge:
            tell(removal.purge(collection, job, only).sentence())


def run_sources(arguments: Namespace, job: Job) -> None:
    patterns = [] if arguments.no_exclude else arguments.exclude or None
    is_change = patterns is not None or arguments.folder_captions is not None
    if is_change != bool(arguments.source):
        raise InputError("To change a source, give both SOURCE and an option. To list them, give neither.")
    with Collection(arguments.collection) as collection:
        if is_change:
            tell_report(
                overview.configure_source(
                    collection,
                    arguments.source,
                    job,
                    exclude=patterns,
                    folder_captions=arguments.folder_captions,
                )
            )
        sources = overview.list_sources(collection)
    if arguments.json:
        print_json(map(_source_record, sources))
    else:
        print_rows((each.path, each.state(), *_flags(each.options)) for each in sources)


def _source_record(source: overview.Source) -> dict[str, object]:
    options = source.options or mirror.AddOptions()
    return {
        "path": source.path,
        "kind": source.kind,
        "reachable": source.is_reachable,
        "items": source.items,
        "offline": source.offline,
        "captions": source.captions,
        "exclude": options.exclude,
        "folder_captions": bool(options.folder_captions),
    }


def _flags(options: mirror.AddOptions | None) -> list[str]:
    if options is None:
        return []
    switches = {"--no-captions": not options.use_captions, "--folder-captions": options.folder_captions}
    values = [("--captions", options.caption_file), ("--encoding", options.encoding)]
    values += [("--exclude", pattern) for pattern in options.exclude]
    return [flag for flag, on in switches.items() if on] + [
        f"{flag} {value}" for flag, value in values if value
    ]
