"""The collection's models: switch, delete, import and export."""

from datetime import datetime

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem, QMenu

from spcmfh_app.gui import widgets
from spcmfh_app.gui.flows import models
from spcmfh_app.gui.menus import export_menu
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.widgets import action, button, column, label, row, tool_button
from spcmfh_app.library.shelf import StoredModel
from spcmfh_app.workflows import advice


class ModelShelf(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._shown: object = None
        self.list = QListWidget()
        self.list.setAccessibleName("Models")
        self.list.setProperty("role", "bare")
        self.list.setMinimumHeight(60)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._none = label(
            "Each model that you train is kept here, so that you can switch back.", "muted", wrap=True
        )
        self._none.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.use = button("Use", lambda: models.switch(session, self._chosen()))
        self.delete = action(
            self, "Delete this model…", lambda: models.delete(session, self._chosen()), "remove"
        )
        self._export = button("Export")
        self._export.setMenu(export_menu(session, QMenu(self)))
        self._export.setToolTip("Export the model in use")
        tools = row(
            self.use, self._export, button("Import…", lambda: models.choose_import(session)), spacing=6
        )
        heading = row(label("Models", "heading"), None, tool_button(self.delete))
        layout = column(heading, self._none, self.list, tools, margin=14, spacing=6)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.setProperty("role", "card")
        self.list.currentRowChanged.connect(self._enable)
        self.list.itemActivated.connect(self.use.click)
        session.changed.connect(self._fill)
        self._fill()

    def _chosen(self) -> int:
        entry = self.list.currentItem()
        return entry.data(Qt.ItemDataRole.UserRole) if entry else 0

    def _fill(self) -> None:
        collection, in_use = self._session.collection, self._session.model
        stored = [each for each in collection.models.all() if each.reads_text] if collection else []
        if (stored, in_use) == self._shown:
            return
        self._shown = stored, in_use
        self.list.clear()
        for each in reversed(stored):
            entry = QListWidgetItem(_two_lines(each, each == in_use), self.list)
            entry.setData(Qt.ItemDataRole.UserRole, each.id)
            entry.setToolTip(
                widgets.tooltip("\n".join([advice.describe_model(each), *advice.describe_quality(each)]))
            )
            if each == in_use:
                self.list.setCurrentItem(entry)
        self.list.setVisible(bool(stored))
        self._none.setVisible(not stored)
        self._enable()

    def _enable(self) -> None:
        in_use = self._session.model
        is_other = self._chosen() not in (0, in_use and in_use.id)
        self.use.setEnabled(is_other)
        self.delete.setEnabled(is_other and self._chosen() > 0)
        self._export.setEnabled(self._session.reads_text)


def _two_lines(stored: StoredModel, is_in_use: bool) -> str:
    quality = stored.summary.get("quality")
    details = (
        "In use" if is_in_use else "",
        quality and f"recall {quality['text_to_image']:.0%}",
        datetime.fromisoformat(stored.summary["added"]).astimezone().strftime("%d %b, %H:%M"),
    )
    name = "Automatic:" if stored.is_automatic else f"{stored.id}."
    return f"{name} {advice.describe_model(stored)}\n{' · '.join(filter(None, details))}"
