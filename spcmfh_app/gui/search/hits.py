"""A list of results: a grid of pictures, or cards of text. Scrolling asks for more."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QPoint, QRect, QSize, Qt, Signal
from PySide6.QtGui import QDrag, QFontMetrics, QKeyEvent, QMouseEvent, QPainter, QResizeEvent
from PySide6.QtWidgets import QListView, QStyledItemDelegate, QStyleOptionViewItem

from spcmfh_app.gui import drawing, widgets
from spcmfh_app.gui.search.hit_model import HitModel, Index
from spcmfh_app.gui.session import Session
from spcmfh_app.workflows.query import LITERAL, Hit

_TILE_WIDTH = 170
_TEXT_LINES = 3
_Flag = QItemSelectionModel.SelectionFlag


class _Delegate(QStyledItemDelegate):
    def __init__(self, view: "HitView", session: Session) -> None:
        super().__init__(view)
        self._view, self._thumbnails = view, drawing.Thumbnails(session)

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return self._view.gridSize()

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        hit, card = self._view.hits.hits[index.row()], option.rect.adjusted(0, 0, -8, -8)
        # That a caption has the words shows by itself, so only a name or a folder is pointed out.
        why = "" if hit.distance is None or hit.matched == "caption" else hit.matched or str(hit.distance)
        badge = " · ".join(filter(None, (why, "offline" * hit.offline)))
        painter.save()
        drawing.draw_card(painter, option, card)
        (self._paint_picture if hit.is_picture else self._paint_text)(painter, card, hit, badge)
        if hit.copies:
            text, area = self.stack_badge(hit, option.rect, painter.fontMetrics())
            drawing.draw_badge(painter, area.left(), area.top(), text)
        painter.restore()

    def stack_badge(self, hit: Hit, cell: QRect, metrics: QFontMetrics) -> tuple[str, QRect]:
        text = f"×{1 + len(hit.copies):,}{' ‹' if hit.key in self._view.hits.opened else ''}"
        width, inset = metrics.horizontalAdvance(text) + 12, 0 if hit.is_picture else 4
        return text, QRect(
            cell.right() - 15 - inset - width, cell.top() + 8 + inset, width, metrics.height() + 1
        )

    def _paint_picture(self, painter: QPainter, card: QRect, hit: Hit, badge: str) -> None:
        line = painter.fontMetrics().height()
        picture = card.adjusted(4, 4, -4, -line - 12)
        painter.setOpacity(0.55 if hit.offline else 1)
        self._thumbnails.draw(painter, hit.item.id, picture)
        painter.setOpacity(1)
        if badge:
            drawing.draw_badge(painter, picture.left() + 4, picture.top() + 4, badge)
        below = card.adjusted(8, card.height() - line - 6, -8, 0)
        names = {"name": hit.item.name, "folder": f"{hit.item.folder_name} / {hit.item.name}"}
        caption = None if hit.matched in names else hit.text
        text = caption or names.get(hit.matched or "", hit.item.name)
        drawing.draw_text(painter, below, text, "text" if caption else "muted")

    def _paint_text(self, painter: QPainter, card: QRect, hit: Hit, badge: str) -> None:
        inner = card.adjusted(10, 9, -10, -9)
        if hit.item.is_picture:
            square = QRect(inner.right() - inner.height() + 1, inner.top(), inner.height(), inner.height())
            self._thumbnails.draw(painter, hit.item.id, square)
            inner.setRight(square.left() - 10)
        if badge:
            drawing.draw_badge(painter, inner.left(), inner.top(), badge)
            inner.setLeft(inner.left() + painter.fontMetrics().horizontalAdvance(badge.rjust(3, "0")) + 20)
        drawing.draw_text(painter, inner, hit.text or "", lines=_TEXT_LINES)


class HitView(QListView):
    stack_toggled = Signal(object)  # a hit with copies
    grid_changed = Signal()
    left = Signal(bool, int)  # by an arrow key: whether downwards, and from which column

    def __init__(self, session: Session, target: str, kind: str) -> None:
        super().__init__()
        self._session, self.target, self.kind = session, target, kind
        self.hits = HitModel(session)
        self.setModel(self.hits)
        self._delegate = _Delegate(self, session)
        self.setItemDelegate(self._delegate)
        noun = "Pictures" if target == "images" else "Texts"
        widgets.make_bare(self, f"{noun} with your words" if kind == LITERAL else f"{noun} found")
        self.setFlow(QListView.Flow.LeftToRight)
        self.setWrapping(True)
        self.setUniformItemSizes(True)
        self.setDragEnabled(True)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # or the columns would flicker
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def resizeEvent(self, event: QResizeEvent) -> None:
        width, line, before = self.viewport().width() - 2, self.fontMetrics().height(), self.gridSize()
        if self.target == "images":
            side = width // max(round(width / max(_TILE_WIDTH, width / 9)), 1)
            self.setGridSize(QSize(side, int(side * 0.86) + line + 10))
        else:
            self.setGridSize(QSize(width, _TEXT_LINES * line + 26))
        super().resizeEvent(event)
        self.verticalScrollBar().setSingleStep(24)
        if self.gridSize() != before:
            self.grid_changed.emit()

    def columns(self) -> int:
        return max(self.viewport().width() // max(self.gridSize().width(), 1), 1)

    def height_within(self, room: int) -> int:
        """What its rows need. Where they need more than there is room, a cut row shows that it scrolls."""
        row = max(self.gridSize().height(), 1)
        needed = -(-len(self.hits.hits) // self.columns()) * row + 2
        return needed if needed <= room + row // 3 else room

    def follow(self, hits: Sequence[Hit], read: int, total: int, selected: Collection[object]) -> None:
        """Shows a newer answer. The current result keeps its place on screen, as far as it can."""
        model, selection, bar = self.hits, self.selectionModel(), self.verticalScrollBar()
        old, position = self.currentIndex().row(), bar.value()
        key, place = model.hits[old].key if old >= 0 else None, self.visualRect(self.currentIndex())
        is_in_view = old >= 0 and place.intersects(self.viewport().rect())
        model.replace(hits, read, total)
        # Once it has left this list, the cursor stays in its row, to go on from there.
        row = model.row_of(key)
        current = model.index(min(old, len(hits) - 1) if row is None else row)
        selection.setCurrentIndex(current, _Flag.NoUpdate)
        chosen = QItemSelection()
        for index in (model.index(number) for number, hit in enumerate(hits) if hit.key in selected):
            chosen.select(index, index)
        selection.select(chosen, _Flag.ClearAndSelect)
        self.executeDelayedItemsLayout()
        top = self.visualRect(current).top() + bar.value()
        is_out = not position <= top + place.height() // 2 <= position + self.viewport().height()
        bar.setValue(top - place.top() if is_in_view and (position or is_out) else position)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        row, columns = self.currentIndex().row(), self.columns()
        line, last_line = row // columns, (len(self.hits.hits) - 1) // columns
        if (
            event.key() == Qt.Key.Key_Down
            and line == last_line
            and not self.hits.canFetchMore(self.rootIndex())
        ):
            self.left.emit(True, row % columns)
        elif event.key() == Qt.Key.Key_Up and line == 0:
            self.left.emit(False, row % columns)
        else:
            super().keyPressEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if event.button() == Qt.MouseButton.LeftButton and (
            hit := self._stack_at(event.position().toPoint())
        ):
            self.stack_toggled.emit(hit)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if not self._stack_at(event.position().toPoint()):
            super().mouseDoubleClickEvent(event)

    def _stack_at(self, point: QPoint) -> Hit | None:
        """The hit whose count of copies is there."""
        index = self.indexAt(point)
        if not (index.isValid() and (hit := self.hits.hits[index.row()]).copies):
            return None
        _, area = self._delegate.stack_badge(hit, self.visualRect(index), self.fontMetrics())
        return hit if area.adjusted(-6, -6, 6, 6).contains(point) else None

    def current_hit(self) -> Hit | None:
        """The first one until the user picks another."""
        return self.hits.hits[max(self.currentIndex().row(), 0)] if self.hits.hits else None

    def selected_hits(self) -> list[Hit]:
        return [self.hits.hits[row] for row in sorted(index.row() for index in self.selectedIndexes())]

    def startDrag(self, supported: Qt.DropAction) -> None:
        """A copy alone: a file manager would otherwise move the original."""
        drag, hit = QDrag(self), self.current_hit()
        drag.setMimeData(self.hits.mimeData(self.selectedIndexes()))
        if hit and hit.is_picture:
            drag.setPixmap(drawing.cropped(drawing.thumbnail(self._session, hit.item.id), QSize(72, 72), 7))
        drag.exec(Qt.DropAction.CopyAction)
