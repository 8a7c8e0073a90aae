"""One result in full: its picture, its captions, and its bits against the query's."""

from collections.abc import Sequence

from PySide6.QtCore import QDate, QLocale, QRect, Qt
from PySide6.QtGui import QAction, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QFrame, QPlainTextEdit, QSizePolicy, QWidget

from spcmfh_app.gui import drawing, widgets
from spcmfh_app.gui.search.hit_model import describe
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.tasks import Lane
from spcmfh_app.gui.widgets import ElidedLabel, action_button, column, label, row, tool_button
from spcmfh_app.library.items import Item
from spcmfh_app.library.paths import shown
from spcmfh_app.workflows.query import Hit

_LARGEST_SIDE = 1400


class Picture(QWidget):
    """An item's thumbnail at once, and its original when that has been read."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._pixmap = session, QPixmap()
        self._lane = Lane(self)  # where the original cannot be read, its thumbnail stays
        self._file: tuple[object, ...] = ()
        self.setAccessibleName("Preview")
        self.setMinimumHeight(90)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_item(self, item: Item) -> None:
        if self._file != (file := (item.id, item.path, item.size)):
            self._file = file
            self._show(drawing.thumbnail(self._session, item.id))
            self._lane.submit(
                "picture",
                lambda _: drawing.read_image(item.path or "", _LARGEST_SIDE),
                lambda image: self._show(QPixmap.fromImage(image)),
            )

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


class _Bits(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.codes = b"", b""
        self.setAccessibleName("The bits of the query and of the result")
        self.setFixedHeight(self.fontMetrics().height() + 84)

    def paintEvent(self, event: QPaintEvent) -> None:
        query, result = self.codes
        if not (query and result):
            return
        differing = bytes(one ^ other for one, other in zip(query, result, strict=True))
        count = int.from_bytes(differing).bit_count()
        panels = (
            ("Query", query, "accent"),
            ("Result", result, "accent"),
            (f"{count} differ", differing, "warning"),
        )
        line, width = self.fontMetrics().height(), (self.width() - 16) // 3
        with QPainter(self) as painter:
            for number, (name, code, colour) in enumerate(panels):
                area = QRect(number * (width + 8), 0, width, self.height())
                drawing.draw_text(painter, area, name, "muted")
                drawing.draw_bits(painter, area.adjusted(0, line + 3, 0, 0), code, colour)


class Preview(QFrame):
    def __init__(
        self, session: Session, main: QAction, steering: Sequence[QAction], files: Sequence[QAction]
    ) -> None:
        super().__init__()
        self.hit: Hit | None = None
        self._picture, self._bits = Picture(session), _Bits()
        self.name, self.distance = ElidedLabel(role="heading"), ElidedLabel(role="muted")
        self.facts = label(role="muted", wrap=True)
        self.captions = QPlainTextEdit(readOnly=True, placeholderText="No caption")
        self.captions.setAccessibleName("Captions")
        self.captions.setProperty("role", "bare")
        self.captions.setAcceptDrops(False)
        self.captions.setMinimumHeight(40)
        self.captions.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.captions.document().setDocumentMargin(0)
        heading = column(
            row(self.name, *map(tool_button, files), spacing=0), self.distance, self.facts, spacing=1
        )
        buttons = row(action_button(main), *map(tool_button, steering), spacing=4)
        layout = column(self._picture, heading, self.captions, self._bits, buttons, spacing=10, margin=12)
        layout.setStretch(0, 5)
        layout.setStretch(2, 3)
        self.setLayout(layout)
        self.setProperty("role", "card")
        self.setMinimumWidth(284)

    def show_hit(self, hit: Hit, query_code: bytes) -> None:
        item, self.hit = hit.item, hit
        self.name.setText(item.name)
        self.name.setToolTip(widgets.tooltip(shown(item.path or "")))
        for line, text in ((self.distance, describe(hit)), (self.facts, _facts(item))):
            line.setText(text)
            line.setVisible(bool(text))
        captions = "\n\n".join(sorted(item.captions, key=lambda caption: caption != hit.text))
        if captions != self.captions.toPlainText():  # or else it would scroll back
            self.captions.setPlainText(captions)
        self._bits.codes = query_code, hit.code
        self._bits.setVisible(bool(query_code and hit.code))
        self._bits.update()
        self._picture.setVisible(item.is_picture)
        if item.is_picture:
            self._picture.show_item(item)


def _facts(item: Item) -> str:
    when = ""
    if taken := item.taken:
        when = (
            f"{QLocale().toString(QDate(taken.year, taken.month, taken.day), 'd MMMM yyyy')}, {taken:%H:%M}"
        )
    pixels = f"{item.width}\u00a0×\u00a0{item.height}" if item.width else ""
    return "\n".join(filter(None, (when, " · ".join(filter(None, (item.camera, pixels))))))
