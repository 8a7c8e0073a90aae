"""Shows the arrays of feature files, and lets the user say what each holds."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from spcmfh_app.errors import InputError
from spcmfh_app.gui.dialogs import Dialog
from spcmfh_app.gui.widgets import combo, label, tooltip
from spcmfh_app.sources.features import GROUPS, INDICES, LABELS, Assignment, FeatureFiles, Role

_IGNORE = "ignore"
_SPLITS = [("All items", "all"), ("Training", "train"), ("Queries", "query"), ("Database", "database")]
_LAYOUTS = [("Detect", ""), ("Rows", "rows"), ("Columns", "columns")]
_HINT = "Choose two or more modalities, and labels if there are any. Type a name for a further modality."


class AssignmentDialog(Dialog):
    def __init__(self, parent: QWidget, files: FeatureFiles, start: Assignment, doubt: str) -> None:
        super().__init__(parent, "Assign arrays")
        self._files = files
        self.choices: dict[str, tuple[QComboBox, QComboBox, QComboBox]] = {}
        self.problem = label(role="warning", wrap=True)
        self.confirm = self.lay_out(
            label(f"What do the arrays of {files.name} hold?", "heading", wrap=True),
            # A doubt about the shapes is shown below, where it follows the choices.
            label(_HINT if files.problem_with(start) else f"{doubt} {_HINT}".strip(), "muted", wrap=True),
            self._table(start),
            self.problem,
            confirm="Use these",
        )
        self.resize(780, 460)
        self._check()

    def assignment(self) -> Assignment:
        roles = {}
        for name, (content, split, layout) in self.choices.items():
            if _is_used(content):
                parts = (content.currentText(), split.currentData(), layout.currentData())
                roles[name] = Role.parse(":".join(filter(None, parts)))
        return roles

    def _table(self, start: Assignment) -> QTableWidget:
        table = QTableWidget(len(self._files.arrays), 5)
        table.setAccessibleName("Arrays")
        table.setHorizontalHeaderLabels(["Array", "Shape", "Holds", "Part", "Items in"])
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        table.setTabKeyNavigation(False)
        table.setShowGrid(False)
        table.setStyleSheet("QTableView::item { padding: 2px 4px; }")
        table.verticalHeader().hide()
        contents = [
            _IGNORE,
            "image",
            "text",
            *(role.content for role in start.values()),
            LABELS,
            GROUPS,
            INDICES,
        ]
        for row, array in enumerate(self._files.arrays):
            for column, text in enumerate([array.name, f"{array.extent}, {array.dtype}"]):
                cell = QTableWidgetItem(text)
                cell.setToolTip(tooltip(array.title))
                table.setItem(row, column, cell)
            role = start.get(array.name, Role(_IGNORE))
            boxes = self.choices[array.name] = (
                combo(
                    f"{array.name} holds", [(name, name) for name in dict.fromkeys(contents)], role.content
                ),
                combo(f"Part of {array.name}", _SPLITS, role.split),
                combo(f"Items of {array.name} in", _LAYOUTS, role.samples_in),
            )
            boxes[0].setEditable(True)
            for column, box in enumerate(boxes, start=2):
                box.currentTextChanged.connect(self._check)
                table.setCellWidget(row, column, box)
        header = table.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        header.setDefaultSectionSize(9 * self.fontMetrics().height())
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        header.setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 20)
        return table

    def _check(self) -> None:
        for content, *others in self.choices.values():
            for box in others:
                box.setEnabled(_is_used(content))
        try:
            problem = self._files.problem_with(self.assignment())
        except InputError as error:
            problem = str(error)
        self.problem.setText(problem or "")
        self.confirm.setEnabled(problem is None)


def _is_used(content: QComboBox) -> bool:
    return content.currentText().strip().lower() not in ("", _IGNORE)
