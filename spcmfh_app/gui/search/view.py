"""The query bar and its history, above the results or a word on what to do next."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtGui import QGuiApplication, QKeySequence, QShowEvent
from PySide6.QtWidgets import QApplication, QButtonGroup, QStackedWidget, QToolButton, QWidget

from spcmfh_app.errors import InputError, SPCMFHError
from spcmfh_app.gui import dialogs, widgets
from spcmfh_app.gui.flows.encoders import remedies
from spcmfh_app.gui.messages import Banner, EmptyState
from spcmfh_app.gui.search import guidance
from spcmfh_app.gui.search.chips import Chip, Chips
from spcmfh_app.gui.search.engine import Answer, Engine, Shown
from spcmfh_app.gui.search.field import QueryField
from spcmfh_app.gui.search.filter_button import FilterButton
from spcmfh_app.gui.search.history import Asked, History
from spcmfh_app.gui.search.results import ResultsPane
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.widgets import action, button, column, frame, row, tool_button
from spcmfh_app.sources.pictures import PICTURE_SUFFIXES
from spcmfh_app.workflows.language import parse, split_off_filters
from spcmfh_app.workflows.query import Filter, Query, Term

_TARGETS = {"Pictures": ["images"], "Texts": ["texts"], "Both": ["images", "texts"]}
_FOLLOW_MILLISECONDS = 2000  # while a job keeps changing the collection


class SearchView(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._history, self._engine = session, History(), Engine(session)
        self._is_stale = True
        self._answered: tuple[Query, str] | None = None  # the query and the target whose results are shown
        self._pause = QTimer(self, singleShot=True, interval=_FOLLOW_MILLISECONDS)
        self._pause.timeout.connect(self._follow)
        self.filter = FilterButton(session, self._engine)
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

        self.field.textEdited.connect(self._take_typed)
        self.field.returnPressed.connect(self._make_filter_chips)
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
        limits.edited.connect(lambda: self._visit(max_distance=limits.max_distance, draft=True))
        limits.reorder.setChecked(session.settings.value("search/reorder") in (True, "true"))
        limits.reorder.toggled.connect(self._choose_order)
        self.filter.chosen.connect(self._use_filter)
        self.chips.dates_wanted.connect(self.filter.pick_dates)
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
        return row(steps, self.field, self.filter, segments, row(save, tool_button(preview), spacing=0))

    def ask(self, terms: Sequence[Term]) -> None:
        """Starts a new search under the filters in use. With no terms it only moves to the field."""
        filters = self._history.current.filters
        if len(terms) == 1 and terms[0].text and _reads_as(terms[0].text, Query(tuple(terms))):
            self._visit(typed=terms[0].text, chips=filters)
        elif terms:
            self._visit(typed="", chips=(*filters, *terms))
        self._focus_field()

    def _focus_field(self) -> None:
        self.field.setFocus()
        self.field.selectAll()

    def _take_typed(self, typed: str) -> None:
        self._history.visit(replace(self._history.current, typed=typed), draft=True)
        if not (
            typed.endswith(" ") and self.field.cursorPosition() == len(typed) and self._make_filter_chips()
        ):
            self._run()

    def _make_filter_chips(self) -> bool:
        asked = self._history.current
        try:
            rest, filters = split_off_filters(asked.typed)
        except InputError:
            return False  # the search says what is wrong
        if filters:
            self._visit(typed=rest and f"{rest} ", chips=_distinct((*asked.chips, *filters)), draft=True)
        return bool(filters)

    def _use_filter(self, new: Filter) -> None:
        chips = self._history.current.chips
        others = (chip for chip in chips if not (isinstance(chip, Filter) and chip.kind == new.kind))
        self._visit(chips=(*others, new))

    def _keep_typed(self, *more: Term) -> None:
        asked = self._history.current
        with suppress(InputError):  # the search has said what is wrong
            typed = parse(asked.typed)
            self._visit(typed="", chips=_distinct((*asked.chips, *typed.filters, *typed.terms, *more)))

    def _choose_picture(self) -> None:
        filters = dialogs.file_filter("Pictures", PICTURE_SUFFIXES)
        dialogs.choose_files(
            self, "Search by picture", filters, lambda paths: self.ask([Term(path=p) for p in paths])
        )

    def _choose_target(self) -> None:
        self._session.settings.setValue("search/target", self._target())
        self._run()

    def _choose_order(self, reorder: bool) -> None:
        self._session.settings.setValue("search/reorder", reorder)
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
        self._pause.stop()
        self.results.show_answers({})
        self._show_asked(Asked())
        self.empty.say("", "Opening…")
        self._show_empty()

    def _follow_changes(self) -> None:
        self._is_stale = True
        if not (self._pause.isActive() and self._session.task and self.results.hits()):
            self._follow()

    def _follow(self) -> None:
        if not (self._is_stale and self.isVisible()):
            return
        self._pause.start()
        # Results hold still under a pressed button or an open menu.
        if not (self._answered and (QGuiApplication.mouseButtons() or QApplication.activePopupWidget())):
            self._run()

    def showEvent(self, event: QShowEvent) -> None:
        if self._is_stale:
            self._run()

    def _show_asked(self, asked: Asked) -> None:
        if self.field.text() != asked.typed:
            self.field.setText(asked.typed)
        self.chips.show_terms(asked.chips)
        self.filter.filters = asked.filters
        self.results.limits.show_limit(asked.max_distance)
        self.back.setEnabled(self._history.can_go(-1))
        self.forward.setEnabled(self._history.can_go(1))

    def _run(self) -> None:
        if not self._session.collection:
            return
        self._is_stale = False
        self._show_asked(self._history.current)
        self._engine.lane.forget("search")
        try:
            query = replace(self._history.current.query, reorder=self.results.limits.reorder.isChecked())
        except InputError as error:
            self._show_failure(error)
            return
        if guidance.stops(self.empty, self._session, query):
            self._show_empty()
            return
        asked = query, self._target() if self._can_find_texts(query) else "Pictures"
        sections = self.results.sections
        shown = {
            name: sections[name].shown() if asked == self._answered else Shown()
            for name in _TARGETS[asked[1]]
        }
        self._engine.lane.forget("warm")
        self._engine.search(query, shown, partial(self._show_answers, asked))
        if not (query.terms or self._session.task):
            self._engine.warm_up()

    def _can_find_texts(self, query: Query) -> bool:
        """A blank page is for browsing pictures, and only a model leads from a picture to texts."""
        counts = self._session.counts
        if not query.terms:
            return bool(counts and not counts.pictures)
        return self._session.reads_text or all(term.text for term in query.terms)

    def _show_empty(self) -> None:
        self._answered = None
        self.banner.hide()
        self._save.setEnabled(False)
        self._stack.setCurrentWidget(self.empty)

    def _show_answers(self, asked: tuple[Query, str], answers: dict[str, Answer]) -> None:
        query, first = asked[0], next(iter(answers.values())).results
        is_found = any(len(answer.results) for answer in answers.values())
        if is_found:
            guidance.advise(self.banner, self._session, query, first.warnings)
        else:
            self.banner.hide()
            guidance.explain_none(self.results.none, self._session, query, first.warnings)
        self.results.limits.show_spread(first.spread)
        self.results.show_answers(answers, follow=asked == self._answered)
        self._answered = asked
        self._save.setEnabled(is_found)
        self._stack.setCurrentWidget(self.results)

    def _show_failure(self, error: Exception) -> None:
        if isinstance(error, SPCMFHError):
            self.empty.say("Cannot search", str(error), remedies(self._session, error))
            self._show_empty()
        else:
            self._session.report(error)


def _distinct(chips: Sequence[Chip]) -> tuple[Chip, ...]:
    """The same thing twice is one chip, for or against as it was last asked."""
    return tuple({replace(chip, wanted=True): chip for chip in chips}.values())


def _reads_as(typed: str, query: Query) -> bool:
    try:
        return parse(typed) == query
    except InputError:
        return False
