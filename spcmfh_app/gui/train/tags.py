"""The tags that the model in use was taught."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem

from spcmfh_app.gui.session import Session
from spcmfh_app.gui.widgets import column, counted, label, row
from spcmfh_app.workflows.query import Term


class TaughtTags(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._shown: dict[str, int] = {}
        self.list = QListWidget()
        self.list.setAccessibleName("Taught tags")
        self.list.setProperty("role", "bare")
        self.list.setFlow(QListWidget.Flow.LeftToRight)
        self.list.setWrapping(True)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setSpacing(4)
        self.list.setMinimumHeight(56)
        self.list.itemActivated.connect(
            lambda entry: session.search_wanted.emit([Term(text=entry.data(Qt.ItemDataRole.UserRole))])
        )
        heading = row(
            label("Taught tags", "heading"), None, label("Double-click one to search for it", "muted")
        )
        self.setLayout(column(heading, self.list, margin=12, spacing=6))
        self.setProperty("role", "card")
        self.hide()

    def show_tags(self, examples: dict[str, int]) -> None:
        if examples != self._shown:
            self._shown = examples
            self.list.clear()
            for name, count in examples.items():
                entry = QListWidgetItem(f"{name[:60]}\n{counted(count, 'example')}", self.list)
                entry.setData(Qt.ItemDataRole.UserRole, name)
        self.setVisible(bool(examples))
