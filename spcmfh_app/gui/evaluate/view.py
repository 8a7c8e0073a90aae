"""The evaluation page: choose the data here, and hand it to the workspace."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QStackedLayout, QWidget

from spcmfh_app.errors import InputError
from spcmfh_app.gui import dialogs
from spcmfh_app.gui.evaluate.assignment import AssignmentDialog
from spcmfh_app.gui.messages import EmptyState
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.widgets import Choice, action
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.sources.features import SUFFIXES, Assignment, Dataset, FeatureFiles, open_feature_files

if TYPE_CHECKING:
    from spcmfh_app.gui.evaluate.workspace import Workspace

_FILTER = dialogs.file_filter("Feature files", SUFFIXES)


class EvaluateView(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        import_module("spcmfh_app.gui.plots")  # now, or it would hold up the window as the data loads
        self._session = session
        self._reassign: Callable[[], object] = lambda: None
        self.workspace: Workspace | None = None  # made with the first data, to keep the launch quick
        self.open_action = action(self, "Open feature files…", self._choose_files, "open")
        self.collection_action = action(self, "Use the collection", self.use_collection, "collection")
        self.arrays_action = action(self, "Assign arrays…", lambda: self._reassign(), "edit")
        self._empty = EmptyState("evaluate")
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self._empty)
        session.opened.connect(self._offer_sources)
        self._offer_sources()

    def open_files(self, paths: Sequence[str | Path]) -> None:
        task = self._session.start_plain("Opening feature files", partial(open_feature_files, list(paths)))
        task.succeeded.connect(self._take_files)

    def use_collection(self) -> None:
        self._session.start("Reading the collection", _read_collection).succeeded.connect(self._show)

    def _choose_files(self) -> None:
        dialogs.choose_files(self, "Open feature files", _FILTER, self.open_files)

    def _offer_sources(self) -> None:
        has_collection = self._session.collection is not None
        self.collection_action.setEnabled(has_collection)
        choices: list[Choice] = [("Open feature files…", self._choose_files)]
        if has_collection:
            choices.append(("Use the collection", self.use_collection))
        self._empty.say(
            "Compare hashing methods",
            "Get MAP tables and precision-recall curves for SPCMFH and its baselines. "
            "Open or drop MATLAB, NumPy or CSV features, or use a collection with captions.",
            choices,
        )

    def _take_files(self, files: FeatureFiles) -> None:
        if files.refusal:
            self._session.report(InputError(files.refusal))
        elif files.suggested is None:
            self._assign(files, files.guessed, files.doubt or "")
        else:
            self._load(files, files.suggested)

    def _assign(self, files: FeatureFiles, start: Assignment, doubt: str = "") -> None:
        dialog = AssignmentDialog(self, files, start, doubt)
        dialog.accepted.connect(lambda: self._load(files, dialog.assignment()))
        dialog.open()

    def _load(self, files: FeatureFiles, assignment: Assignment) -> None:
        reassign = partial(self._assign, files, assignment)

        def read(job: Job) -> Dataset | InputError:
            _import_methods()
            try:
                return files.load(assignment, job)
            except InputError as error:  # another assignment may mend it, so it comes with that choice
                return error

        def take(result: Dataset | InputError) -> None:
            if isinstance(result, InputError):
                self._session.report(result, [("Assign arrays…", reassign)])
            else:
                self._reassign = reassign
                self._show(result, from_files=True)

        self._session.start_plain("Reading features", read).succeeded.connect(take)

    def _show(self, dataset: Dataset, from_files: bool = False) -> None:
        if self.workspace is None:
            from spcmfh_app.gui.evaluate.workspace import Workspace

            self.workspace = Workspace(
                self._session, [self.arrays_action, self.collection_action, self.open_action]
            )
            self._pages.addWidget(self.workspace)
            self._pages.setCurrentWidget(self.workspace)
        self.arrays_action.setEnabled(from_files)
        self.workspace.set_dataset(dataset, exportable=from_files)


def _read_collection(collection: Collection, job: Job) -> Dataset:
    from spcmfh_app.workflows.pairs import collection_dataset

    _import_methods()
    return collection_dataset(collection.folder, job)


def _import_methods() -> None:
    """On a worker, as scikit-learn would hold up the window for a second."""
    import_module("spcmfh_app.workflows.evaluate")
