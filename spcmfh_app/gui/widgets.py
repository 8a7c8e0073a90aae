"""The small parts that every view is made of. Whatever text they are given stays plain text."""

import html
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QAction, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QAbstractSpinBox,
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QTableView,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from spcmfh_app.gui import theme

Handler = Callable[[], object]
Choice = tuple[str, Handler]  # a button's text, and what it does
Part = QWidget | QLayout | None  # None is a stretch
Layout = TypeVar("Layout", bound=QBoxLayout)
PAGE_MARGIN = 18
ICON_SIZE = QSize(18, 18)
_HEADING_SCALES = {"title": 1.5, "heading": 1.1}
_TOOLTIP_CHARACTERS = 600


def tooltip(text: str) -> str:
    """Qt reads a tooltip as HTML if it looks like it."""
    short = text if len(text) <= _TOOLTIP_CHARACTERS else text[:_TOOLTIP_CHARACTERS] + "…"
    return f"<qt>{html.escape(short).replace(chr(10), '<br>')}</qt>" if text else ""


def literal(text: str) -> str:
    """For buttons and menus, where & would mark a shortcut."""
    return text.replace("&", "&&")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """The roles are title, heading, muted and warning."""
    widget = QLabel(text)
    widget.setWordWrap(wrap)
    _style_label(widget, role)
    return widget


def _style_label(widget: QLabel, role: str) -> None:
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setProperty("role", role)
    if role in _HEADING_SCALES:
        font = widget.font()
        font.setPointSizeF(font.pointSizeF() * _HEADING_SCALES[role])
        font.setBold(True)
        widget.setFont(font)


class ElidedLabel(QLabel):
    """One line that never widens its layout."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__(text)
        _style_label(self, role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def paintEvent(self, event: QPaintEvent) -> None:
        shown = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideMiddle, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), shown)


class IconLabel(QWidget):
    def __init__(self, name: str, side: int, colour: str = "muted") -> None:
        super().__init__()
        self.name, self.colour = name, colour
        self.setFixedSize(side, side)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            theme.icon(self.name, self.colour).paint(painter, self.rect())


def button(text: str, handler: Handler | None = None, role: str = "", icon: str = "") -> QPushButton:
    """The roles are primary, link, page and segment."""
    widget = QPushButton(literal(text))
    widget.setProperty("role", role)
    widget.setAccessibleName(text)
    widget.setAutoDefault(False)
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if icon:
        theme.set_icon(widget, icon, {"primary": "on_fill", "link": "accent"}.get(role, "muted"))
        widget.setIconSize(ICON_SIZE)
        widget.setText(f" {widget.text()}")
    if handler:
        widget.clicked.connect(lambda: handler())
    return widget


def action(
    owner: QWidget, text: str, handler: Handler, icon: str = "", keys: str | QKeySequence.StandardKey = ""
) -> QAction:
    """Its shortcut works while `owner` is visible."""
    made = QAction(text, owner)
    made.triggered.connect(lambda: handler())
    if icon:
        theme.set_icon(made, icon)
    if isinstance(keys, QKeySequence.StandardKey):
        made.setShortcuts(keys)
    elif keys == "Del" and sys.platform == "darwin":
        # The key marked "delete" on a Mac is Qt's Backspace. The Finder removes with Command and that key.
        made.setShortcuts([QKeySequence(each) for each in ("Ctrl+Backspace", "Backspace", "Del")])
    elif keys:
        made.setShortcut(QKeySequence(keys))
    if shown := made.shortcut().toString(QKeySequence.SequenceFormat.NativeText):
        made.setToolTip(f"{made.iconText()} ({shown})")
    owner.addAction(made)
    return made


def tool_button(source: QAction) -> QToolButton:
    widget = QToolButton()
    widget.setDefaultAction(source)
    widget.setIconSize(ICON_SIZE)
    widget.setAccessibleName(source.iconText())
    return widget


def action_button(source: QAction) -> QPushButton:
    widget = button(source.iconText(), source.trigger, icon=source.property("icon_name") or "")
    widget.setToolTip(source.toolTip())
    widget.setEnabled(source.isEnabled())
    source.enabledChanged.connect(widget.setEnabled)
    return widget


def menu_of(owner: QWidget, actions: Iterable[QAction | None]) -> QMenu:
    return fill_menu(QMenu(owner), actions)


def fill_menu(menu: QMenu, actions: Iterable[QAction | None]) -> QMenu:
    """None is a separator."""
    for each in actions:
        if each:
            menu.addAction(each)
        else:
            menu.addSeparator()
    return menu


def combo(name: str, choices: Iterable[tuple[str, Any]], chosen: Any = None) -> QComboBox:
    widget = QComboBox()
    widget.setAccessibleName(name)
    offer(widget, choices)
    widget.setCurrentIndex(max(widget.findData(chosen), 0))
    return widget


def offer(box: QComboBox, choices: Iterable[tuple[str, Any]]) -> None:
    """Replaces its entries."""
    box.clear()
    for text, value in choices:
        box.addItem(text, value)


def row(*parts: Part, spacing: int = 8, margin: int = 0) -> QHBoxLayout:
    return _filled(QHBoxLayout(), parts, spacing, margin)


def column(*parts: Part, spacing: int = 8, margin: int = 0) -> QVBoxLayout:
    return _filled(QVBoxLayout(), parts, spacing, margin)


def _filled(layout: Layout, parts: Sequence[Part], spacing: int, margin: int) -> Layout:
    layout.setSpacing(spacing)
    layout.setContentsMargins(margin, margin, margin, margin)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


def frame(layout: QLayout, role: str = "") -> QFrame:
    """The roles are card, banner, bar, chip, segments and sidebar."""
    widget = QFrame()
    widget.setProperty("role", role)
    widget.setLayout(layout)
    return widget


class _WheelGuard(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Wheel:
            event.ignore()
            return True
        return False


def scrolling(content: QWidget) -> QScrollArea:
    """The wheel scrolls it. Left to the fields inside, it would change each one that passed by."""
    area = QScrollArea()
    guard = _WheelGuard(area)
    for field in (*content.findChildren(QComboBox), *content.findChildren(QAbstractSpinBox)):
        assert isinstance(field, QWidget)
        field.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        field.installEventFilter(guard)
    area.setWidgetResizable(True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area


def clear(layout: QLayout) -> None:
    while taken := layout.takeAt(0):
        if widget := taken.widget():
            widget.hide()
            widget.deleteLater()


def make_bare(view: QAbstractItemView, name: str) -> None:
    """For a view whose delegate paints cards."""
    view.setAccessibleName(name)
    view.setProperty("role", "bare")
    view.setMouseTracking(True)
    view.setTabKeyNavigation(False)
    view.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
    view.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
    view.verticalScrollBar().setSingleStep(24)
    view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
    if isinstance(view, QTableView):
        view.setShowGrid(False)
        view.horizontalHeader().hide()
        view.verticalHeader().hide()


def attach(view: QWidget, *actions: QAction) -> None:
    """They fill the view's context menu, and their keys work only while it has the focus."""
    for each in actions:
        each.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        each.setShortcutVisibleInContextMenu(True)
        view.addAction(each)
