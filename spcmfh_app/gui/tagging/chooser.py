"""Typing a tag, above the known ones that fit what is typed so far."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QModelIndex, QObject, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QKeyEvent, QPainter
from PySide6.QtWidgets import (
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from spcmfh_app.gui import dialogs, drawing
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.tagging.strip import Strip
from spcmfh_app.gui.tasks import Lane, finish_all
from spcmfh_app.gui.widgets import label
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.folding import fold

_ROWS = 6
_MOST_LISTED = 200
_COUNT = Qt.ItemDataRole.UserRole


class _Delegate(QStyledItemDelegate):
    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return QSize(100, option.fontMetrics.height() + 12)

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            drawing.draw_box(painter, option.rect, "tint", radius=6)
        elif option.state & QStyle.StateFlag.State_MouseOver:
            drawing.draw_box(painter, option.rect, "hover", radius=6)
        area, count = option.rect.adjusted(10, 6, -10, -6), f"{index.data(_COUNT):,}"
        width = option.fontMetrics.horizontalAdvance(count) + 2
        drawing.draw_text(painter, area.adjusted(0, 0, -width - 12, 0), index.data())
        drawing.draw_text(painter, area.adjusted(area.width() - width, 0, 0, 0), count, "muted")
        painter.restore()


class TagChooser(dialogs.Dialog):
    """With `new`, Enter takes the field as it stands. Otherwise it takes one of the listed tags."""

    def __init__(
        self,
        session: Session,
        title: str,
        confirm: str,
        read_known: Callable[[Collection], dict[str, int]],
        then: Callable[[str], object],
        *,
        pictures: Sequence[int] = (),
        start: str = "",
        new: bool = False,
    ) -> None:
        super().__init__(session.window, title)
        self._then, self._takes_new = then, new
        self._known: list[tuple[str, int, list[str]]] | None = None  # each with its count and folded words
        self._typed = ""
        self.field = QLineEdit(start, placeholderText="A name or a word" if new else "Find a tag")
        self.field.setAccessibleName("Tag")
        self.field.selectAll()
        self.field.installEventFilter(self)
        self.list = QListWidget()
        self.list.setAccessibleName("Known tags")
        self.list.setProperty("role", "bare")
        self.list.setItemDelegate(_Delegate(self))
        self.list.setMouseTracking(True)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setFixedHeight(0)
        self.hint = label(role="muted", wrap=True)
        strip = [Strip(session, pictures)] if pictures else []
        self._confirm = self.lay_out(
            label(title, "heading"), *strip, self.field, self.list, self.hint, confirm=confirm
        )
        self.setMinimumWidth(460)
        self.field.setFocus()

        self.field.textEdited.connect(self._narrow)
        self.list.itemClicked.connect(self._take)
        self.list.itemDoubleClicked.connect(self.accept)
        self._lane = Lane(self)
        self._lane.failed.connect(session.report)
        self._lane.submit("known", session.on_collection(lambda own, _: read_known(own)), self._learn)
        self.finished.connect(lambda: finish_all(self))
        self._narrow("")

    def _learn(self, known: dict[str, int]) -> None:
        self._known = [(tag, count, fold(tag)) for tag, count in known.items()]
        self._narrow(self._typed)
        self.list.setFixedHeight(min(len(known), _ROWS) * (self.fontMetrics().height() + 12))
        self.adjustSize()

    def _narrow(self, typed: str) -> None:
        """To the tags in which each typed word begins a word. Those that begin as typed lead."""
        self._typed, starts = typed, fold(typed)
        fitting = [
            entry
            for entry in self._known or ()
            if all(any(word.startswith(start) for word in entry[2]) for start in starts)
        ]
        if starts:
            fitting.sort(key=lambda entry: (entry[2] != starts, not entry[2][0].startswith(starts[0])))
        self.list.clear()
        for tag, count, _ in fitting[:_MOST_LISTED]:
            QListWidgetItem(tag, self.list).setData(_COUNT, count)
        if not self._takes_new:
            self.list.setCurrentRow(0)
        self._explain()

    def _explain(self) -> None:
        if not self._takes_new:
            hint = "" if self.list.count() or self._known is None else "There is no such tag."
        elif self.list.count():
            hint = "Tab completes. ↑ and ↓ pick a known tag."
        else:
            hint = "Tag about five pictures with a word, and search finds more of them."
        self.hint.setText(hint)
        self._confirm.setEnabled(bool(self._chosen()))

    def _chosen(self) -> str:
        if self._takes_new:
            return self.field.text() if fold(self.field.text()) else ""
        return self.list.currentItem().text() if self.list.currentItem() else ""

    def _take(self, item: QListWidgetItem) -> None:
        self.list.setCurrentItem(item)
        self.field.setText(item.text())
        self._explain()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and self.list.count()):
            return False
        row = self.list.currentRow()
        if event.key() in (Qt.Key.Key_Down, Qt.Key.Key_Up):
            row = row + 1 if event.key() == Qt.Key.Key_Down else max(row, 0) - 1
        elif event.key() != Qt.Key.Key_Tab or self.field.text() == self.list.item(max(row, 0)).text():
            return False
        else:
            row = max(row, 0)
        self._take(self.list.item(row % self.list.count()))
        return True

    def accept(self) -> None:
        if tag := self._chosen():
            super().accept()
            self._then(tag)
