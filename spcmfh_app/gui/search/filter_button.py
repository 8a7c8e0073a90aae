"""Adding filters by mouse, so that nobody needs their syntax."""

import os
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QPoint, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QPushButton

from spcmfh_app.gui import dialogs, theme, widgets
from spcmfh_app.gui.search.dates import DatePicker
from spcmfh_app.gui.search.engine import Engine
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.widgets import action
from spcmfh_app.workflows.language import date_range, date_value
from spcmfh_app.workflows.query import Filter

if TYPE_CHECKING:
    from spcmfh_app.workflows.filters import Overview

_LISTED_CAMERAS = 25


class FilterButton(QPushButton):
    chosen = Signal(object)  # a filter, to replace the others of its kind

    def __init__(self, session: Session, engine: Engine) -> None:
        super().__init__(" Filter")
        self._session, self._engine = session, engine
        self.filters: tuple[Filter, ...] = ()  # those in use
        theme.set_icon(self, "filter")
        self.setIconSize(widgets.ICON_SIZE)
        self.setAccessibleName("Filter")
        self.dates = action(self, "Date…", self.pick_dates, "date")
        self.folder = action(self, "Folder…", self._pick_folder, "folder")
        menu = widgets.menu_of(self, [self.dates, self.folder])
        self.cameras = QMenu("Camera", menu)
        theme.set_icon(self.cameras.menuAction(), "camera")
        menu.addMenu(self.cameras)
        states = {"With captions": "captioned", "Without captions": "uncaptioned"}
        widgets.fill_menu(
            menu, [None, *(self._choice(menu, text, Filter("is", state)) for text, state in states.items())]
        )
        menu.aboutToShow.connect(lambda: engine.overview(self._list_cameras))
        self.setMenu(menu)

    def pick_dates(self) -> None:
        self._engine.overview(self._show_picker)

    def _show_picker(self, overview: "Overview") -> None:
        if not overview.days:
            self._session.tell("No picture here says when it was taken.")
            return
        old = next((each for each in self.filters if each.kind == "date"), None)
        picker = DatePicker(self, overview.days, date_range(old.value) if old else None)
        picker.picked.connect(
            lambda days: self.chosen.emit(Filter("date", date_value(*days), not old or old.wanted))
        )
        picker.adjustSize()
        corner = self.mapToGlobal(QPoint(self.width() - picker.width(), self.height() + 4))
        picker.move(max(corner.x(), self.screen().availableGeometry().left()), corner.y())
        picker.show()

    def _pick_folder(self) -> None:
        assert self._session.collection
        start = next(filter(os.path.isdir, self._session.collection.sources()), "")
        dialogs.choose_folder(
            self,
            "Search below this folder",
            lambda path: self.chosen.emit(Filter("folder", os.path.normpath(path))),
            start,
        )

    def _list_cameras(self, overview: "Overview") -> None:
        self.cameras.clear()
        for name, count in list(overview.cameras.items())[:_LISTED_CAMERAS]:
            self._choice(self.cameras, f"{widgets.literal(name)}\t{count:,}", Filter("camera", name))
        if not overview.cameras:
            self.cameras.addAction("No picture names its camera").setEnabled(False)

    def _choice(self, menu: QMenu, text: str, chosen: Filter) -> QAction:
        return action(menu, text, partial(self.chosen.emit, chosen))
