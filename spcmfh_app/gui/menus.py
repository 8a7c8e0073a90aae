"""The menu bar."""

from functools import partial

from PySide6.QtCore import QObject, QUrl
from PySide6.QtGui import QAction, QActionGroup, QDesktopServices, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from spcmfh_app import __version__
from spcmfh_app.gui import dialogs, theme
from spcmfh_app.gui.collection import watcher
from spcmfh_app.gui.collection.sources_dialog import SourcesDialog
from spcmfh_app.gui.flows import adding, models, opening, tidying
from spcmfh_app.gui.flows.encoders import offer_switch
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.sidebar import PAGES
from spcmfh_app.gui.tagging import actions as tagging
from spcmfh_app.gui.tagging.teacher import teacher_of
from spcmfh_app.gui.widgets import Handler, action, fill_menu, literal
from spcmfh_app.locations import home_folder

_Key = QKeySequence.StandardKey
_ABOUT = (
    "Cross-media search with Structure Preserving Collective Matrix Factorization Hashing. MIT licence.\n\n"
    "Encoders: DINOv2 and MiniLM, both Apache 2.0. "
    "Sample: Noto Color Emoji and Unicode CLDR. Built with Qt, LGPL."
)
_TIPS = (
    "Type words, or drop or paste a picture anywhere in the window.\n"
    "“snow -people” steers away from people, and “dog + snow” joins two phrases.\n"
    "Ctrl+Enter keeps the typed words as a chip, so that you can add more.\n\n"
    "Down moves from the words to the results. There, Enter opens the original, S finds similar ones, "
    "+ and - ask for more or less like it, and Ctrl+C copies the path.\n"
    "T tags the selected pictures, which teaches search the word. Shift+T takes a tag away.\n"
    "Alt+Left and Alt+Right go back and forward."
)


def export_menu(session: Session, menu: QMenu) -> QMenu:
    for text, suffix, target in models.EXPORTS:
        action(menu, text, partial(models.choose_export, session, suffix, target))
    return menu


class Menus(QObject):
    def __init__(self, window: QMainWindow, session: Session, paste: Handler) -> None:
        super().__init__(window)
        self._window, self._session = window, session
        self._needing_collection: list[QAction] = []
        self._teacher = teacher_of(session)
        self._file_menu()
        self._undo = action(window, "&Undo", self._undo_last, keys=_Key.Undo)
        find = self._on_collection("&Search", lambda: session.search_wanted.emit([]), _Key.Find)
        self._menu("&Edit", self._undo, None, action(window, "&Paste", paste, keys=_Key.Paste), find)
        self._collection_menu()
        self._tags_menu()
        self._view_menu()
        about = action(window, "&About SPCMFH", lambda: self._tell(f"SPCMFH {__version__}", _ABOUT))
        about.setMenuRole(QAction.MenuRole.AboutRole)
        self._menu(
            "&Help",
            action(window, "Search &tips and keys", lambda: self._tell("Searching", _TIPS), keys="F1"),
            action(
                window,
                "Show the &log's folder",
                lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(home_folder())),
            ),
            about,
        )
        session.opened.connect(self._enable)
        session.changed.connect(self._enable)
        self._teacher.history_changed.connect(self._enable)
        self._enable()

    def _file_menu(self) -> None:
        window, session = self._window, self._session
        self._recent = QMenu("Open &recent", window)
        self._recent.aboutToShow.connect(self._list_recent)
        self._export = export_menu(session, QMenu("&Export", window))
        self._model_exports = self._export.actions()
        captions = self._on_collection(
            "Captions and tags as a table…", lambda: models.choose_export(session, ".csv", "captions")
        )
        fill_menu(self._export, (None, captions))
        leave = action(window, "&Quit", window.close, keys="Ctrl+Q")
        leave.setMenuRole(QAction.MenuRole.QuitRole)
        self._menu(
            "&File",
            action(window, "&New collection…", lambda: opening.new_collection(session), keys=_Key.New),
            action(window, "&Open collection…", lambda: opening.choose_collection(session), keys=_Key.Open),
            self._recent.menuAction(),
            action(window, "Open the &sample", lambda: opening.open_sample(session)),
            self._on_collection("&Close collection", session.close, _Key.Close),
            None,
            action(window, "&Import a model…", lambda: models.choose_import(session)),
            self._export.menuAction(),
            None,
            leave,
        )

    def _collection_menu(self) -> None:
        window, session = self._window, self._session
        current = action(
            window, "&Keep current by itself", lambda: watcher.switch(session, current.isChecked())
        )
        current.setCheckable(True)
        menu = self._menu(
            "&Collection",
            action(window, "Add a &folder…", lambda: adding.choose_folder(session), keys="Ctrl+Shift+O"),
            action(window, "Add f&iles…", lambda: adding.choose_files(session)),
            action(window, "Add a caption &table…", lambda: adding.choose_table(session)),
            self._on_collection(
                "Use folder &names as captions", lambda: adding.caption_from_folders(session)
            ),
            self._on_collection("Search &without captions…", lambda: offer_switch(session)),
            None,
            self._on_collection("&Rescan", lambda: adding.rescan(session), _Key.Refresh),
            current,
            None,
            self._on_collection("&Sources…", lambda: SourcesDialog(session).open()),
            self._on_collection("Re&locate folder…", lambda: tidying.relocate(session)),
            self._on_collection("&Purge removed and missing items…", lambda: tidying.offer_purge(session)),
        )
        menu.aboutToShow.connect(lambda: current.setChecked(watcher.is_on(session)))
        current.setChecked(watcher.is_on(session))

    def _tags_menu(self) -> None:
        session = self._session
        learn = action(self._window, "&Let the model learn my tags…", lambda: tagging.offer_learning(session))
        menu = self._menu(
            "&Tags",
            self._on_collection(
                "&More pictures for a tag…", lambda: tagging.choose_more_like(session), "Ctrl+T"
            ),
            self._on_collection("&Worth captioning next…", lambda: tagging.caption_next(session)),
            None,
            learn,
        )
        menu.aboutToShow.connect(lambda: learn.setEnabled(self._teacher.needs_consent()))

    def _view_menu(self) -> None:
        window = self._window
        pages = [
            action(window, f"&{page.capitalize()}", partial(self._session.show, page), keys=f"Ctrl+{number}")
            for number, page in enumerate(PAGES, 1)
        ]
        looks, group = QMenu("&Appearance", window), QActionGroup(self)
        for choice in ("system", "light", "dark"):
            look = group.addAction(action(looks, f"&{choice.capitalize()}", partial(self._set_look, choice)))
            look.setCheckable(True)
            look.setChecked(choice == theme.current.choice)
        self._menu("&View", *pages, None, looks.menuAction())

    def _menu(self, title: str, *actions: QAction | None) -> QMenu:
        return fill_menu(self._window.menuBar().addMenu(title), actions)

    def _on_collection(
        self, text: str, handler: Handler, keys: str | QKeySequence.StandardKey = ""
    ) -> QAction:
        self._needing_collection.append(action(self._window, text, handler, keys=keys))
        return self._needing_collection[-1]

    def _enable(self) -> None:
        for each in self._needing_collection:
            each.setEnabled(self._session.collection is not None)
        self._export.setEnabled(self._session.collection is not None)
        for each in self._model_exports:
            each.setEnabled(self._session.reads_text)
        self._recent.setEnabled(bool(self._session.recent()))
        is_tag, counts = self._teacher.came_last(), self._session.counts
        is_removal = not is_tag and bool(counts and counts.undoable)
        self._undo.setText("&Undo" + " tagging" * is_tag + " removal" * is_removal)
        self._undo.setEnabled(is_tag or is_removal)

    def _undo_last(self) -> None:
        (tagging.undo if self._teacher.came_last() else adding.undo_removal)(self._session)

    def _list_recent(self) -> None:
        self._recent.clear()
        for folder in self._session.recent():
            action(self._recent, literal(folder), partial(opening.open_collection, self._session, folder))

    def _set_look(self, choice: str) -> None:
        self._session.settings.setValue("appearance", choice)
        theme.apply(choice)

    def _tell(self, title: str, text: str) -> None:
        dialogs.ask(self._window, title, detail=text, icon="logo")
