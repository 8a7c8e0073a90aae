"""The folders, files and tables that a collection mirrors."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QHeaderView, QPlainTextEdit, QTreeWidget, QTreeWidgetItem

from spcmfh_app.gui import dialogs, theme, widgets
from spcmfh_app.gui.collection import watcher
from spcmfh_app.gui.flows import adding, tidying
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.tasks import Lane, finish_all
from spcmfh_app.gui.widgets import button, column, frame, label, row
from spcmfh_app.library.paths import flavour, shown
from spcmfh_app.workflows.mirror.overview import Source, configure_source, list_sources

_ICONS = {"folder": "folder", "table": "text", "file": "picture"}
_PATTERN_HINT = (
    "One pattern per line, such as Screenshots or *.png. A .nomedia file leaves its folder out too."
)


class SourcesDialog(dialogs.Dialog):
    def __init__(self, session: Session) -> None:
        super().__init__(session.window, "Sources")
        self._session = session
        self._sources: list[Source] = []
        self._lane = Lane(self)
        self._lane.failed.connect(session.report)

        self.list = QTreeWidget()
        self.list.setAccessibleName("Sources")
        self.list.setHeaderLabels(["Source", "Holds", "Place"])
        self.list.setRootIsDecorated(False)
        self.list.setUniformRowHeights(True)
        self.list.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.list.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.list.setColumnWidth(0, 220)
        self.list.currentItemChanged.connect(self._show_options)

        self.folder_captions = QCheckBox("Use folder &names for pictures without a caption")
        self.patterns = QPlainTextEdit()
        self.patterns.setAccessibleName("Leave out")
        self.patterns.setTabChangesFocus(True)
        self.patterns.setFixedHeight(4 * self.fontMetrics().height() + 16)
        self.folder_captions.toggled.connect(self._enable)
        self.patterns.textChanged.connect(self._enable)
        self._options = frame(
            column(
                self.folder_captions,
                label("Leave out"),
                self.patterns,
                label(_PATTERN_HINT, "muted", wrap=True),
            )
        )
        self._apply = button("Apply", self._configure)
        self._remove = button("Remove…", self._ask_to_remove, icon="remove")
        self._relocate = button("Relocate…", self._ask_where, icon="folder")
        self.keep_current = QCheckBox(
            "&Keep collections current: rescan on opening and on return to the window"
        )
        self.keep_current.setChecked(watcher.is_on(session))
        self.keep_current.toggled.connect(lambda on: watcher.switch(session, on))

        about = "The collection mirrors these. Nothing that you do here changes or deletes a file."
        actions = row(self._remove, self._relocate, None, self._apply)
        self.lay_out(
            label(about, "muted", wrap=True),
            self.list,
            frame(column(self._options, actions, margin=12), "card"),
            self.keep_current,
            confirm="Close",
            cancel=False,
        )
        self.resize(820, 580)
        session.changed.connect(self._load)
        self._show_options()
        self._load()

    def _load(self) -> None:
        if self._session.collection:
            read = self._session.on_collection(lambda collection, _: list_sources(collection))
            self._lane.submit("sources", read, self._show)

    def _show(self, sources: list[Source]) -> None:
        before, is_edited = self._current(), self._apply.isEnabled()
        self._sources = sources
        self.list.blockSignals(True)
        self.list.clear()
        for source in sources:
            place, name = flavour(source.path).split(shown(source.path))
            line = QTreeWidgetItem(self.list, [name or place, source.state(), place])
            icon = (_ICONS[source.kind], "muted") if source.is_reachable else ("warning", "warning")
            line.setIcon(0, theme.icon(*icon))
            for index in (0, 2):
                line.setToolTip(index, widgets.tooltip(shown(source.path)))
            if self.list.currentItem() is None or (before and source.path == before.path):
                self.list.setCurrentItem(line)
        self.list.blockSignals(False)
        now = self._current()
        if not (is_edited and before and now and now.path == before.path):  # or else typing would be lost
            self._show_options()
        self._enable()

    def _current(self) -> Source | None:
        index = self.list.currentIndex().row()
        return self._sources[index] if 0 <= index < len(self._sources) else None

    def _show_options(self) -> None:
        source = self._current()
        options = source and source.options
        self.folder_captions.setChecked(bool(options and options.folder_captions))
        self.patterns.setPlainText("\n".join(options.exclude if options else ()))
        self._enable()

    def _chosen(self) -> tuple[tuple[str, ...], bool]:
        lines = (line for line in self.patterns.toPlainText().splitlines() if line.strip())
        return tuple(dict.fromkeys(lines)), self.folder_captions.isChecked()

    def _enable(self) -> None:
        source = self._current()
        options = source and source.options
        self._options.setEnabled(bool(options))
        self.patterns.setEnabled(bool(source and source.kind == "folder"))
        self._apply.setEnabled(
            bool(options and self._chosen() != (options.exclude, bool(options.folder_captions)))
        )
        self._remove.setEnabled(bool(source))
        self._relocate.setVisible(bool(source and source.kind == "folder" and not source.is_reachable))

    def _configure(self) -> None:
        if not (source := self._current()):
            return
        session, (patterns, named) = self._session, self._chosen()
        self._apply.setEnabled(False)
        task = session.start(
            "Rescanning",
            lambda collection, job: configure_source(
                collection, source.path, job, exclude=patterns, folder_captions=named
            ),
        )
        task.succeeded.connect(lambda report: adding.tell_report(session, report))
        task.failed.connect(self._enable)

    def _ask_to_remove(self) -> None:
        if not (source := self._current()):
            return
        session = self._session
        goes = "Its captions go" if source.kind == "table" else "Its items leave the collection"
        back = "Adding it again brings them back." if source.is_reachable else "It cannot be reached now."
        dialogs.ask(
            self,
            f"Remove {shown(source.path)} from the collection?",
            [("Remove", lambda: tidying.remove_paths(session, [source.path]))],
            f"{goes}, and no file is deleted. {back}",
        )

    def _ask_where(self) -> None:
        if source := self._current():
            tidying.ask_where(self._session, source.path, self)

    def accept(self) -> None:
        if self._apply.isEnabled():
            self._configure()
        super().accept()

    def done(self, result: int) -> None:
        self._session.changed.disconnect(self._load)
        finish_all(self)
        super().done(result)
