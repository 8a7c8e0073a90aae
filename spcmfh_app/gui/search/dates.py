"""Picking a range of days: by dragging over the collection's pictures in time, or from two calendars."""

import calendar
from bisect import bisect_right
from datetime import date
from typing import cast

from PySide6.QtCore import QDate, QRectF, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QDateEdit, QFrame, QWidget

from spcmfh_app.gui import theme
from spcmfh_app.gui.widgets import button, column, counted, label, row

Days = tuple[date, date]  # the first and the last
_MOST_BARS = 96
_MOST_MONTHS_BY_DAY = 2


def periods(first: date, last: date) -> list[Days]:
    """Days, months or years that cover a span: the shortest that leave bars wide enough to hit."""
    months = range(12 * first.year + first.month - 1, 12 * last.year + last.month)
    if len(months) <= _MOST_MONTHS_BY_DAY:
        return [(date.fromordinal(day),) * 2 for day in range(first.toordinal(), last.toordinal() + 1)]
    if len(months) > _MOST_BARS:
        return [(date(year, 1, 1), date(year, 12, 31)) for year in range(first.year, last.year + 1)]
    starts = (date(month // 12, month % 12 + 1, 1) for month in months)
    return [(start, start.replace(day=calendar.monthrange(start.year, start.month)[1])) for start in starts]


class Timeline(QWidget):
    dragged = Signal(object)  # Days
    released = Signal()

    def __init__(self, days: dict[date, int]) -> None:
        super().__init__()
        self.periods = periods(min(days), max(days))
        self._counts, starts = [0] * len(self.periods), [start for start, _ in self.periods]
        for day, count in days.items():
            self._counts[bisect_right(starts, day) - 1] += count
        self.chosen: Days = date.min, date.max
        self._anchor = 0
        self.setAccessibleName("Pictures over time")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setMinimumSize(520, 96 + self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        step, floor = self.width() / len(self.periods), self.height() - self.fontMetrics().height() - 4
        free_from = 0.0
        with QPainter(self) as painter:
            painter.setPen(theme.colour("muted"))
            for place, ((start, end), count) in enumerate(zip(self.periods, self._counts, strict=True)):
                left, is_chosen = round(place * step), start <= self.chosen[1] and end >= self.chosen[0]
                width = round((place + 1) * step) - left
                if is_chosen:
                    painter.fillRect(left, 0, width, floor, theme.colour("tint"))
                height = count and max(round((floor - 6) * (count / max(self._counts)) ** 0.5), 2)
                colour = theme.colour("accent" if is_chosen else "faint")
                painter.fillRect(left, floor - height, max(width - 1, 1), height, colour)
                text = self._tick(place)
                room = self.fontMetrics().horizontalAdvance(text)
                if text and free_from <= left <= self.width() - room:
                    painter.drawText(QRectF(left, floor + 4, room + 2, self.height()), text)
                    free_from = left + room + 10
            painter.fillRect(0, floor, self.width(), 1, theme.colour("border"))

    def _tick(self, place: int) -> str:
        start, end = self.periods[place]
        if start == end:
            return QDate(start.year, start.month, start.day).toString("d MMM")
        if start.month == 1:
            return str(start.year)
        is_short = len(self.periods) <= 14
        return QDate(start.year, start.month, 1).toString("MMM") if is_short else ""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._anchor = self._place(event)
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        first, last = sorted((self._anchor, self._place(event)))
        self.dragged.emit((self.periods[first][0], self.periods[last][1]))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.released.emit()

    def _place(self, event: QMouseEvent) -> int:
        return min(
            max(int(event.position().x() / self.width() * len(self.periods)), 0), len(self.periods) - 1
        )


class DatePicker(QFrame):
    """A popup. The results follow while it is open."""

    picked = Signal(object)  # Days

    def __init__(self, parent: QWidget, days: dict[date, int], chosen: Days | None) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setProperty("role", "popup")
        self._days = days
        self.timeline, self.count = Timeline(days), label(role="muted")
        self.first, self.last = self._field("From"), self._field("To")
        fields = row(
            self.first, label("to"), self.last, self.count, None, button("Done", self.close, "primary")
        )
        hint = label("Click or drag over the bars, or pick the days", "muted")
        self.setLayout(column(hint, self.timeline, fields, spacing=10, margin=14))
        start, end = self.timeline.periods[0][0], self.timeline.periods[-1][1]
        first, last = chosen or (start, end)
        self._show((start if first == date.min else first, end if last == date.max else last))
        self.timeline.dragged.connect(self._show)
        self.timeline.released.connect(lambda: self.picked.emit(self.timeline.chosen))

    def _field(self, name: str) -> QDateEdit:
        field = QDateEdit()
        field.setCalendarPopup(True)
        field.setDisplayFormat("yyyy-MM-dd")
        field.setKeyboardTracking(False)
        field.setAccessibleName(name)
        field.dateChanged.connect(lambda: self._take(field))
        return field

    def _take(self, edited: QDateEdit) -> None:
        first, last = (cast(date, field.date().toPython()) for field in (self.first, self.last))
        self._show((first, max(first, last)) if edited is self.first else (min(first, last), last))
        self.picked.emit(self.timeline.chosen)

    def _show(self, chosen: Days) -> None:
        self.timeline.chosen = chosen
        self.timeline.update()
        for field, day in zip((self.first, self.last), chosen, strict=True):
            with QSignalBlocker(field):
                field.setDate(QDate(day.year, day.month, day.day))
        within = sum(count for day, count in self._days.items() if chosen[0] <= day <= chosen[1])
        self.count.setText(counted(within, "picture"))
