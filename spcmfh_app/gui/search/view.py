"""The query bar and its history, above the results or a word on what to do next."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtGui import QKeySequence, QShowEvent
from PySide6.QtWidgets import QButtonGroup, QStackedWidget, QToolButton, QWidget

from spcmfh_app.errors import SPCMFHError
from spcmfh_app.gui import dialogs, widgets
from spcmfh_app.gui.messages import Banner, EmptyState
from spcmfh_app.gui.search.chips import Chips
from spcmfh_app.gui.search.engine import Answer, Engine
from spcmfh_app.gui.search.field import QueryField
from spcmfh_app.gui.search.guidance import guide
from spcmfh_app.gui.search.history import Asked, History
from spcmfh_app.gui.search.results import ResultsPane
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.widgets import action, button, column, frame, row, tool_button
from spcmfh_app.sources.pictures import PICTURE_SUFFIXES
from spcmfh_app.workflows.language import parse
from spcmfh_app.workflows.query import Term

_TARGETS = {"Pictures": ["images"], "Texts": ["texts"], "Both": ["images", "texts"]}


class SearchView(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._history, self._engine = session, History(), Engine(session)
        self._is_stale = True
        self.field, self.chips, self.banner = QueryField(), Chips(session), Banner()
        self.results, self.empty = ResultsPane(session, self._engine), EmptyState("search")
        self._stack = QStackedWidget()
        self._stack.addWidget(self.empty)
        self._stack.addWidget(self.results)
        self.setLayout(
            column(
                self._tools(), self.chips, self.banner, self._stack, spacing=10, margin=widgets.PAGE_MARGIN
            )
        )
        self.setFocusProxy(self.field)

        self.field.textEdited.connect(lambda typed: self._visit(typed=typed, draft=True))
        self.field.returnPressed.connect(self._settle)
        self.field.left.connect(self.results.focus_first)
        self.field.kept.connect(self._keep_typed)
        self.field.pasted.connect(self.ask)
        self.field.erased.connect(lambda: self._visit(chips=self.chips.terms[:-1]))
        self.field.picture_wanted.connect(self._choose_picture)
        self.chips.edited.connect(lambda terms: self._visit(chips=terms))
        self.results.steered.connect(self._keep_typed)
        self.results.used.connect(self._settle)
        limits = self.results.limits
        limits.edited.connect(
            lambda: self._visit(folder=limits.folder, max_distance=limits.max_distance, draft=True)
        )
        self._engine.lane.failed.connect(self._show_failure)
        self._engine.lane.progressed.connect(
            lambda progress: self.banner.say(f"{progress.stage}: {progress.done:,}")
        )
        session.opened.connect(self._reset)
        session.changed.connect(self._follow_changes)
        action(self, "Back to the words", self._focus_field, keys="Esc")

    def _tools(self) -> widgets.Part:
        self.back = action(self, "Back", partial(self._go, -1), "back", QKeySequence.StandardKey.Back)
        self.forward = action(
            self, "Forward", partial(self._go, 1), "forward", QKeySequence.StandardKey.Forward
        )
        self.targets = {name: button(name, self._choose_target, "segment") for name in _TARGETS}
        group = QButtonGroup(self)
        for each in self.targets.values():
            each.setCheckable(True)
            group.addButton(each)
        self.targets.get(
            str(self._session.settings.value("search/target")), self.targets["Pictures"]
        ).setChecked(True)
        self._save = action(self, "Save the results", lambda: None, "export")
        save = tool_button(self._save)
        save.setMenu(widgets.menu_of(save, [self.results.save_table, self.results.copy_files]))
        save.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        preview = action(self, "Show or hide the preview", self._toggle_preview, "panel", "Ctrl+I")
        segments = frame(row(*self.targets.values(), spacing=0, margin=2), "segments")
        steps = row(tool_button(self.back), tool_button(self.forward), spacing=0)
        return row(steps, self.field, segments, row(save, tool_button(preview), spacing=0))

    def ask(self, terms: Sequence[Term]) -> None:
        """Starts a new search. With no terms it only moves to the field."""
        if len(terms) == 1 and terms[0].text and parse(terms[0].text).terms == tuple(terms):
            self._visit(typed=terms[0].text, chips=())
        elif terms:
            self._visit(typed="", chips=tuple(terms))
        self._focus_field()

    def _focus_field(self) -> None:
        self.field.setFocus()
        self.field.selectAll()

    def _keep_typed(self, *more: Term) -> None:
        # The same thing twice is one chip, for or against as it was last asked.
        terms = {replace(term, wanted=True): term for term in (*self._history.current.query.terms, *more)}
        self._visit(typed="", chips=tuple(terms.values()))

    def _choose_picture(self) -> None:
        filters = dialogs.file_filter("Pictures", PICTURE_SUFFIXES)
        dialogs.choose_files(
            self, "Search by picture", filters, lambda paths: self.ask([Term(path=p) for p in paths])
        )

    def _choose_target(self) -> None:
        self._session.settings.setValue("search/target", self._target())
        self._run()

    def _target(self) -> str:
        return next(name for name, each in self.targets.items() if each.isChecked())

    def _toggle_preview(self) -> None:
        self.results.is_preview_wanted = not self.results.is_preview_wanted
        self.results.show_preview()

    def _settle(self) -> None:
        self._history.settle()

    def _visit(self, *, draft: bool = False, **changes: object) -> None:
        self._history.visit(replace(self._history.current, **changes), draft=draft)  # type: ignore[arg-type]
        self._run()

    def _go(self, step: int) -> None:
        self._history.go(step)
        self._run()

    def _reset(self) -> None:
        self._history, self._is_stale = History(), True
        self.results.show_answers({})
        self.results.preview.hit = None
        self._show_asked(Asked())
        self._stack.setCurrentWidget(self.empty)

    def _follow_changes(self) -> None:
        self._is_stale = True
        # While items are being added, results would jump every second.
        if self.isVisible() and not (self._session.task and self._stack.currentWidget() is self.results):
            self._run()

    def showEvent(self, event: QShowEvent) -> None:
        if self._is_stale:
            self._run()

    def _show_asked(self, asked: Asked) -> None:
        if self.field.text() != asked.typed:
            self.field.setText(asked.typed)
        self.chips.show_terms(asked.chips)
        self.results.limits.show_limits(asked.folder, asked.max_distance)
        self.back.setEnabled(self._history.can_go(-1))
        self.forward.setEnabled(self._history.can_go(1))
        for name in ("Texts", "Both"):
            self.targets[name].setEnabled(self._session.reads_text)

    def _run(self) -> None:
        session, query = self._session, self._history.current.query
        if not session.collection:
            return
        self._is_stale = False
        self._show_asked(self._history.current)
        if not session.reads_text:
            self.targets["Pictures"].setChecked(True)
        if guide(self.empty, session, query):
            self._show_empty()
            self._engine.lane.forget()
            if not session.task:
                self._engine.warm_up()
        else:
            self._engine.search(query, _TARGETS[self._target()], self._show_answers)

    def _show_empty(self) -> None:
        self.banner.hide()
        self._save.setEnabled(False)
        self._stack.setCurrentWidget(self.empty)

    def _show_answers(self, answers: dict[str, Answer]) -> None:
        first = next(iter(answers.values()))
        self.results.show_answers(answers)
        if first.results.spread:
            self.results.limits.show_spread(first.results.spread)
        if first.first_page and (path := first.first_page[0].item.path):
            self.results.limits.suggested_folder = os.path.dirname(os.path.dirname(path))
        self.banner.say(" ".join(first.results.warnings), warning=True)
        self._save.setEnabled(True)
        self._stack.setCurrentWidget(self.results)

    def _show_failure(self, error: Exception) -> None:
        if isinstance(error, SPCMFHError):
            self.empty.say("Cannot search", str(error))
            self._show_empty()
        else:
            self._session.report(error)
