"""The main window: the sidebar, one view at a time, and the bars for notices and jobs."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

from PySide6.QtCore import QByteArray, QMimeData, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QImageReader
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QWidget

from spcmfh_app.errors import SPCMFHError
from spcmfh_app.gui import dialogs, drops
from spcmfh_app.gui.collection.watcher import Watcher
from spcmfh_app.gui.flows import adding
from spcmfh_app.gui.flows.encoders import remedies
from spcmfh_app.gui.job_bar import JobBar
from spcmfh_app.gui.menus import Menus
from spcmfh_app.gui.messages import Banner
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.sidebar import PAGES, Sidebar
from spcmfh_app.gui.tasks import Task, finish_all
from spcmfh_app.gui.widgets import Choice, column, frame, row
from spcmfh_app.jobs import Job
from spcmfh_app.workflows.query import Term

# Each is imported behind the open window, and built when first shown. Plots alone import for 0.3 s.
_VIEWS = {
    "welcome": "welcome.WelcomeView",
    "search": "search.view.SearchView",
    "collection": "collection.view.CollectionView",
    "train": "train.view.TrainView",
    "duplicates": "duplicates.DuplicatesView",
    "evaluate": "evaluate.view.EvaluateView",
}
_FIRST_SIZE = QSize(1360, 860)
_NOTICE_MILLISECONDS = 12_000


def _view_class(page: str) -> Any:
    module, _, name = _VIEWS[page].rpartition(".")
    return getattr(import_module(f"spcmfh_app.gui.{module}"), name)


def _import_views(job: Job) -> None:
    QImageReader.supportedImageFormats()  # loads the plugins, which the first thumbnail would wait for
    for page in _VIEWS:
        job.check()
        _view_class(page)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.session = session = Session(self)
        self.page = "welcome"
        self._views: dict[str, Any] = {}
        self._ready_parts: dict[str, list[Any]] = {}
        self._stack = QStackedWidget()
        self.sidebar, self.job_bar = Sidebar(session), JobBar(session)
        self.notice = Banner("bar", closable=True)
        self._notice_timer = QTimer(self, singleShot=True, interval=_NOTICE_MILLISECONDS)
        self._notice_timer.timeout.connect(self.notice.hide)
        content = column(self._stack, self.notice, self.job_bar, spacing=0)
        content.setStretch(0, 1)
        self.setCentralWidget(frame(row(self.sidebar, content, spacing=0)))
        Menus(self, session, paste=lambda: self._use(QGuiApplication.clipboard().mimeData()))
        Watcher(session)
        self.setAcceptDrops(True)
        self.setWindowTitle("SPCMFH")

        session.opened.connect(self._follow_collection)
        session.page_wanted.connect(self.show_page)
        session.search_wanted.connect(self._search)
        session.notice.connect(self._tell)
        session.failed.connect(self._show_error)
        geometry = session.settings.value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            room = self.screen().availableSize()
            self.resize(_FIRST_SIZE.boundedTo(room * 0.9))
            if room.height() < _FIRST_SIZE.height():
                self.setWindowState(Qt.WindowState.WindowMaximized)
        self.show_page("welcome")

    def reopen(self, folder: str | None = None) -> None:
        """Opens `folder`, or else the collection and the view of last time."""
        settings = self.session.settings
        last, page = str(settings.value("last", "")), str(settings.value("page", ""))
        if not (folder or last):
            return
        # Forgotten until it has opened, so that a collection that ends the program does so only once.
        settings.remove("last")
        settings.sync()
        try:
            self.session.open(folder or last)
        except SPCMFHError as error:
            self.session.tell(str(error), warning=True)
            return
        if not folder and page in PAGES:
            self.show_page(page)

    def prepare_views(self) -> None:
        """Imports them on another thread, so that no page stalls on its first showing."""
        task = Task(self, _import_views)
        task.succeeded.connect(self._build_plots)
        task.start()

    def _build_plots(self) -> None:
        """They are half the work of the training page."""
        from spcmfh_app.gui.train.curves import Curves

        if "train" not in self._views:
            wings = QWidget(self, visible=False)  # without a parent, garbage collection would destroy them
            self._ready_parts["train"] = [Curves(wings)]

    def view(self, page: str) -> Any:
        if page not in self._views:
            self._views[page] = _view_class(page)(self.session, *self._ready_parts.pop(page, ()))
            self._stack.addWidget(self._views[page])
        return self._views[page]

    def show_page(self, page: str) -> None:
        self.page = page if self.session.collection or page == "evaluate" else "welcome"
        self._stack.setCurrentWidget(self.view(self.page))
        self.sidebar.setVisible(self.page != "welcome")
        self.sidebar.mark(self.page)
        self.view(self.page).setFocus()

    def _follow_collection(self) -> None:
        collection = self.session.collection
        self.setWindowTitle(f"{collection.folder.name} – SPCMFH" if collection else "SPCMFH")
        self.notice.hide()
        adding.offer_to_resume(self.session)
        self.show_page("search" if self.session.reads_text else "collection")

    def _search(self, terms: Sequence[Term]) -> None:
        self.show_page("search")
        self.view("search").ask(terms)

    def _show_error(self, error: Exception, choices: Sequence[Choice]) -> None:
        dialogs.show_error(self, error, [*choices, *remedies(self.session, error)])

    def _tell(self, text: str, choices: Sequence[Choice], warning: bool) -> None:
        self.notice.say(text, choices, warning)
        self._notice_timer.stop()
        if not (choices or warning):
            self._notice_timer.start()

    def _use(self, data: QMimeData) -> None:
        paths = drops.local_paths(data)
        is_for_evaluation = self.page == "evaluate" and not drops.picture_terms(data)
        if paths and (is_for_evaluation or paths[0].lower().endswith(drops.FEATURE_SUFFIXES)):
            self.show_page("evaluate")
            self.view("evaluate").open_files(paths)
        else:
            drops.use(self.session, data, self.page)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        """Takes anything, so that it can say why something is of no use."""
        drops.accept_as_copy(event)

    dragMoveEvent = dragEnterEvent  # type: ignore[assignment]

    def dropEvent(self, event: QDropEvent) -> None:
        drops.accept_as_copy(event)
        if event.source() is None:  # or else a result was let go before it had left the window
            self._use(event.mimeData())

    def closeEvent(self, event: QCloseEvent) -> None:
        self.session.settings.setValue("geometry", self.saveGeometry())
        self.session.settings.setValue("page", self.page)
        self.hide()
        self.session.shut_down()
        finish_all(self)
        self.session.opened.emit()  # views let go of the collection
        event.accept()
