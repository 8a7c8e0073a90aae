"""What the window shows while no collection is open."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from spcmfh_app.gui import widgets
from spcmfh_app.gui.flows import adding, opening
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.widgets import IconLabel, button, column, frame, label, row

_RECENT = 4


class WelcomeView(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.sample = button("Try the sample", lambda: opening.open_sample(session), "primary", "play")
        cards = row(
            _card(
                "See it work",
                "Train on emoji pictures and search them. The first time, an encoder of 91 MB downloads.",
                self.sample,
            ),
            _card(
                "Use your own pictures",
                "Choose a folder, or drop one here, and type what you look for. No file is changed.",
                button("Add a folder…", lambda: adding.choose_folder(session), icon="folder"),
            ),
            spacing=14,
        )
        self._recent = row(spacing=2)
        others = row(
            button("Open a collection…", lambda: opening.choose_collection(session), "link"),
            button("Evaluate on feature files", lambda: session.show("evaluate"), "link"),
        )
        parts = (
            IconLabel("logo", 64),
            label("Find pictures by words, and words by pictures", "title"),
            label("It needs no captions, learns from yours, and runs on this computer alone.", "muted"),
            row(cards, margin=12),
            others,
            self._recent,
        )
        self.setLayout(column(None, *(row(None, part, None) for part in parts), None, spacing=10))

    def showEvent(self, event: QShowEvent) -> None:
        widgets.clear(self._recent)
        for index, folder in enumerate(self._session.recent()[:_RECENT]):
            if not index:
                self._recent.addWidget(label("Recent:", "muted"))
            name = self.fontMetrics().elidedText(Path(folder).name, Qt.TextElideMode.ElideRight, 160)
            link = button(name, partial(opening.open_collection, self._session, folder), "link")
            link.setToolTip(widgets.tooltip(folder))
            self._recent.addWidget(link)


def _card(title: str, text: str, start: QWidget) -> QWidget:
    content = column(label(title, "heading"), label(text, "muted", wrap=True), None, start, margin=18)
    card = frame(content, "card")
    card.setFixedSize(310, card.fontMetrics().height() * 6 + 76)
    return card
