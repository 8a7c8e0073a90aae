"""Adding, filtering, editing and removing items."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtGui import QAction, QKeySequence, QShowEvent
from PySide6.QtWidgets import QLineEdit, QStackedWidget, QWidget

from spcmfh_app.errors import InputError
from spcmfh_app.gui import theme, widgets
from spcmfh_app.gui.collection.caption_dialog import CaptionDialog
from spcmfh_app.gui.collection.sources_dialog import SourcesDialog
from spcmfh_app.gui.collection.table import ItemTable
from spcmfh_app.gui.flows import adding, models, originals, tidying
from spcmfh_app.gui.messages import Banner, EmptyState
from spcmfh_app.gui.search.engine import Engine
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.tagging.actions import caption_next, tag_actions
from spcmfh_app.gui.widgets import Handler, action, button, column, counted, label, row, tool_button
from spcmfh_app.library.items import Item
from spcmfh_app.workflows.advice import NO_CAPTIONS
from spcmfh_app.workflows.query import Term

_KINDS = (
    ("All items", "all"),
    ("Captioned", "captioned"),
    ("Uncaptioned", "uncaptioned"),
    ("Texts", "texts"),
    ("Offline", "offline"),
)


class CollectionView(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._asked = "", "all"  # the filter of the list that is shown
        self._engine = Engine(session)
        self._engine.lane.failed.connect(self._show_failure)
        self.table, self.empty, self.banner = ItemTable(session), EmptyState("collection"), Banner()
        self._stack = QStackedWidget()
        self._stack.addWidget(self.table)
        self._stack.addWidget(self.empty)
        self.filter = QLineEdit(
            placeholderText="Filter by words, date:2019, folder:…", clearButtonEnabled=True
        )
        self.filter.setAccessibleName("Filter")
        self.filter.setAcceptDrops(False)
        self.kind, self.count = widgets.combo("Kind of item", _KINDS), label(role="muted")
        self.edit = action(self.table, "Edit captions…", self._on_item(self._edit), "edit", "F2")
        self.remove = action(self.table, "Remove from the collection", self._remove, "remove", "Del")
        self.tag, untag = tag_actions(session, self.table, self.table.selected_ids)
        widgets.attach(self.table, self.tag, untag, self.edit, self.remove, *self._more_actions())

        add = button("Add", role="primary", icon="plus")
        sources = {
            "Folder…": adding.choose_folder,
            "Files…": adding.choose_files,
            "Caption table…": adding.choose_table,
        }
        add.setMenu(
            widgets.menu_of(add, [action(add, text, partial(ask, session)) for text, ask in sources.items()])
        )
        rescan = button("Rescan", lambda: adding.rescan(session), icon="rescan")
        rescan.setToolTip("Read what is new or changed, and mark what is missing")
        places = button("Sources", lambda: SourcesDialog(session).open(), icon="folder")
        places.setToolTip("See the folders and tables that the collection mirrors, and remove one")
        tools = row(
            add,
            rescan,
            places,
            self.filter,
            self.kind,
            self.count,
            tool_button(self.tag),
            tool_button(self.edit),
            tool_button(self.remove),
        )
        self.setLayout(column(tools, self.banner, self._stack, spacing=12, margin=widgets.PAGE_MARGIN))
        self.setFocusProxy(self.table)

        self.filter.textChanged.connect(self._list)
        self.kind.currentIndexChanged.connect(self._list)
        self.table.activated.connect(self.edit.trigger)
        self.table.selectionModel().selectionChanged.connect(self._enable)
        session.opened.connect(self._reset)
        session.changed.connect(self._list)
        session.task_changed.connect(self._advise)
        theme.current.changed.connect(self.table.viewport().update)
        self._enable()

    def _more_actions(self) -> list[QAction]:
        session, table = self._session, self.table
        return [
            action(table, "Find similar", self._on_item(self._find_similar), "search", "S"),
            action(
                table, "Open", self._on_item(lambda item: originals.open_original(session, item.path)), "open"
            ),
            action(
                table,
                "Show in folder",
                self._on_item(lambda item: originals.reveal(session, item.path)),
                "folder",
            ),
            action(
                table,
                "Copy path",
                self._on_item(lambda item: originals.copy_paths([item.path])),
                keys=QKeySequence.StandardKey.Copy,
            ),
        ]

    def _on_item(self, handler: Callable[[Item], object]) -> Handler:
        return lambda: (item := self.table.current_item()) and handler(item)

    def showEvent(self, event: QShowEvent) -> None:
        self._list()

    def _reset(self) -> None:
        self.table.items.show(np.empty(0, np.int64))
        self._clear_filter()

    def _clear_filter(self) -> None:
        self.filter.clear()
        self.kind.setCurrentIndex(0)

    def _list(self) -> None:
        if not (self._session.collection and self.isVisible()):
            return
        asked = self.filter.text(), self.kind.currentData()
        self._engine.matching_items(*asked, lambda ids: self._show(ids, asked))
        self._advise()

    def _show(self, ids: np.ndarray, asked: tuple[str, str]) -> None:
        if asked == self._asked:
            self.table.update_items(ids)
        else:
            self.table.items.show(ids)
            self.table.scrollToTop()
        self._asked = asked
        self.table.viewport().update()
        self.count.setText(counted(len(ids), "item"))
        self._stack.setCurrentWidget(self.table if len(ids) else self.empty)
        if asked != ("", "all"):
            self.empty.say(
                "No item matches",
                "The filter looks at captions, file names and folder names.",
                [("Show all", self._clear_filter)],
            )
        else:
            self.empty.say(
                "Add your pictures",
                "Drop a folder here. Captions are found by themselves: in tables, "
                "in files beside the pictures, and inside the pictures.",
                [("Add a folder…", lambda: adding.choose_folder(self._session))],
            )
        self._enable()

    def _show_failure(self, error: Exception) -> None:
        if isinstance(error, InputError):
            self._show(np.empty(0, np.int64), self._asked)
            self.empty.say("Cannot filter", str(error), [("Show all", self._clear_filter)])
        else:
            self._session.report(error)

    def _advise(self) -> None:
        session, counts = self._session, self._session.counts
        if not counts or (session.task and not session.reads_text):
            self.banner.hide()
        elif counts.offline:
            text = f"{counted(counts.offline, 'file')} offline, and still searchable. Has a folder moved?"
            self.banner.say(
                text,
                [
                    ("Relocate folder…", lambda: tidying.relocate(session)),
                    ("Purge…", lambda: tidying.offer_purge(session)),
                ],
                warning=True,
            )
        elif self.kind.currentData() == "uncaptioned" and counts.pictures > counts.captioned:
            text = "A few well-chosen captions teach search more than as many at random."
            self.banner.say(text, [("Worth captioning next…", lambda: caption_next(session))])
        elif session.reads_text or not counts.pictures:
            self.banner.hide()
        elif counts.captioned < 2:
            self.banner.say(NO_CAPTIONS, models.ways_to_text_search(session))
        else:
            self.banner.say(
                "Next, train a model on the captions, to search with words.",
                [("Train", lambda: session.show("train"))],
            )

    def _enable(self) -> None:
        for each in self.table.actions():
            each.setEnabled(self.table.selectionModel().hasSelection())

    def _edit(self, item: Item) -> None:
        CaptionDialog(self._session, item).open()

    def _remove(self) -> None:
        adding.remove(self._session, self.table.selected_ids())

    def _find_similar(self, item: Item) -> None:
        term = Term(path=item.path, item_id=item.id) if item.is_picture else Term(text=item.captions[0])
        self._session.search_wanted.emit([term])
