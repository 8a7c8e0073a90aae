"""The results of one list that have been read so far."""

from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from PySide6.QtCore import QAbstractListModel, QMimeData, QModelIndex, QPersistentModelIndex, Qt, QUrl, Signal

from spcmfh_app.gui import widgets
from spcmfh_app.gui.session import Session
from spcmfh_app.workflows.query import Hit

Index = QModelIndex | QPersistentModelIndex


class HitModel(QAbstractListModel):
    more_wanted = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.hits: list[Hit] = []
        self.total = 0
        self.read = 0  # ranks, which may be more than the hits if items changed meanwhile
        self.opened: set[object] = set()  # the keys of the hits that their copies follow
        self._is_fetching = False

    def show(self, hits: Sequence[Hit], read: int, total: int) -> None:
        self.beginResetModel()
        self.hits, self.read, self.total, self._is_fetching = list(hits), read, total, False
        self.opened.clear()
        self.endResetModel()

    def replace(self, hits: Sequence[Hit], read: int, total: int) -> None:
        """Row by row, since a reset would scroll back and end a drag."""
        self.read, self.total, self._is_fetching = read, total, False
        shared = min(len(hits), len(self.hits))
        self._remove(shared, len(self.hits) - shared)
        self.hits[:] = hits[:shared]
        self._insert(shared, hits[shared:])
        if shared:
            self.dataChanged.emit(self.index(0), self.index(shared - 1))

    def show_copies(self, hit: Hit, copies: Sequence[Hit]) -> None:
        """After the hit that stands for them. With none, the stack closes."""
        if (row := self.row_of(hit.key)) is None:
            return
        listed = takewhile(lambda each: each.item.id in hit.copies, self.hits[row + 1 :])
        self._remove(row + 1, len(list(listed)) if hit.key in self.opened else 0)
        self._insert(row + 1, copies)
        (self.opened.add if copies else self.opened.discard)(hit.key)
        self.dataChanged.emit(self.index(row), self.index(row))

    def row_of(self, key: object) -> int | None:
        return next((row for row, hit in enumerate(self.hits) if hit.key == key), None)

    def _remove(self, row: int, count: int) -> None:
        if count:
            self.beginRemoveRows(QModelIndex(), row, row + count - 1)
            del self.hits[row : row + count]
            self.endRemoveRows()

    def _insert(self, row: int, hits: Sequence[Hit]) -> None:
        if hits:
            self.beginInsertRows(QModelIndex(), row, row + len(hits) - 1)
            self.hits[row:row] = hits
            self.endInsertRows()

    def extend(self, hits: Sequence[Hit], read: int) -> None:
        self.read, self._is_fetching = read, False
        self._insert(len(self.hits), hits)

    def canFetchMore(self, parent: Index) -> bool:
        return self.read < self.total and not self._is_fetching

    def fetchMore(self, parent: Index) -> None:
        self._is_fetching = True
        self.more_wanted.emit()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.hits)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsDragEnabled

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role not in (Qt.ItemDataRole.AccessibleTextRole, Qt.ItemDataRole.ToolTipRole):
            return None
        hit = self.hits[index.row()]
        words = "\n".join(filter(None, (hit.item.name, describe(hit), hit.text)))
        return widgets.tooltip(words) if role == Qt.ItemDataRole.ToolTipRole else words

    def mimeData(self, indexes: Sequence[QModelIndex]) -> QMimeData:
        hits, data = [self.hits[index.row()] for index in indexes], QMimeData()
        if hits and hits[0].is_picture:
            data.setUrls([QUrl.fromLocalFile(hit.item.path or "") for hit in hits])
        else:
            data.setText("\n".join(hit.text or "" for hit in hits))
        return data


def describe(hit: Hit) -> str:
    """Why it is a result, and what else there is to know of it."""
    why = "" if hit.distance is None else f"Distance {hit.distance} of {8 * len(hit.code):,} bits"
    copies = f"{1 + len(hit.copies):,} copies" if hit.copies else ""
    parts = (f"Its {hit.matched} has your words" if hit.matched else why, copies, "Offline" * hit.offline)
    return " · ".join(filter(None, parts))
