"""A row of the pictures that a tag is about."""

from collections.abc import Sequence

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QWidget,
)

from spcmfh_app.gui import drawing, theme
from spcmfh_app.gui.session import Session

_SIDE, _GAP = 64, 6


class Strip(QWidget):
    """As many as fit, and the number of the others."""

    def __init__(self, session: Session, ids: Sequence[int] = ()) -> None:
        super().__init__()
        self._thumbnails, self._ids = drawing.Thumbnails(session, self), ids
        self.setFixedHeight(_SIDE)

    def show_ids(self, ids: Sequence[int]) -> None:
        self._ids = ids
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        room = max((self.width() + _GAP) // (_SIDE + _GAP), 1)
        shown = self._ids if len(self._ids) <= room else self._ids[: room - 1]
        area = QRect(0, 0, _SIDE, _SIDE)
        with QPainter(self) as painter:
            for item_id in shown:
                self._thumbnails.draw(painter, item_id, area)
                area.translate(_SIDE + _GAP, 0)
            if others := len(self._ids) - len(shown):
                drawing.draw_box(painter, area, "hover", radius=7)
                painter.setPen(theme.colour("muted"))
                painter.drawText(area, Qt.AlignmentFlag.AlignCenter, f"+{others:,}")
