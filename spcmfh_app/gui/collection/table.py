"""The list of items. It holds ids alone, and reads the rows that are on screen."""

from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    Qt,
)
from PySide6.QtGui import QFontDatabase, QPainter
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from spcmfh_app.gui import drawing, theme, widgets
from spcmfh_app.gui.session import Session
from spcmfh_app.library.items import Item
from spcmfh_app.library.paths import shown

Index = QModelIndex | QPersistentModelIndex
_PAGE = 32
_CACHED_ROWS = 2000
_CODE_WIDTH = 200
_CAPTION_LINES = 3


class ItemModel(QAbstractTableModel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.ids = np.empty(0, np.int64)
        self._rows: dict[int, tuple[Item, bytes]] = {}

    def show(self, ids: np.ndarray) -> None:
        self._rows.clear()
        if not np.array_equal(ids, self.ids):
            self.beginResetModel()
            self.ids = ids
            self.endResetModel()

    def entry(self, row: int) -> tuple[Item, bytes]:
        """The item and its code, which is empty if it has none yet."""
        key, collection, model = int(self.ids[row]), self._session.collection, self._session.model
        if key not in self._rows and collection:
            if len(self._rows) > _CACHED_ROWS:
                self._rows.clear()
            page = self.ids[row - row % _PAGE :][:_PAGE]
            codes = (
                collection.captions.codes(model.id, page) | collection.pictures.codes(model.id, page)
                if model
                else {}
            )
            self._rows |= {
                item.id: (item, codes.get(item.id, b"")) for item in collection.items.get(page).values()
            }
        return self._rows.get(key) or (Item(key, False, None, None, False), b"")

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.ids)

    def columnCount(self, parent: Index | None = None) -> int:
        return 1

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.AccessibleTextRole:
            item = self.entry(index.row())[0]
            return ". ".join([item.name, *item.captions])
        if role == Qt.ItemDataRole.ToolTipRole:
            item, code = self.entry(index.row())
            spaced = code.hex(" ", -8)
            return widgets.tooltip("\n".join(filter(None, [shown(item.path or ""), spaced, *item.captions])))
        return None


class ItemDelegate(QStyledItemDelegate):
    def __init__(self, table: QTableView, model: ItemModel, session: Session) -> None:
        super().__init__(table)
        self._model, self._thumbnails = model, drawing.Thumbnails(session)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        item, code = self._model.entry(index.row())
        painter.save()
        card = option.rect.adjusted(0, 0, -2, -6)
        drawing.draw_card(painter, option, card)
        inner = card.adjusted(7, 7, -12, -7)
        square = QRect(inner.left(), inner.top(), inner.height(), inner.height())
        if item.is_picture:
            self._thumbnails.draw(painter, item.id, square)
        else:
            drawing.draw_box(painter, square, "hover", radius=7)
            theme.icon("text").paint(painter, square.adjusted(22, 22, -22, -22))
        if item.offline:
            drawing.draw_badge(painter, square.left() + 4, square.top() + 4, "offline")
        self._draw_words(painter, inner.adjusted(square.width() + 12, 0, -_CODE_WIDTH - 16, 0), item)
        self._draw_code(painter, inner.adjusted(inner.width() - _CODE_WIDTH, 3, 0, 0), code)
        painter.restore()

    def _draw_words(self, painter: QPainter, area: QRect, item: Item) -> None:
        line, more = painter.fontMetrics().height(), len(item.captions) - _CAPTION_LINES
        heading = f"{item.name}  ·  {len(item.captions)} captions" if more > 0 else item.name
        drawing.draw_text(painter, area, heading, "muted")
        area = area.adjusted(0, line + 2, 0, 0)
        if not item.captions:
            drawing.draw_text(painter, area, "No caption", "faint")
        for number, caption in enumerate(item.captions[:_CAPTION_LINES]):
            lines = _CAPTION_LINES - number if number == len(item.captions) - 1 else 1
            drawing.draw_text(painter, area.adjusted(0, number * line, 0, 0), caption, lines=lines)

    def _draw_code(self, painter: QPainter, area: QRect, code: bytes) -> None:
        if not code:
            drawing.draw_text(painter, area, "No code yet", "faint")
            return
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPointSizeF(painter.font().pointSizeF() * 0.85)
        painter.setFont(font)
        line = painter.fontMetrics().height()
        drawing.draw_bits(painter, area.adjusted(0, 0, 0, -line - 2), code)
        drawing.draw_text(painter, area.adjusted(0, area.height() - line, 0, 0), code.hex(), "muted")


class ItemTable(QTableView):
    """A table, since a list view lays out every one of a million rows."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.items = ItemModel(session)
        self.setModel(self.items)
        self.setItemDelegate(ItemDelegate(self, self.items, session))
        widgets.make_bare(self, "Items")
        self.horizontalHeader().setStretchLastSection(True)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize((_CAPTION_LINES + 1) * self.fontMetrics().height() + 24)

    def update_items(self, ids: np.ndarray) -> None:
        """Items come and go anywhere in the list, while the selection and the item at the top stay."""
        model, bar, old = self.items, self.verticalScrollBar(), self.items.ids
        selected, current, position = self.selected_ids(), self.currentIndex().row(), bar.value()
        height = self.verticalHeader().defaultSectionSize()
        model.show(ids)
        if model.ids is old:
            return
        self.updateGeometries()
        if current >= 0 and len(rows := np.flatnonzero(ids == old[current])):
            flag = QItemSelectionModel.SelectionFlag.NoUpdate
            self.selectionModel().setCurrentIndex(model.index(int(rows[0]), 0), flag)
        edges = np.flatnonzero(np.diff(np.isin(ids, selected), prepend=False, append=False)).tolist()
        selection = QItemSelection()
        for first, end in zip(edges[::2], edges[1::2], strict=True):
            selection.select(model.index(first, 0), model.index(end - 1, 0))
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.Select)
        top = position // height
        if position and top < len(old) and len(rows := np.flatnonzero(ids == old[top])):
            position += (int(rows[0]) - top) * height
        bar.setValue(position)

    def selected_ids(self) -> list[int]:
        spans = [self.items.ids[span.top() : span.bottom() + 1] for span in self.selectionModel().selection()]  # type: ignore[attr-defined]
        return np.concatenate(spans).tolist() if spans else []

    def current_item(self) -> Item | None:
        index = self.currentIndex()
        return self.items.entry(index.row())[0] if index.isValid() else None
