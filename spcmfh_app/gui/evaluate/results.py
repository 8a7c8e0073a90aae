"""One evaluation's table and curves, never without their protocol."""

from itertools import product

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QButtonGroup,
    QMenu,
    QPlainTextEdit,
    QSplitter,
    QStackedWidget,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from spcmfh_app.gui.evaluate.curves import Curves
from spcmfh_app.gui.messages import Banner
from spcmfh_app.gui.widgets import ElidedLabel, button, column, combo, frame, row
from spcmfh_app.workflows.evaluate import Report

_NAMING_COLUMNS = 2  # method and bits


class Results(QWidget):
    def __init__(self, report: Report, save_menu: QMenu) -> None:
        """Later reports must be of the same evaluation."""
        super().__init__()
        self.report = report
        self._rows = list(product(report.settings.methods, report.settings.bits))
        self.status = ElidedLabel(role="muted")
        self.measure = combo("Measure", [(name, name) for name in report.measures])
        self.measure.currentIndexChanged.connect(self._fill_table)
        self.table, self.curves = self._blank_table(), Curves(report)
        self.warnings = Banner()
        self.protocol = QPlainTextEdit(readOnly=True)
        self.protocol.setAccessibleName("Protocol")
        self.protocol.setAcceptDrops(False)  # drops are the window's

        self._pages, self.tabs, segments = QStackedWidget(), QButtonGroup(self), row(spacing=0, margin=2)
        for name, page in [("Table", self.table), ("Curves", self.curves)]:
            tab = button(name, role="segment")
            tab.setCheckable(True)
            tab.setChecked(page is self.table)
            self.tabs.addButton(tab, self._pages.addWidget(page))
            segments.addWidget(tab)
        self.tabs.idClicked.connect(self._turn_to)
        save = button("Save", icon="export")
        save.setMenu(save_menu)

        body = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=10)
        body.addWidget(self._pages)
        body.addWidget(self.protocol)
        body.setSizes([2600, 1000])
        bar = row(frame(segments, "segments"), self.measure, self.status, save, spacing=10)
        bar.setStretchFactor(self.status, 1)
        layout = column(bar, self.warnings, body, spacing=10)
        layout.setStretchFactor(body, 1)
        self.setLayout(layout)

    def show_report(self, report: Report) -> None:
        self.report = report
        self._fill_table()
        self.curves.show_report(report)
        self.warnings.say("\n".join(report.warnings), warning=True)
        self.protocol.setPlainText(report.protocol)

    def selected(self) -> tuple[str, int]:
        """The method and code length of the current row."""
        return self._rows[max(self.table.currentRow(), 0)]

    def _turn_to(self, page: int) -> None:
        self._pages.setCurrentIndex(page)
        self.measure.setVisible(self._pages.currentWidget() is self.table)

    def _blank_table(self) -> QTableWidget:
        header = self.report.table(self.report.measures[0])[0]
        table = QTableWidget(len(self._rows), len(header))
        table.setAccessibleName("Results")
        table.setHorizontalHeaderLabels(header)
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        table.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        table.setTabKeyNavigation(False)
        table.setShowGrid(False)
        table.setWordWrap(False)
        table.setStyleSheet("QTableView::item { padding: 0 4px; }")
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        table.horizontalHeader().setHighlightSections(False)
        for line, place in product(range(len(self._rows)), range(len(header))):
            table.setItem(line, place, QTableWidgetItem())
        table.horizontalHeader().setDefaultAlignment(
            Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
        )
        table.horizontalHeader().setStretchLastSection(True)
        return table

    def _fill_table(self) -> None:
        report, measure = self.report, self.measure.currentData()
        means = {
            key: [report.over(*key, tasks).mean(measure) for tasks in report.columns().values()]
            for key in self._rows
        }
        for line, (key, texts) in enumerate(zip(self._rows, report.table(measure)[1:], strict=True)):
            rivals = [values for other, values in means.items() if other != key and other[1] == key[1]]
            for place, text in enumerate(texts):
                score = place - _NAMING_COLUMNS
                is_best = score >= 0 and bool(rivals) and all(means[key][score] >= r[score] for r in rivals)
                cell = self.table.item(line, place)
                assert cell
                font = cell.font()
                font.setBold(is_best)
                cell.setFont(font)
                cell.setText(text)
        for place in range(self.table.columnCount() - 1):
            self.table.resizeColumnToContents(place)
