"""What the dialogs that go through pictures share: a sheet per round, beside the current picture."""

from collections.abc import Callable

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QLayout, QStackedWidget, QWidget

from spcmfh_app.errors import SPCMFHError
from spcmfh_app.gui import dialogs
from spcmfh_app.gui.messages import EmptyState
from spcmfh_app.gui.search.preview import Picture
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.tagging.sheet import COLUMNS, ROWS, Sheet
from spcmfh_app.gui.tagging.teacher import teacher_of
from spcmfh_app.gui.tasks import Lane, finish_all
from spcmfh_app.gui.widgets import ElidedLabel, action, button, column, frame, label, row
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows.suggestions import Suggestion
from spcmfh_app.workflows.tagging import Change

PER_ROUND = COLUMNS * ROWS


class Rounds(dialogs.Dialog):
    """Every answer is stored at once, so there is nothing to confirm or to cancel."""

    def __init__(self, session: Session, title: str, lead: str) -> None:
        super().__init__(session.window, title)
        self._session, self._teacher = session, teacher_of(session)
        self._floor = self._teacher.depth
        self._is_open = True
        self._lane = Lane(self)
        self._lane.failed.connect(self._fail)
        self._heading = column(ElidedLabel(title, "title"), label(lead, "muted", wrap=True), spacing=2)
        self.sheet, self.empty = Sheet(session, title), EmptyState("tag")
        self._picture, self._name = Picture(session), ElidedLabel(role="muted")
        self._stack = QStackedWidget()
        self.status = ElidedLabel(role="muted")
        self.next = button("Next round", self.next_round, "primary")
        self.undo = action(self, "Undo", self._undo, "undo", QKeySequence.StandardKey.Undo)
        self.sheet.currentRowChanged.connect(self._show_current)
        self.resize(session.window.size().boundedTo(session.window.screen().availableSize()) * 0.88)

    def arrange(self, *beside: QWidget | QLayout, below: tuple[QWidget, ...] = ()) -> None:
        card = column(self._picture, self._name, *beside, spacing=10, margin=12)
        card.setStretch(0, 1)
        work = row(self.sheet, frame(card, "card"), spacing=10)
        work.setStretch(0, 2)
        work.setStretch(1, 1)
        self._stack.addWidget(self.empty)
        self._stack.addWidget(frame(work))
        footer = row(self.status, *below, button("Done", self.reject), self.next)
        footer.setStretch(0, 1)
        layout = column(self._heading, self._stack, footer, spacing=12, margin=18)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def next_round(self) -> None:
        raise NotImplementedError

    def _follow(self, change: Change) -> None:
        """Marks the sheet as the change has left the pictures."""
        raise NotImplementedError

    def _show_round(self, suggestions: list[Suggestion]) -> None:
        self._floor = self._teacher.depth
        self.sheet.show_suggestions(suggestions)
        self._stack.setCurrentIndex(1 if suggestions else 0)
        self.next.setEnabled(bool(suggestions))

    def _wait(self, title: str, text: str = "This takes a few seconds.") -> None:
        self.sheet.show_suggestions([])
        self.empty.say(title, text)
        self._stack.setCurrentWidget(self.empty)
        self.next.setEnabled(False)

    def _fetch(self, suggest: Callable[[Collection, Job], list[Suggestion]]) -> None:
        self._lane.submit("round", self._session.on_collection(suggest), self._show_round)

    def _fail(self, error: Exception) -> None:
        if isinstance(error, SPCMFHError):
            self.empty.say("Cannot go on", str(error), [("Try again", self.next_round)])
        else:
            self._session.report(error)

    def _store(self, work: Callable[[Collection], Change]) -> None:
        self._teacher.change(work, lambda change: self._follow(change) if self._is_open else None)

    def _undo(self) -> None:
        def show(change: Change) -> None:
            if self._is_open:
                self._follow(change)
                self.sheet.go_to_first_of(change.ids)
                self._show_current()

        if self.sheet.suggestions:
            self._teacher.undo(show, self._floor)

    def _show_current(self) -> None:
        if current := self.sheet.current():
            self._picture.show_item(current.item)
            self._name.setText(current.item.name)

    def done(self, result: int) -> None:
        self._is_open = False
        finish_all(self)
        self._teacher.teach_now()
        super().done(result)
