"""Creating and opening collections, the sample among them."""

import os
from collections.abc import Callable
from itertools import count
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QLineEdit

from spcmfh_app.encoders.registry import CLASSIC, EncoderNames
from spcmfh_app.errors import SPCMFHError
from spcmfh_app.gui import dialogs
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.widgets import button, label, row
from spcmfh_app.library.collection import is_collection
from spcmfh_app.library.places import caution
from spcmfh_app.locations import collections_folder
from spcmfh_app.workflows.sample import prepare_sample, sample_folder

_UNFIT_IN_NAMES = '<>:"/\\|?*'


def open_collection(session: Session, folder: str | Path, *, create: bool = False) -> bool:
    try:
        session.open(folder, create=create)
    except SPCMFHError as error:
        session.report(error)
        return False
    return True


def choose_collection(session: Session) -> None:
    start = str(session.settings.value("location", str(collections_folder())))
    dialogs.choose_folder(
        session.window, "Open a collection", lambda path: open_collection(session, path), start
    )


def open_sample(session: Session, encoders: EncoderNames | None = None) -> None:
    if not open_collection(session, sample_folder(), create=True):
        return
    task = session.start(
        "Preparing the sample",
        lambda collection, job: prepare_sample(collection, encoders or EncoderNames(), job),
        classic=lambda: open_sample(session, CLASSIC),
    )
    # The pictures are seen arriving, then the plot, then the search.
    task.updated.connect(lambda _: session.show("train"), Qt.ConnectionType.SingleShotConnection)
    task.succeeded.connect(lambda _: session.show("search"))


def new_collection(session: Session, name: str = "", then: Callable[[], object] | None = None) -> None:
    NewCollectionDialog(session, name or "My pictures", then).open()


class NewCollectionDialog(dialogs.Dialog):
    def __init__(self, session: Session, name: str, then: Callable[[], object] | None) -> None:
        super().__init__(session.window, "New collection")
        self._session, self._then = session, then
        last = str(session.settings.value("location", ""))
        location = last if last and not caution(last) else str(collections_folder())
        names = (name if n == 1 else f"{name} {n}" for n in count(1))
        self.name = QLineEdit(
            next(free for free in names if not os.path.exists(os.path.join(location, free)))
        )
        self.location = QLineEdit(location)
        self.location.setAccessibleName("Keep it in")
        self._problem = label(role="warning", wrap=True)
        self.location.textChanged.connect(self._warn_of_place)
        self._warn_of_place()
        browse = button("Choose…", lambda: dialogs.choose_folder(self, "Keep it in", self.location.setText))
        form = QFormLayout()
        form.addRow("&Name", self.name)
        form.addRow("Keep it in", row(self.location, browse))
        about = "A collection keeps thumbnails, captions and models. Your pictures stay where they are."
        self.lay_out(label(about, "muted", wrap=True), form, self._problem, confirm="Create")
        self.name.selectAll()
        self.setMinimumWidth(560)

    def _warn_of_place(self) -> None:
        self._problem.setText(caution(os.path.expanduser(self.location.text().strip())) or "")

    def accept(self) -> None:
        name, location = self.name.text().strip(), os.path.expanduser(self.location.text().strip())
        folder = Path(location, name)
        try:
            if not name.strip(".") or set(name) & set(_UNFIT_IN_NAMES):
                raise SPCMFHError(f"Give it a name, without any of {' '.join(_UNFIT_IN_NAMES)}.")
            if is_collection(folder):
                raise SPCMFHError(f"There is a collection at {folder} already.")
            self._session.open(folder, create=True)
        except SPCMFHError as error:
            self._problem.setText(str(error))
            return
        self._session.settings.setValue("location", location)
        super().accept()
        self._session.show("collection")
        if self._then:
            self._then()
