"""Painting that the lists share: thumbnails, wrapped text, badges and bits."""

import time
from collections import OrderedDict
from contextlib import suppress

import numpy as np
from PySide6.QtCore import QObject, QPointF, QRect, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import (
    QColor,
    QFontMetrics,
    QImage,
    QPainter,
    QPainterPath,
    QPixmap,
    QTextLayout,
    QTextOption,
)
from PySide6.QtWidgets import QStyle, QStyleOptionViewItem, QWidget

from spcmfh_app.errors import SPCMFHError
from spcmfh_app.gui import theme
from spcmfh_app.gui.session import Session
from spcmfh_app.hashing.functions import unpack_bits
from spcmfh_app.sources.pictures import load_picture

_CACHED_PIXELS = 16_000_000
_SECONDS_PER_PAINT = 0.03
_SMOOTH = Qt.TransformationMode.SmoothTransformation


def thumbnail(session: Session, item_id: int) -> QPixmap:
    pixmap = QPixmap()
    with suppress(SPCMFHError):  # painting cannot show an error, and the next search or job will
        pixmap.loadFromData((session.collection and session.collection.items.thumbnail(item_id)) or b"")
    return pixmap


class Thumbnails(QObject):
    """Cropped to the size they are drawn at, and kept for as long as `owner` or else the session lives.

    What one paint has no time to read is left to the next, so that a large page cannot hold up a key.
    """

    def __init__(self, session: Session, owner: QObject | None = None) -> None:
        super().__init__(owner or session)
        self._session = session
        self._cache: OrderedDict[tuple[int, int, int], QPixmap] = OrderedDict()
        self._deadline = 0.0
        self._painting = QTimer(self, singleShot=True, interval=0)  # active until the event loop turns
        session.opened.connect(self._forget)
        session.task_changed.connect(self._forget)  # a rescan may have replaced some

    def _forget(self) -> None:
        self._cache.clear()

    def _has_time(self) -> bool:
        if self._painting.isActive():
            return time.perf_counter() < self._deadline
        self._painting.start()
        self._deadline = time.perf_counter() + _SECONDS_PER_PAINT
        return True

    def draw(self, painter: QPainter, item_id: int, area: QRect) -> None:
        size = area.size() * painter.device().devicePixelRatioF()
        key = item_id, size.width(), size.height()
        if key not in self._cache:
            if not self._has_time() and isinstance(widget := painter.device(), QWidget):
                QTimer.singleShot(0, widget, widget.update)  # all of it, as it may scroll before then
                return
            self._cache[key] = cropped(
                thumbnail(self._session, item_id), size, 7 * painter.device().devicePixelRatioF()
            )
            while len(self._cache) * size.width() * size.height() > _CACHED_PIXELS:
                self._cache.popitem(last=False)
        painter.drawPixmap(area, self._cache[key])


def cropped(picture: QPixmap, size: QSize, radius: float) -> QPixmap:
    """Fills `size`, with round corners."""
    result = QPixmap(size)
    result.fill(Qt.GlobalColor.transparent)
    with QPainter(result) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        outline = QPainterPath()
        outline.addRoundedRect(QRectF(result.rect()), radius, radius)
        if picture.isNull():
            painter.fillPath(outline, theme.colour("hover"))
        else:
            scaled = picture.scaled(size, Qt.AspectRatioMode.KeepAspectRatioByExpanding, _SMOOTH)
            painter.setBrushOrigin(
                (size.width() - scaled.width()) // 2, (size.height() - scaled.height()) // 2
            )
            painter.fillPath(outline, scaled)
    return result


def draw_box(painter: QPainter, area: QRect, fill: str, border: str | None = None, radius: int = 9) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setBrush(theme.colour(fill))
    painter.setPen(theme.colour(border) if border else QColor(Qt.GlobalColor.transparent))
    painter.drawRoundedRect(QRectF(area).adjusted(0.5, 0.5, -0.5, -0.5), radius, radius)


def draw_card(painter: QPainter, option: QStyleOptionViewItem, area: QRect) -> None:
    """The ground of a list's entry, which shows selection, focus and the pointer."""
    flag = QStyle.StateFlag
    is_selected = option.state & flag.State_Selected
    is_marked = option.state & flag.State_HasFocus or is_selected
    edge = "accent" if is_marked else "faint" if option.state & flag.State_MouseOver else "border"
    draw_box(painter, area, "tint" if is_selected else "surface", edge)


def draw_text(painter: QPainter, area: QRect, text: str, colour: str = "text", lines: int = 1) -> None:
    """Wrapped to `lines`, the last of them elided. Right-to-left scripts keep their direction."""
    painter.setPen(theme.colour(colour))
    metrics = QFontMetrics(painter.font())
    rest = " ".join(text[: 250 * lines].split())
    options = QTextOption(Qt.AlignmentFlag.AlignLeading | Qt.AlignmentFlag.AlignVCenter)
    options.setTextDirection(Qt.LayoutDirection.LayoutDirectionAuto)
    options.setWrapMode(QTextOption.WrapMode.NoWrap)
    for number in range(lines):
        if number == lines - 1:
            shown, rest = metrics.elidedText(rest, Qt.TextElideMode.ElideRight, area.width()), ""
        else:
            shown, rest = _first_line(rest, painter, area.width())
        top = QPointF(area.left(), area.top() + number * metrics.height())
        painter.drawText(QRectF(top.x(), top.y(), area.width(), metrics.height()), shown, options)
        if not rest:
            break


def _first_line(text: str, painter: QPainter, width: int) -> tuple[str, str]:
    layout, options = QTextLayout(text, painter.font()), QTextOption()
    options.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    layout.setTextOption(options)
    layout.beginLayout()
    line = layout.createLine()
    line.setLineWidth(width)
    units, cut = text.encode("utf-16-le", "replace"), 2 * line.textLength()  # Qt counts in UTF-16
    layout.endLayout()
    return units[:cut].decode("utf-16-le", "ignore").rstrip(), units[cut:].decode("utf-16-le", "ignore")


def draw_badge(painter: QPainter, left: int, top: int, text: str) -> None:
    """Readable on any picture."""
    metrics = painter.fontMetrics()
    area = QRectF(left, top, metrics.horizontalAdvance(text) + 12, metrics.height() + 1)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(20, 23, 31, 185))
    painter.drawRoundedRect(area, 5, 5)
    painter.setPen(QColor("white"))
    painter.drawText(area, Qt.AlignmentFlag.AlignCenter, text)


def draw_bits(painter: QPainter, area: QRect, code: bytes, colour: str = "accent") -> None:
    """Row by row from bit 0, in square cells as large as fit. Set bits have the colour."""
    bits = unpack_bits(np.frombuffer(code, np.uint8))
    ratio = painter.device().devicePixelRatioF()
    width, height = int(area.width() * ratio), int(area.height() * ratio)

    def cell_size(columns: int) -> int:
        return min(width // columns, height // -(-len(bits) // columns))

    columns = max((256, 128, 64, 32, 16, 8), key=cell_size)
    cell = max(cell_size(columns), 1)
    colours = np.array([theme.colour("border").rgba(), theme.colour(colour).rgba()], np.uint32)
    grid = np.pad(colours[bits], (0, -len(bits) % columns)).reshape(-1, columns)
    square = np.pad(np.ones((cell - (cell > 3),) * 2, np.uint32), (0, int(cell > 3)))
    pixels = np.ascontiguousarray(np.kron(grid, square))
    image = QImage(pixels.data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_ARGB32)
    image.setDevicePixelRatio(ratio)
    painter.drawImage(area.topLeft(), image)


def read_image(source: str | bytes, side: int) -> QImage:
    """As the encoders see it, at most `side` pixels long. For any thread."""
    picture = load_picture(source, side // 2)
    picture.thumbnail((side, side))
    return QImage(picture.tobytes(), *picture.size, 3 * picture.width, QImage.Format.Format_RGB888).copy()
