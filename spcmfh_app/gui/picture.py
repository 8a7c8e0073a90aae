"""An item's picture, as large as fits: its thumbnail at once, and the original when that is read."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QSizePolicy, QWidget

from spcmfh_app.gui import drawing
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.tasks import Lane
from spcmfh_app.library.items import Item

_LARGEST_SIDE = 1400


class Picture(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._pixmap = session, QPixmap()
        self._lane = Lane(self)  # where the original cannot be read, its thumbnail stays
        self.setAccessibleName("Preview")
        self.setMinimumHeight(90)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_item(self, item: Item) -> None:
        self._show(drawing.thumbnail(self._session, item.id))
        self._lane.submit(
            "picture", lambda _: drawing.read_image(item.path or "", _LARGEST_SIDE), self._sharpen
        )

    def _sharpen(self, image: QImage) -> None:
        self._show(QPixmap.fromImage(image))

    def _show(self, pixmap: QPixmap) -> None:
        self._pixmap = pixmap
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._pixmap.isNull():
            return
        area, ratio = self.rect(), self.devicePixelRatioF()
        area.setSize(self._pixmap.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio))
        area.moveCenter(self.rect().center())
        with QPainter(self) as painter:
            painter.drawPixmap(area, drawing.cropped(self._pixmap, area.size() * ratio, 7 * ratio))
