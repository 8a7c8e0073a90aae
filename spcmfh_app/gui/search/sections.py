"""The results for one target: those that hold the typed words above the others, both in view."""

from functools import partial

from PySide6.QtCore import QItemSelection, QItemSelectionModel
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from spcmfh_app.gui.search.engine import PAGE, Answer, Engine, Shown
from spcmfh_app.gui.search.hits import HitView
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.widgets import button, column, counted, frame, label, row
from spcmfh_app.workflows.query import KINDS, LITERAL, SIMILAR, Hit

_GAP = 3
_Flag = QItemSelectionModel.SelectionFlag


class _Heading(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.title, self.count, self.toggle = label(), label(role="muted"), button("", role="link")
        font = self.title.font()
        font.setBold(True)
        self.title.setFont(font)
        layout = row(self.title, self.count, None, self.toggle)
        layout.setContentsMargins(2, 0, 14, 0)
        self.setLayout(layout)
        self.setFixedHeight(self.fontMetrics().height() + 12)


class Sections(QWidget):
    def __init__(self, session: Session, engine: Engine, target: str) -> None:
        super().__init__()
        self._engine, self._target = engine, target
        self.answer: Answer | None = None
        self.views = {kind: HitView(session, target, kind) for kind in KINDS}
        self.headings = {kind: _Heading() for kind in KINDS}
        self._alone: str | None = None  # the kind that has been given all the room
        parts = (part for kind in KINDS for part in (self.headings[kind], self.views[kind]))
        self._body = frame(column(*parts, spacing=_GAP))
        self._body.setParent(self)  # outside a layout, so that its rows set no least size for the window
        self.setMinimumSize(180, 160)
        for kind, view in self.views.items():
            view.hits.more_wanted.connect(partial(self._read_more, view))
            view.stack_toggled.connect(partial(self._toggle_stack, view))
            view.grid_changed.connect(self._arrange)
            view.left.connect(partial(self._cross, kind))
            self.headings[kind].toggle.clicked.connect(lambda *_, kind=kind: self._toggle_room(kind))

    def hits(self) -> list[Hit]:
        return [hit for view in self.views.values() for hit in view.hits.hits]

    def shown(self) -> Shown:
        views = self.views.values()
        return Shown(
            {kind: view.hits.read for kind, view in self.views.items()},
            frozenset(hit.key for view in views for hit in view.selected_hits()),
            frozenset(key for view in views for key in view.hits.opened),
        )

    def show_answer(self, answer: Answer | None, *, follow: bool) -> None:
        """With `follow` it is the same query's, and the selection and the place in each list stay."""
        selected, self.answer = self.shown().selected, answer
        self._alone = self._alone if follow else None
        for kind, view in self.views.items():
            self._engine.lane.forget(self._key(view))
            content = (
                (answer.hits[kind], answer.read[kind], answer.results.count(kind)) if answer else ([], 0, 0)
            )
            if follow:
                view.follow(*content, selected)
            else:
                view.hits.show(*content)
                view.scrollToTop()
        self._label()
        self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._body.resize(self.size())
        self._arrange()

    def _label(self) -> None:
        if not self.answer:
            return
        results, noun = self.answer.results, "picture" if self._target == "images" else "text"
        titles = {LITERAL: "With your words", SIMILAR: "Similar" if results.code else "Newest first"}
        for kind, heading in self.headings.items():
            heading.title.setText(titles[kind])
            heading.count.setText(counted(results.count(kind), noun))

    def _arrange(self) -> None:
        """The upper list takes what it needs, up to half of the room."""
        filled = [kind for kind, view in self.views.items() if view.hits.hits]
        shown = [self._alone] if self._alone in filled else filled
        for kind, heading in self.headings.items():
            heading.setVisible(kind in filled)
            heading.toggle.setVisible(len(filled) > 1)
            heading.toggle.setText("Show both" if len(shown) == 1 else "Only these")
            self.views[kind].setVisible(kind in shown)
        upper, room = self.views[LITERAL], self.height() - 2 * self.headings[LITERAL].height() - 3 * _GAP
        if len(shown) > 1:
            upper.setFixedHeight(upper.height_within(room // 2))
        else:
            upper.setMinimumHeight(0)
            upper.setMaximumHeight(2**24 - 1)

    def _toggle_room(self, kind: str) -> None:
        self._alone = None if self._alone else kind
        self._arrange()

    def _cross(self, kind: str, downwards: bool, place: int) -> None:
        """The arrow keys go on from one list into the other."""
        other = self.views[SIMILAR if downwards else LITERAL]
        if other is not self.views[kind] and other.isVisible():
            last, columns = len(other.hits.hits) - 1, other.columns()
            index = other.hits.index(min(place if downwards else last - last % columns + place, last))
            other.setFocus()
            other.setCurrentIndex(index)
            other.selectionModel().select(QItemSelection(index, index), _Flag.ClearAndSelect)

    def _key(self, view: HitView) -> str:
        return f"{self._target} {view.kind}"

    def _read_more(self, view: HitView) -> None:
        if self.answer:
            page = partial(self.answer.results.page, start := view.hits.read, PAGE, view.kind)
            self._engine.read(self._key(view), page, lambda hits: view.hits.extend(hits, start + PAGE))

    def _toggle_stack(self, view: HitView, hit: Hit) -> None:
        def show(copies: list[Hit]) -> None:
            view.hits.show_copies(hit, copies)
            self._arrange()

        if hit.key in view.hits.opened:
            show([])
        elif self.answer:
            self._engine.read("copies", partial(self.answer.results.unstacked, hit), show)
