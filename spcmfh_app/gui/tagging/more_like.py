"""More like these: the nearest pictures without a tag, to accept or reject by key."""

from collections.abc import Sequence

from PySide6.QtGui import QKeySequence

from spcmfh_app.gui import widgets
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.tagging.rounds import PER_ROUND, Rounds
from spcmfh_app.gui.tagging.sheet import Mark
from spcmfh_app.gui.tagging.strip import Strip
from spcmfh_app.gui.widgets import ElidedLabel, action, action_button, button, counted, row, tool_button
from spcmfh_app.jobs import Progress
from spcmfh_app.workflows import tagging
from spcmfh_app.workflows.suggestions import Suggestion, more_like
from spcmfh_app.workflows.tagging import Change

_LEAD = "Press Y where the tag fits and N where it does not. Each round learns from both."


class MoreLike(Rounds):
    def __init__(self, session: Session, tag: str) -> None:
        super().__init__(session, f"More like “{tag}”", _LEAD)
        self._tag, self._is_learning = tag, False
        self._holders: list[int] = []
        self._examples, self._count = Strip(session), ElidedLabel(role="muted")
        sheet = self.sheet
        yes = action(sheet, "Fits", lambda: self._judge(sheet.chosen(), True))
        no = action(sheet, "Does not fit", lambda: self._judge(sheet.chosen(), False))
        yes.setShortcuts([QKeySequence(key) for key in ("Y", "+")])
        no.setShortcuts([QKeySequence(key) for key in ("N", "-")])
        self._rest = (
            action(sheet, "Accept the rest", lambda: self._judge(sheet.unmarked(), True), keys="Shift+Y"),
            action(sheet, "Reject the rest", lambda: self._judge(sheet.unmarked(), False), keys="Shift+N"),
        )
        for each in (yes, no, *self._rest):
            each.setShortcutVisibleInContextMenu(True)
        verdicts = row(
            button("Fits  (Y)", yes.trigger, icon="check"),
            button("Does not fit  (N)", no.trigger, icon="close"),
        )
        self.arrange(
            verdicts,
            self._count,
            self._examples,
            below=(tool_button(self.undo), *map(action_button, self._rest)),
        )
        self.next.setDefault(True)
        self.next.setToolTip(widgets.tooltip("Learn from these answers, and show the next pictures (Enter)"))
        self._teacher.settled.connect(self._suggest)
        self._teacher.progressed.connect(self._show_progress)
        self.next_round()

    def next_round(self) -> None:
        self._is_learning = True
        self._wait("Learning from your answers…" if self.sheet.marks else "Learning the tag…")
        self._sum_up()
        self._teacher.teach_now()

    def _show_progress(self, progress: Progress) -> None:
        if self._is_learning:
            share = f"  ·  {progress.done / progress.total:.0%}" if progress.total else ""
            self.empty.text.setText(progress.stage + share)

    def _suggest(self) -> None:
        if self._is_learning and self._is_open:
            self._is_learning, tag = False, self._tag
            read = self._session.on_collection(lambda collection, _: tagging.pictures_with(collection, tag))
            self._lane.submit("holders", read, self._show_holders)
            self._fetch(lambda collection, job: more_like(collection, tag, PER_ROUND, job))

    def _show_holders(self, ids: list[int]) -> None:
        self._holders = ids
        self._examples.show_ids(ids)
        self._count.setText(f"Tagged so far: {counted(len(ids), 'picture')}")

    def _show_round(self, suggestions: list[Suggestion]) -> None:
        if self._holders:
            self.empty.say("No picture is left", "Each one has the tag, or was rejected for it.")
        else:
            self.empty.say("No picture has this tag", "Select a few that it fits, and press T.")
        super()._show_round(suggestions)
        self.sheet.setFocus()
        self._sum_up()

    def _judge(self, chosen: Sequence[Suggestion], fits: bool) -> None:
        ids, tag = [key for each in chosen for key in each.ids], self._tag
        if ids:
            self._store(
                lambda collection: (tagging.add_tag if fits else tagging.reject)(collection, ids, tag)
            )
            self.sheet.advance(chosen)

    def _follow(self, change: Change) -> None:
        self.sheet.mark([*change.untagged, *change.unrejected], None)
        self.sheet.mark(change.tagged, Mark(True, self._tag))
        self.sheet.mark(change.rejected, Mark(False, "No"))
        gone = set(change.untagged)
        self._show_holders([*change.tagged, *(key for key in self._holders if key not in gone)])
        self._sum_up()

    def _sum_up(self) -> None:
        marks, left = self.sheet.marks.values(), len(self.sheet.unmarked())
        accepted = sum(mark.fits for mark in marks)
        ending = f"{left} to go" if left else "Enter starts the next round"
        self.status.setText(
            f"{accepted} accepted  ·  {len(marks) - accepted} rejected  ·  {ending}" if marks else ""
        )
        self.undo.setEnabled(bool(self.sheet.suggestions))
        for each in self._rest:
            each.setEnabled(bool(left))
