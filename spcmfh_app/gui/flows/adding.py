"""Adding to a collection, rescanning it, and removing items."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QPlainTextEdit

from spcmfh_app.encoders.registry import CLASSIC, EncoderNames
from spcmfh_app.gui import dialogs
from spcmfh_app.gui.flows import opening, tidying
from spcmfh_app.gui.flows.add_dialog import AddDialog
from spcmfh_app.gui.flows.encoders import offer_switch
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.widgets import Choice, counted
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.paths import shown
from spcmfh_app.sources.names import TABLE_SUFFIXES, TEXT_SUFFIXES
from spcmfh_app.sources.pictures import PICTURE_SUFFIXES
from spcmfh_app.workflows import encoders, mirror
from spcmfh_app.workflows.mirror import AddReport, overview

_LISTED_PROBLEMS = 2000


def choose_folder(session: Session) -> None:
    dialogs.choose_folder(session.window, "Add a folder", lambda path: offer(session, [path]))


def choose_files(session: Session) -> None:
    filters = dialogs.file_filter("Pictures and texts", PICTURE_SUFFIXES | TEXT_SUFFIXES)
    dialogs.choose_files(session.window, "Add files", filters, lambda paths: offer(session, paths))


def choose_table(session: Session) -> None:
    filters = dialogs.file_filter("Caption tables", TABLE_SUFFIXES | {".txt"})
    dialogs.choose_files(session.window, "Add a caption table", filters, lambda paths: offer(session, paths))


def offer(session: Session, sources: Sequence[str]) -> None:
    """Shows what was found, and adds it once the user agrees."""
    if session.collection is None:
        folder = sources[0] if os.path.isdir(sources[0]) else os.path.dirname(sources[0])
        opening.new_collection(
            session, os.path.basename(os.path.normpath(folder)), lambda: offer(session, sources)
        )
    else:
        AddDialog(session, sources, partial(start_adding, session)).open()


def start_adding(session: Session, plan: mirror.AddPlan, encoder: str | EncoderNames | None = None) -> None:
    def work(collection: Collection, job: Job) -> AddReport:
        if encoder:
            encoders.use_encoder(collection, encoder, job)
        return mirror.add(collection, plan, job)

    def tell(report: AddReport) -> None:
        failure = isinstance(encoder, str) and encoders.last_failure(encoder)
        tell_report(session, replace(report, notes=[failure, *report.notes]) if failure else report)
        if failure and not (report.skipped or report.unmatched):
            again = ("Try again…", partial(offer_switch, session))
            session.tell(f"{report.sentence()} {failure}", [again], warning=True)

    session.show("collection")
    classic = None if session.reads_text else partial(start_adding, session, plan, CLASSIC)
    task = session.start("Adding", work, classic)
    task.succeeded.connect(tell)
    task.stopped.connect(lambda: offer_to_resume(session))


def offer_to_resume(session: Session) -> None:
    if session.collection and mirror.was_interrupted(session.collection):
        session.tell(
            "Adding was interrupted. What was read is kept.", [("Add the rest", lambda: rescan(session))]
        )


def rescan(session: Session) -> None:
    session.start("Rescanning", mirror.rescan).succeeded.connect(lambda report: tell_report(session, report))


def tell_report(session: Session, report: AddReport, *, quietly: bool = False) -> None:
    """`quietly` is for a rescan that nobody asked for: its notice goes by itself, unless a table is gone."""
    lines = list(report.notes)
    for heading, problems in (("Skipped", report.skipped), ("Caption rows not matched", report.unmatched)):
        if problems:
            lines += [
                "",
                f"{heading}:",
                *(f"{each.path}: {each.reason}" for each in problems[:_LISTED_PROBLEMS]),
            ]
        if len(problems) > _LISTED_PROBLEMS:
            lines.append(f"… and {len(problems) - _LISTED_PROBLEMS:,} more.")
    choices: list[Choice] = [("Details…", lambda: show_details(session, "What was left out", lines))]
    if lost := report.lost_tables:
        gone = os.path.basename(shown(lost[0])) if len(lost) == 1 else counted(len(lost), "table")
        choices.insert(0, ("Drop them", lambda: tidying.remove_paths(session, lost)))
        kept = f"The captions from {gone}, now gone, are kept."
        session.tell(kept if quietly else f"{report.sentence()} {kept}", choices, warning=True)
    elif quietly:
        session.tell(f"Updated: {replace(report, unchanged=0, skipped=[], unmatched=[]).sentence()}")
    else:
        warning = bool(report.skipped or report.unmatched)
        session.tell(report.sentence(), choices if lines else [], warning=warning)


def show_details(session: Session, title: str, lines: Sequence[str]) -> None:
    dialog, text = dialogs.Dialog(session.window, title), QPlainTextEdit("\n".join(lines).strip())
    text.setReadOnly(True)
    text.setAccessibleName(title)
    dialog.lay_out(text, confirm="Close", cancel=False)
    dialog.resize(820, 420)
    dialog.open()


def caption_from_folders(session: Session) -> None:
    session.start("Captioning", overview.caption_from_folders).succeeded.connect(
        lambda count: session.tell(f"{counted(count, 'picture')} captioned with the name of their folder.")
    )


def remove(session: Session, ids: Sequence[int]) -> None:
    session.edit(lambda collection, _: collection.edits.remove(ids)).succeeded.connect(
        lambda count: session.tell(
            f"{counted(count, 'item')} removed from the collection. No file was deleted.",
            [("Undo", lambda: undo_removal(session))],
        )
    )


def undo_removal(session: Session) -> None:
    task = session.edit(lambda collection, _: collection.edits.undo_removal())
    task.succeeded.connect(lambda count: session.tell(f"{counted(count, 'item')} brought back."))
    task.succeeded.connect(lambda _: session.catch_up())
