"""The pictures, phrases and filters of a query, each for or against."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage, QPixmap
from PySide6.QtWidgets import QFrame, QLabel, QScrollArea

from spcmfh_app.gui import drawing, drops, widgets
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.tasks import Lane
from spcmfh_app.gui.widgets import action, frame, label, row, tool_button
from spcmfh_app.library.paths import flavour, shown
from spcmfh_app.workflows.query import Filter, Term

Chip = Term | Filter
_SIDE = 36
_FILTER_ICONS = {"date": "date", "camera": "camera", "folder": "folder", "is": "filter"}
_STATES = {"captioned": "With captions", "uncaptioned": "Without captions", "offline": "Offline"}


class Chips(QScrollArea):
    edited = Signal(object)  # the new chips
    dates_wanted = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.terms: tuple[Chip, ...] = ()
        self._pictures: dict[Term, QPixmap] = {}
        self._lane = Lane(self)  # its failures are the search's too, which reports them
        self._row = row()
        self._hint = label("Type words, or drop a picture on this row, to combine", "muted")
        self.setWidget(frame(row(self._row, self._hint, None, spacing=12)))
        self.setWidgetResizable(True)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.horizontalScrollBar().rangeChanged.connect(self._fit)
        self._fit()
        self.setAcceptDrops(True)
        self.hide()
        session.opened.connect(self._pictures.clear)

    def _fit(self) -> None:
        """Makes room for a scroll bar, and shows the newest chip."""
        bar = self.horizontalScrollBar()
        self.setFixedHeight(_SIDE + (20 if bar.maximum() else 8))
        bar.setValue(bar.maximum())

    def show_terms(self, terms: Sequence[Chip]) -> None:
        if tuple(terms) == self.terms:
            return
        self.terms = tuple(terms)
        self._pictures = {term: pixmap for term, pixmap in self._pictures.items() if term in terms}
        self._rebuild()

    def _rebuild(self) -> None:
        widgets.clear(self._row)
        for index, term in enumerate(self.terms):
            self._row.addWidget(self._chip(index, term))
        self._hint.setVisible(len(self.terms) == 1 and isinstance(self.terms[0], Term))
        self.setVisible(bool(self.terms))

    def _chip(self, index: int, term: Chip) -> QFrame:
        chip = frame(parts := row(spacing=5, margin=4), "chip")
        chip.setProperty("against", not term.wanted)
        name, in_full = _names(term)
        chip.setToolTip(widgets.tooltip(in_full))
        flipped = replace(term, wanted=not term.wanted)
        flip_text = "For. Click to turn against" if term.wanted else "Against. Click to turn for"
        flip = action(
            chip, flip_text, partial(self._replace, index, flipped), "plus" if term.wanted else "minus"
        )
        parts.addWidget(tool_button(flip))
        name = self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, 220)
        if isinstance(term, Filter):
            parts.addWidget(widgets.IconLabel(_FILTER_ICONS[term.kind], 18))
        elif term.text is None:
            parts.addWidget(self._picture(term))
        is_date = isinstance(term, Filter) and term.kind == "date"
        parts.addWidget(widgets.button(name, self.dates_wanted.emit, "link") if is_date else label(name))
        parts.addWidget(
            tool_button(action(chip, "Remove from the query", partial(self._replace, index), "close"))
        )
        return chip

    def _picture(self, term: Term) -> QLabel:
        if term not in self._pictures:
            self._pictures[term] = (
                drawing.thumbnail(self._session, term.item_id) if term.item_id else QPixmap()
            )
            if not term.item_id:
                source = term.data or term.path or ""
                self._lane.submit(
                    str(hash(term)), lambda _: drawing.read_image(source, 128), partial(self._loaded, term)
                )
        holder, ratio = QLabel(), self.devicePixelRatioF()
        pixmap = drawing.cropped(self._pictures[term], QSize(_SIDE, _SIDE) * ratio, 5 * ratio)
        pixmap.setDevicePixelRatio(ratio)
        holder.setPixmap(pixmap)
        return holder

    def _loaded(self, term: Term, image: QImage) -> None:
        self._pictures[term] = QPixmap.fromImage(image)
        self._rebuild()

    def _replace(self, index: int, *others: Chip) -> None:
        self.edited.emit((*self.terms[:index], *others, *self.terms[index + 1 :]))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if drops.picture_terms(event.mimeData()):
            drops.accept_as_copy(event)

    def dragMoveEvent(self, event: QDropEvent) -> None:
        drops.accept_as_copy(event)

    def dropEvent(self, event: QDropEvent) -> None:
        drops.accept_as_copy(event)
        self.edited.emit((*self.terms, *drops.picture_terms(event.mimeData())))


def _names(chip: Chip) -> tuple[str, str]:
    """What a chip says, and what its tooltip does."""
    if isinstance(chip, Term):
        if chip.text is None:
            return _last_part(chip.path or "Picture"), shown(chip.path or "")
        return f"“{chip.text}”" if chip.exact else chip.text, chip.text
    names = {"date": chip.value.replace("..", " – ").strip(), "folder": _last_part(chip.value)}
    name = _STATES[chip.value] if chip.kind == "is" else names.get(chip.kind, chip.value)
    return name, shown(f"{'' if chip.wanted else '-'}{chip.kind}:{chip.value}")


def _last_part(path: str) -> str:
    return shown(flavour(path).basename(path) or path)
