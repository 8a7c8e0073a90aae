"""Worth captioning next: pictures that cover the collection, to caption one after the other."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit

from spcmfh_app.gui.session import Session
from spcmfh_app.gui.tagging.rounds import PER_ROUND, Rounds
from spcmfh_app.gui.tagging.sheet import Mark
from spcmfh_app.gui.widgets import counted, label, tool_button
from spcmfh_app.library.folding import fold
from spcmfh_app.workflows import tagging
from spcmfh_app.workflows.suggestions import Suggestion, worth_captioning
from spcmfh_app.workflows.tagging import Change

_LEAD = "Each of these stands for many pictures that no caption describes yet, so its words go furthest."


class Captioning(Rounds):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Worth captioning next", _LEAD)
        self._passed: set[int] = set()
        self._captioned: set[int] = set()
        self._shown: Suggestion | None = None  # what the field is about
        self.field = QLineEdit(placeholderText="What does it show?")
        self.field.setAccessibleName("Caption")
        self.field.installEventFilter(self)
        self.sheet.setSelectionMode(self.sheet.SelectionMode.SingleSelection)
        self.sheet.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        hint = label("Enter saves and moves on. ↑ and ↓ go to another picture.", "muted", wrap=True)
        self.arrange(self.field, hint, below=(tool_button(self.undo),))
        self.field.returnPressed.connect(self._move_on)
        self.next_round()

    def next_round(self) -> None:
        self._save()
        self._passed.update(each.item.id for each in self.sheet.suggestions)
        self._wait("Choosing pictures…")
        passed = set(self._passed)
        self._fetch(lambda collection, job: worth_captioning(collection, PER_ROUND, job, passed))

    def _show_round(self, suggestions: list[Suggestion]) -> None:
        self.empty.say("No picture is left", "Each one has a caption, or was shown here.")
        super()._show_round(suggestions)
        self.field.setFocus()

    def _show_current(self) -> None:
        self._save()
        super()._show_current()
        self._shown = self.sheet.current()
        mark = self._shown and self.sheet.marks.get(self._shown.item.id)
        self.field.setText(mark.text if mark else "")

    def _save(self) -> None:
        """However the user leaves a picture, what was typed for it is kept."""
        if not (self._shown and self.field.isModified()):
            return
        self.field.setModified(False)
        ids, typed = self._shown.ids, self.field.text()
        if old := self.sheet.marks.get(ids[0]):
            self._store(lambda collection: tagging.remove_tag(collection, ids, old.text))
        if fold(typed):
            self._store(lambda collection: tagging.add_tag(collection, ids, typed))

    def _move_on(self) -> None:
        if (row := self.sheet.currentRow() + 1) < self.sheet.count():
            self.sheet.go_to(row)
        else:
            self.next_round()

    def _follow(self, change: Change) -> None:
        self.sheet.mark(change.untagged, None)
        self.sheet.mark(change.tagged, Mark(True, change.tag))
        self._captioned = self._captioned.difference(change.untagged).union(change.tagged)
        self.status.setText(
            f"{counted(len(self._captioned), 'picture')} captioned" if self._captioned else ""
        )

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent):
            return False
        if event.type() == QEvent.Type.ShortcutOverride:  # with nothing typed, Undo is for the last caption
            return event.matches(QKeySequence.StandardKey.Undo) and not self.field.isModified()
        if event.type() == QEvent.Type.KeyPress and event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            step = 1 if event.key() == Qt.Key.Key_Down else -1
            self.sheet.go_to((self.sheet.currentRow() + step) % self.sheet.count())
            return True
        return False

    def done(self, result: int) -> None:
        has_written = bool(self._captioned) or self.field.isModified()
        self._save()
        if has_written:
            session = self._session
            text = "Your captions are saved. Training learns the most from whole sentences."
            session.tell(text, [("Train", lambda: session.show("train"))])
        super().done(result)
