"""The commands that add to a collection and keep it in step with its folders."""

import os
from argparse import Namespace

from spcmfh_app.cli.encoder_choice import encoders_for_adding, suggest_multilingual
from spcmfh_app.cli.terminal import tell
from spcmfh_app.errors import InputError
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection, is_collection
from spcmfh_app.sources.found import TableChoice
from spcmfh_app.workflows import add, advice, encoders, manage
from spcmfh_app.workflows.intake import AddReport

_LISTED_PROBLEMS = 200


def run_add(arguments: Namespace, job: Job) -> None:
    options = _add_options(arguments)
    existing = Collection(arguments.collection) if is_collection(arguments.collection) else None
    # Planned first, so that a mistyped source leaves no empty collection behind.
    plan = add.plan_add(existing, arguments.sources, options, job)
    for table in plan.found.tables:
        if table.doubt and table.path in {options.caption_file, *plan.sources}:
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
        tell_report(add.add(collection, plan, job))
        if any(table.doubt for table in plan.found.tables):
            tell("To say how a table is read, use --captions FILE with --caption-column or --picture-column.")
        if arguments.folder_captions:
            tell(f"{manage.caption_from_folders(collection, job):,} captioned with their folder's name.")
        if advice.lacks_captions(collection):
            tell(f"{advice.NO_CAPTIONS} Add them with --captions or --folder-captions, or use spcmfh import.")
        suggest_multilingual(collection, collection.models.encoders())


def _add_options(arguments: Namespace) -> add.AddOptions:
    choice = TableChoice(arguments.picture_column, arguments.caption_column, arguments.encoding)
    if not arguments.captions:
        if choice != TableChoice():
            raise InputError("--picture-column, --caption-column and --encoding need --captions FILE.")
        return add.AddOptions(use_captions=not arguments.no_captions)
    table = os.path.abspath(arguments.captions)
    return add.AddOptions(table, choices={} if choice == TableChoice() else {table: choice})


def tell_report(report: AddReport) -> None:
    for heading, problems in (("Skipped", report.skipped), ("Not matched:", report.unmatched)):
        shown = problems if problems is report.skipped else problems[:_LISTED_PROBLEMS]
        for problem in shown:
            tell(f"{heading} {problem.path}: {problem.reason}")
        if len(shown) < len(problems):
            tell(f"… and {len(problems) - len(shown):,} more.")
    for line in (*report.notes, report.sentence()):
        tell(line)


def run_rescan(arguments: Namespace, job: Job) -> None:
    with Collection(arguments.collection) as collection:
        tell_report(add.rescan(collection, job))


def run_relocate(arguments: Namespace, job: Job) -> None:
    with Collection(arguments.collection) as collection:
        tell(f"{manage.relocate(collection, arguments.old, arguments.new, job):,} relocated.")
