"""The preview of what adding will do, with a chooser for the columns of a caption table."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QTreeWidget, QTreeWidgetItem

from spcmfh_app.encoders.registry import EncoderNames
from spcmfh_app.errors import SPCMFHError
from spcmfh_app.gui import dialogs, widgets
from spcmfh_app.gui.encoder_picker import EncoderRow
from spcmfh_app.gui.messages import Banner
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.tasks import Lane, finish_all
from spcmfh_app.gui.widgets import column, combo, counted, frame, label, row
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.sources.found import CaptionTable, Skipped, Survey, TableChoice
from spcmfh_app.sources.metadata import read_metadata, settle_captions
from spcmfh_app.sources.reading import printable
from spcmfh_app.workflows.encoders import due_default
from spcmfh_app.workflows.mirror import AddOptions, AddPlan, plan_add

_PREVIEW_ROWS = 60
_ENCODINGS = {
    "UTF-8": "utf-8",
    "Western European": "cp1252",
    "Central European": "cp1250",
    "Cyrillic": "cp1251",
    "Greek": "cp1253",
    "Turkish": "cp1254",
    "Hebrew": "cp1255",
    "Arabic": "cp1256",
    "Baltic": "cp1257",
    "Japanese": "cp932",
    "Chinese, simplified": "gb18030",
    "Chinese, traditional": "big5",
    "Korean": "cp949",
    "Mac Roman": "mac_roman",
}
_Rows = list[tuple[str, str]]
_Loose = tuple[_Rows, list[Skipped]]  # the captions beside the first pictures, and the files in doubt
_Answer = tuple[AddPlan, _Loose, str | None]


class AddDialog(dialogs.Dialog):
    def __init__(
        self,
        session: Session,
        sources: Sequence[str],
        then: Callable[[AddPlan, str | EncoderNames | None], object],
    ) -> None:
        """`then` also gets the encoders that were chosen, if the collection is new."""
        super().__init__(session.window, "Add to the collection")
        self._session, self._sources, self._then = session, sources, then
        self._options = AddOptions()
        self.plan: AddPlan | None = None
        self._lane = Lane(self)
        self._lane.failed.connect(self._show_failure)

        self.headline, self.summary = label(role="title"), label(role="muted", wrap=True)
        self.use_captions = QCheckBox("Use the &captions that come with the pictures")
        self.use_captions.setChecked(True)
        self.use_captions.toggled.connect(lambda on: self._plan(replace(self._options, use_captions=on)))
        self.tables, self.encoding = combo("Caption table", []), combo("Text encoding", [])
        self.picture_column, self.caption_column = combo("Picture column", []), combo("Caption column", [])
        self.tables.activated.connect(self._show_table)
        boxes = (self.tables, self.picture_column, self.caption_column, self.encoding)
        for box in boxes:
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        for box in boxes[1:]:
            box.activated.connect(self._choose)
        self._chooser = frame(row(*(column(label(b.accessibleName(), "muted"), b, spacing=3) for b in boxes)))
        self._chooser.hide()
        self.loose_encoding = combo("Encoding of the caption files", [("Detect", None), *_ENCODINGS.items()])
        self.loose_encoding.activated.connect(
            lambda: self._plan(replace(self._options, encoding=self.loose_encoding.currentData()))
        )
        self._loose_chooser = frame(
            row(label(self.loose_encoding.accessibleName(), "muted"), self.loose_encoding, None)
        )
        self._loose_chooser.hide()
        self.problem = Banner()
        self.preview = QTreeWidget()
        self.preview.setAccessibleName("Matched captions")
        self.preview.setHeaderLabels(["File", "Caption"])
        self.preview.setRootIsDecorated(False)
        self.preview.setColumnWidth(0, 240)
        self.preview.setSelectionMode(QTreeWidget.SelectionMode.NoSelection)
        self.preview.setTextElideMode(Qt.TextElideMode.ElideRight)
        self.encoder = EncoderRow("A model that I train on my captions")
        self.encoder.hide()
        heading = column(self.headline, self.summary, spacing=2)
        self.add_button = self.lay_out(
            heading,
            self.use_captions,
            self._chooser,
            self._loose_chooser,
            self.problem,
            self.preview,
            self.encoder,
            confirm="Add",
        )
        self.resize(780, 540)
        self._plan(self._options)

    def _plan(self, options: AddOptions) -> None:
        sources = self._sources

        def look(collection: Collection, job: Job) -> _Answer:
            plan = plan_add(collection, sources, options, job)
            return (
                plan,
                _loose_captions(plan.found),
                due_default(collection, plan.found, options.use_captions, job),
            )

        self._options = options
        self.headline.setText("Looking…")
        self.add_button.setEnabled(False)
        self._lane.submit("plan", self._session.on_collection(look), self._show_plan)

    def _show_failure(self, error: Exception) -> None:
        self.headline.setText("This cannot be added")
        if isinstance(error, SPCMFHError):
            self.problem.say(str(error), warning=True)
        else:
            dialogs.show_error(self, error)

    def _show_plan(self, answer: _Answer) -> None:
        self.plan, (self._loose, self._in_doubt), default = answer
        found, collection = self.plan.found, self._session.collection
        self.encoder.propose(default)
        self.encoder.setVisible(bool(found.pictures and collection and not collection.models.has_encoders()))
        self.headline.setText(_headline(found))
        self.summary.setText(_summary(found, self._options.use_captions))
        doubtful = next((index for index, table in enumerate(found.tables) if table.doubt), 0)
        chosen = self.tables.currentData()
        widgets.offer(self.tables, ((_shown_name(table.path), table.path) for table in found.tables))
        self.tables.setCurrentIndex(max(self.tables.findData(chosen), 0) if chosen else doubtful)
        self._chooser.setVisible(bool(found.tables))
        self._loose_chooser.setVisible(bool(self._in_doubt or self._options.encoding))
        self._show_table()
        usable = any(not table.doubt and (table.captions or table.texts) for table in found.tables)
        self.add_button.setEnabled(bool(found.pictures or found.texts or usable))

    def _show_table(self) -> None:
        assert self.plan
        tables, rows = self.plan.found.tables, self._loose
        self.problem.hide()
        if self._in_doubt:
            files = counted(len(self._in_doubt), "caption file")
            self.problem.say(
                f"Choose an encoding, or {files} that could read in several ways will be skipped.",
                warning=True,
            )
        if tables:
            table = tables[self.tables.currentIndex()]
            self._fill_chooser(table)
            rows = _table_rows(table)
            if table.doubt:
                advice = "Until you choose, this table is left out."
                self.problem.say(f"{table.doubt} {advice}", [("It looks right", self._choose)], warning=True)
            elif table.unmatched:
                first, rest = table.unmatched[0], counted(len(table.unmatched), "row")
                self.problem.say(
                    f"{rest} not matched, such as line {first.line}, {first.name}: {first.reason}."
                )
        self.preview.clear()
        for name, caption in rows:
            line = QTreeWidgetItem(self.preview, [name, " ".join(caption[:300].split())])
            line.setToolTip(1, widgets.tooltip(caption))

    def _fill_chooser(self, table: CaptionTable) -> None:
        choice = table.choice or TableChoice()
        columns = [(name, name) for name in table.columns]
        captions: list[tuple[str, object]] = [(name, (name,)) for name in table.columns]
        if len(choice.caption_columns) > 1:
            captions.insert(0, (", ".join(choice.caption_columns), choice.caption_columns))
        encodings = list(_ENCODINGS.items())
        if table.encoding not in _ENCODINGS.values():
            encodings.insert(0, (table.encoding, table.encoding))
        self._offered: dict[QComboBox, Sequence[tuple[str, object]]] = {
            self.picture_column: [*columns, ("None: rows are texts", "")] if columns else [],
            self.caption_column: captions,
            self.encoding: encodings,
        }
        current = (choice.picture_column or "", choice.caption_columns, table.encoding)
        for (box, offered), value in zip(self._offered.items(), current, strict=True):
            box.clear()
            box.addItems([name for name, _ in offered])
            box.setEnabled(bool(offered))
            box.setCurrentIndex(next((i for i, (_, own) in enumerate(offered) if own == value), 0))

    def _choose(self) -> None:
        values: list = [
            offered[box.currentIndex()][1] if offered else None for box, offered in self._offered.items()
        ]
        choice = TableChoice(values[0], values[1] or (), values[2])
        self._plan(
            replace(self._options, choices={**self._options.choices, self.tables.currentData(): choice})
        )

    def done(self, result: int) -> None:
        finish_all(self)
        super().done(result)
        if result and self.plan:
            self._then(self.plan, None if self.encoder.isHidden() else self.encoder.chosen())


def _headline(found: Survey) -> str:
    texts = len(found.texts) + sum(len(table.texts) for table in found.tables)
    parts = [
        counted(count, noun) for count, noun in ((len(found.pictures), "picture"), (texts, "text")) if count
    ]
    return " and ".join(parts) or ("Captions" if found.tables else "No pictures or texts here")


def _summary(found: Survey, use_captions: bool) -> str:
    described = {path for table in found.tables if not table.doubt for path in table.captions}
    beside = sum(bool(picture.sidecars) for picture in found.pictures)
    lines = [
        described and f"Tables give captions for {counted(len(described), 'picture')}.",
        beside and f"Caption files lie beside {counted(beside, 'picture')}.",
        use_captions
        and found.pictures
        and "Descriptions and keywords inside pictures are read as they are added.",
        found.skipped and f"{counted(len(found.skipped), 'file')} will be skipped, and listed afterwards.",
        *found.notes[:2],
    ]
    return " ".join(str(line) for line in lines if line)


def _table_rows(table: CaptionTable) -> _Rows:
    rows = ((_shown_name(path), text) for path, texts in table.captions.items() for text in texts)
    return list(islice(rows, _PREVIEW_ROWS)) or [("", text) for text in table.texts[:_PREVIEW_ROWS]]


def _loose_captions(found: Survey) -> _Loose:
    first = found.pictures[:_PREVIEW_ROWS]
    settled = settle_captions({picture.path: read_metadata(picture, b"").wording for picture in first})
    rows = [(_shown_name(path), " · ".join(each.sidecar)) for path, each in settled.items()]
    return rows, [skipped for each in settled.values() for skipped in each.skipped]


def _shown_name(path: str) -> str:
    return printable(os.path.basename(path))
