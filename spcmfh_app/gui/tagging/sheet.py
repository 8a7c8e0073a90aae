"""The pictures of one round, with what the user has said of each."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QResizeEvent
from PySide6.QtWidgets import (
    QListView,
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from spcmfh_app.gui import drawing, theme, widgets
from spcmfh_app.gui.session import Session
from spcmfh_app.workflows.suggestions import Suggestion

COLUMNS, ROWS = 5, 4


class Mark(NamedTuple):
    fits: bool
    text: str


class _Delegate(QStyledItemDelegate):
    def __init__(self, sheet: "Sheet", session: Session) -> None:
        super().__init__(sheet)
        self._sheet, self._thumbnails = sheet, drawing.Thumbnails(session, self)

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return self._sheet.gridSize()

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        item_id = self._sheet.suggestions[index.row()].item.id
        mark, picture = self._sheet.marks.get(item_id), option.rect.adjusted(5, 5, -5, -5)
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            drawing.draw_box(painter, option.rect, "accent", radius=12)
            drawing.draw_box(painter, option.rect.adjusted(3, 3, -3, -3), "window", radius=9)
        painter.setOpacity(0.3 if mark and not mark.fits else 1)
        self._thumbnails.draw(painter, item_id, picture)
        painter.setOpacity(1)
        if mark:
            _draw_mark(painter, picture.adjusted(6, 6, -6, -6), mark)
        painter.restore()


def _draw_mark(painter: QPainter, area: QRect, mark: Mark) -> None:
    metrics = painter.fontMetrics()
    height = metrics.height() + 6
    width = min(height + metrics.horizontalAdvance(mark.text[:200]) + 10, area.width())
    pill = QRect(area.left(), area.bottom() - height + 1, width, height)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.colour("fill") if mark.fits else QColor(20, 23, 31, 200))
    painter.drawRoundedRect(pill, height / 2, height / 2)
    icon = QRect(pill.left() + 6, pill.top() + 4, height - 8, height - 8)
    theme.icon("tick" if mark.fits else "close", "on_fill").paint(painter, icon)
    drawing.draw_text(painter, pill.adjusted(height + 1, 3, -6, 0), mark.text, "on_fill")


class Sheet(QListWidget):
    """All its pictures are in view at once."""

    def __init__(self, session: Session, name: str) -> None:
        super().__init__()
        self.suggestions: list[Suggestion] = []
        self.marks: dict[int, Mark] = {}  # by item id
        self.setItemDelegate(_Delegate(self, session))
        widgets.make_bare(self, name)
        self.setFlow(QListView.Flow.LeftToRight)
        self.setWrapping(True)
        self.setUniformItemSizes(True)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumSize(COLUMNS * 84, ROWS * 72)

    def resizeEvent(self, event: QResizeEvent) -> None:
        room = self.viewport().size()
        self.setGridSize(QSize((room.width() - 2) // COLUMNS, (room.height() - 1) // ROWS))
        super().resizeEvent(event)

    def keyboardSearch(self, search: str) -> None:
        """Letters are verdicts here, and names are not in view."""

    def show_suggestions(self, suggestions: Sequence[Suggestion]) -> None:
        self.clear()
        self.suggestions, self.marks = list(suggestions), {}
        for each in suggestions:
            QListWidgetItem(each.item.name, self).setToolTip(widgets.tooltip(each.item.name))
        self.setCurrentRow(0)

    def current(self) -> Suggestion | None:
        return self.suggestions[self.currentRow()] if 0 <= self.currentRow() < len(self.suggestions) else None

    def chosen(self) -> list[Suggestion]:
        rows = sorted(index.row() for index in self.selectedIndexes())
        return [self.suggestions[row] for row in rows] or [each for each in [self.current()] if each]

    def unmarked(self) -> list[Suggestion]:
        return [each for each in self.suggestions if each.item.id not in self.marks]

    def mark(self, ids: Sequence[int], mark: Mark | None) -> None:
        wanted = set(ids)
        for row, each in enumerate(self.suggestions):
            if each.item.id in wanted:
                self.marks.pop(each.item.id, None)
                self.marks |= {each.item.id: mark} if mark else {}
                spoken = f"{each.item.name}: {mark.text}" if mark else each.item.name
                self.item(row).setText(spoken)
        self.viewport().update()

    def go_to(self, row: int) -> None:
        self.clearSelection()
        self.setCurrentRow(row)
        self.item(row).setSelected(True)

    def go_to_first_of(self, ids: set[int]) -> None:
        if rows := [row for row, each in enumerate(self.suggestions) if each.item.id in ids]:
            self.go_to(rows[0])

    def advance(self, done: Sequence[Suggestion]) -> None:
        """To the next one without a mark, if any is left."""
        start = self.currentRow() + 1
        for row in (*range(start, self.count()), *range(start)):
            if self.suggestions[row].item.id not in self.marks and self.suggestions[row] not in done:
                self.go_to(row)
                return
