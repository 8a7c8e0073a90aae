"""Following folders that have moved, and taking out what is no longer wanted."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from spcmfh_app.gui import dialogs
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.widgets import counted
from spcmfh_app.library.paths import shown
from spcmfh_app.workflows.mirror import relocation, removal

_PURGE = (
    "Their thumbnails, features and the captions edited here are deleted for good, and the collection "
    "shrinks. Items on a drive that is unplugged are kept. None of your files is changed."
)


def relocate(session: Session) -> None:
    """Asks for the new place of the first missing folder."""

    def ask(old: str | None) -> None:
        if old is None:
            session.tell("No file is offline. After moving a folder, rescan first.")
        else:
            ask_where(session, old, session.window)

    session.edit(lambda collection, _: relocation.missing_folder(collection)).succeeded.connect(ask)


def ask_where(session: Session, old: str, parent: QWidget) -> None:
    def move(new: str) -> None:
        task = session.start("Relocating", lambda store, job: relocation.relocate(store, old, new, job))
        task.succeeded.connect(lambda count: session.tell(f"{counted(count, 'file')} found in {new}."))

    dialogs.choose_folder(parent, f"Where is {shown(old)} now?", move)


def remove_paths(session: Session, paths: Sequence[str]) -> None:
    def tell(done: removal.Removal) -> None:
        session.tell(
            done.sentence(), [("Free the space…", lambda: offer_purge(session))] if done.items else []
        )
        session.catch_up()

    session.start("Removing", lambda store, job: removal.remove(store, paths, job)).succeeded.connect(tell)


def offer_purge(session: Session) -> None:
    def purge() -> None:
        session.start("Purging", removal.purge).succeeded.connect(lambda done: session.tell(done.sentence()))

    question = "Purge the removed items, and those whose files were deleted?"
    dialogs.ask(session.window, question, [("Purge", purge)], _PURGE)
