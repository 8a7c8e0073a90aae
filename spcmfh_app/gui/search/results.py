"""The answer to a query: the lists, the limits, the preview, and what can be done with hits."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QByteArray, Qt, Signal
from PySide6.QtGui import QAction, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QSplitter, QStackedWidget

from spcmfh_app.gui import widgets
from spcmfh_app.gui.flows import originals
from spcmfh_app.gui.messages import EmptyState
from spcmfh_app.gui.search import saving
from spcmfh_app.gui.search.engine import Answer, Engine
from spcmfh_app.gui.search.hits import HitView
from spcmfh_app.gui.search.limits import Limits
from spcmfh_app.gui.search.preview import Preview
from spcmfh_app.gui.search.sections import Sections
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.tagging.actions import tag_actions
from spcmfh_app.gui.widgets import Handler, action, column, counted, frame, row
from spcmfh_app.workflows.query import Hit

_MOST_SAVED_UNASKED = 20_000


class ResultsPane(QSplitter):
    steered = Signal(object)  # a term to add to the query
    used = Signal()

    def __init__(self, session: Session, engine: Engine) -> None:
        super().__init__(Qt.Orientation.Horizontal, childrenCollapsible=False, handleWidth=8)
        self._session, self._engine = session, engine
        self.sections = {target: Sections(session, engine, target) for target in ("images", "texts")}
        self._views = [view for each in self.sections.values() for view in each.views.values()]
        self.active = self._views[0]
        self._is_updating = False
        self.limits, self.none = Limits(), EmptyState("search")
        side_by_side = row(*self.sections.values(), spacing=4)
        side_by_side.setStretch(0, 3)
        side_by_side.setStretch(1, 2)
        self._stack = QStackedWidget()
        self._stack.addWidget(frame(side_by_side))
        self._stack.addWidget(self.none)
        self.preview = self._make_preview()
        self.addWidget(frame(column(self._stack, self.limits)))
        self.addWidget(self.preview)
        self.setStretchFactor(0, 1)
        state = session.settings.value("search/splitter")
        if not (isinstance(state, QByteArray) and self.restoreState(state)):
            self.setSizes([800, 300])
        self.splitterMoved.connect(lambda: session.settings.setValue("search/splitter", self.saveState()))
        self.is_preview_wanted = True
        for view in self._views:
            view.selectionModel().currentChanged.connect(lambda *_, view=view: self._pick(view))
            view.selectionModel().selectionChanged.connect(
                lambda new, _, view=view: self._pick(view) if new else None
            )
            view.pressed.connect(lambda _, view=view: self._pick(view))
            view.doubleClicked.connect(self.open.trigger)

    def _make_preview(self) -> Preview:
        session = self._session

        def on_hit(text: str, handler: Callable[[Hit], object], icon: str, keys: str) -> QAction:
            run: Handler = lambda: (hit := self.active.current_hit()) and handler(hit)  # noqa: E731
            return action(self.active, text, run, icon, keys)

        self.similar = on_hit(
            "Find similar", lambda hit: session.search_wanted.emit([hit.as_term()]), "search", "S"
        )
        self.more = on_hit("More like this", lambda hit: self.steered.emit(hit.as_term()), "plus", "+")
        self.less = on_hit("Less like this", lambda hit: self.steered.emit(hit.as_term(False)), "minus", "-")
        self.open = on_hit(
            "Open", lambda hit: originals.open_original(session, hit.item.path), "open", "Return"
        )
        reveal = on_hit("Show in folder", lambda hit: originals.reveal(session, hit.item.path), "folder", "R")
        self.copies = on_hit(
            "Show or hide its copies", lambda hit: self.active.stack_toggled.emit(hit), "", "C"
        )
        self.copy = action(
            self.active, "Copy path", self._copy_paths, "duplicates", QKeySequence.StandardKey.Copy
        )
        self.save_table = action(self, "Save results as CSV…", partial(self._save, saving.save_table))
        self.copy_files = action(self, "Copy results to a folder…", partial(self._save, saving.copy_files))
        tag, untag = tag_actions(session, self.active, self.selected_ids)
        self.attach(self.similar, self.more, self.less, tag, untag, self.open, reveal, self.copies, self.copy)
        return Preview(session, self.similar, [self.more, self.less, tag], [self.open, reveal, self.copy])

    def attach(self, *actions: QAction) -> None:
        """Adds them to the context menu of every list, where their keys then work."""
        for view in self._views:
            widgets.attach(view, *actions)

    def hits(self, target: str = "images") -> list[Hit]:
        return self.sections[target].hits()

    def chosen_hits(self) -> list[Hit]:
        """Those that are selected, or else the one in the preview."""
        selected = [hit for view in self._views for hit in view.selected_hits()]
        return selected or [hit for hit in [self.active.current_hit()] if hit]

    def selected_ids(self) -> list[int]:
        """The items of `chosen_hits`, each picture with its copies."""
        stacks = ((hit.item.id, *(hit.copies if hit.is_picture else ())) for hit in self.chosen_hits())
        return list(dict.fromkeys(key for stack in stacks for key in stack))

    def show_answers(self, answers: dict[str, Answer], *, follow: bool = False) -> None:
        """With `follow` they answer the same query again."""
        self._is_updating, had_focus = True, self.active.hasFocus()
        for target, sections in self.sections.items():
            sections.show_answer(answers.get(target), follow=follow)
            sections.setVisible(bool(sections.hits()))
        self._is_updating = False
        filled = [view for view in self._views if view.hits.hits]
        self._stack.setCurrentIndex(0 if filled else 1)
        if filled and not (follow and self.active.hits.hits and self.active.currentIndex().isValid()):
            self.active = next((view for view in filled if view.selected_hits()), filled[0])
            if had_focus:
                self.active.setFocus()
        self.show_preview()

    def focus_first(self) -> None:
        if self.active.hits.hits:
            self.active.setFocus()
            self.active.setCurrentIndex(self.active.hits.index(max(self.active.currentIndex().row(), 0)))

    def show_preview(self) -> None:
        hit, answer = self.active.current_hit(), self.sections[self.active.target].answer
        self.preview.setVisible(bool(hit) and self.is_preview_wanted)
        self.copies.setVisible(bool(hit and hit.copies))
        if hit and answer and self.is_preview_wanted:
            self.preview.show_hit(hit, answer.results.code)

    def _pick(self, view: HitView) -> None:
        if view.currentIndex().isValid() and not self._is_updating:
            is_adding = QGuiApplication.keyboardModifiers() & Qt.KeyboardModifier.ControlModifier
            for other in self._views:
                if other is not view and not (is_adding and other.target == view.target):
                    other.clearSelection()
            self.active = view
            self.show_preview()
            self.used.emit()

    def _copy_paths(self) -> None:
        originals.copy_paths([hit.item.path or hit.text for hit in self.chosen_hits()])

    def _save(self, save: saving.Save) -> None:
        """Several selected ones; or all, if they are limited by distance or not ranked; or those loaded."""
        sections, then = self.sections[self.active.target], partial(save, self._session, self)
        if not (sections.answer and sections.hits()):
            return
        results = sections.answer.results
        is_limited = (
            self.limits.max_distance is not None if results.code else len(results) <= _MOST_SAVED_UNASKED
        )
        if len(selected := self.chosen_hits()) > 1:
            then(selected, f"the {len(selected):,} selected results")
        elif is_limited:
            what = f"the {counted(len(results), 'result')}{' within the limit' * bool(results.code)}"
            self._engine.read("all", partial(results.page, 0, len(results)), lambda hits: then(hits, what))
        else:
            then(sections.hits(), f"the first {counted(len(sections.hits()), 'result')}")
