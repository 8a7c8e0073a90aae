"""Saving results as a table, or copying their files."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from spcmfh_app.gui import dialogs
from spcmfh_app.gui.flows import adding
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.widgets import counted
from spcmfh_app.workflows import export
from spcmfh_app.workflows.query import Hit

Save = Callable[[Session, QWidget, list[Hit], str], None]  # the last words say which results these are


def save_table(session: Session, parent: QWidget, hits: list[Hit], what: str) -> None:
    def write(path: Path) -> None:
        task = session.start_plain("Saving", lambda _: export.save_hits(hits, path))
        task.succeeded.connect(lambda _: session.tell(f"Saved {what} in {path}."))

    dialogs.choose_new_file(parent, f"Save {what}", "results.csv", write)


def copy_files(session: Session, parent: QWidget, hits: list[Hit], what: str) -> None:
    def copy(folder: str) -> None:
        task = session.start_plain("", lambda job: export.copy_hits(hits, Path(folder), job))
        task.succeeded.connect(lambda outcome: tell(folder, *outcome))

    def tell(folder: str, count: int, failures: list[str]) -> None:
        details = partial(adding.show_details, session, "Not copied", failures)
        session.tell(
            f"{counted(count, 'file')} copied to {folder}.",
            [(f"{len(failures):,} not copied…", details)] if failures else [],
            warning=bool(failures),
        )

    dialogs.choose_folder(parent, f"Copy {what} to", copy)
