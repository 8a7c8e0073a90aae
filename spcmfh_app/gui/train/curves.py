"""The live plots: the objective by term, the refinement's loss, and recall on held-back pairs."""

from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QWidget

from spcmfh_app.gui import theme
from spcmfh_app.gui.plots import Plot, series_colour
from spcmfh_app.gui.widgets import ElidedLabel, column, frame, label, row
from spcmfh_app.hashing.updates import FACTORISING, REFINING, TrainingStep

_ROUNDS = 11  # the axis has room for a whole run from its start
_SMALLEST = 1e-9  # a term can be 0, which a log scale cannot show


class _Legend(QWidget):
    """Beside the plot, where it hides no curve."""

    def __init__(self) -> None:
        super().__init__()
        self.names: list[str] = []
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("Distant repulsion") + 34)

    def paintEvent(self, event: QPaintEvent) -> None:
        line = self.fontMetrics().height() + 4
        with QPainter(self) as painter:
            painter.setPen(theme.colour("muted"))
            for number, name in enumerate(self.names):
                painter.fillRect(4, number * line + line // 2, 14, 3, series_colour(number))
                painter.drawText(24, number * line + 3 + self.fontMetrics().ascent(), name.capitalize())


class _Panel(QFrame):
    """One run is drawn in colour, and the runs before it faintly."""

    def __init__(self, title: str, x_label: str, series: int, *beside: QWidget) -> None:
        super().__init__()
        self.plot, self._series = Plot(title, x_label), series
        self.heading = ElidedLabel(title, "heading")
        self._hint = label("Drawn while a model trains", "muted")
        self.plot.setLayout(row(None, self._hint, None))
        self.lines: dict[str, tuple[pg.PlotDataItem, list[float], list[float]]] = {}
        self.setLayout(column(self.heading, row(self.plot, *beside), margin=12, spacing=6))
        self.setProperty("role", "card")
        self.setMinimumHeight(150)
        self.clear()

    def clear(self) -> None:
        self.plot.remove_lines()
        self.lines = {}
        self.draw()

    def add(self, x: float, values: dict[str, float]) -> None:
        if self.lines and x <= next(iter(self.lines.values()))[1][-1]:
            self._retire()
        for name, value in values.items():
            if name not in self.lines:
                line = self.plot.add_line(self._series + len(self.lines), 1.5 if self.lines else 2.5)
                self.lines[name] = line, [], []
            self.lines[name][1].append(x)
            self.lines[name][2].append(value)

    def _retire(self) -> None:
        self.draw()
        main, *terms = (line for line, _, _ in self.lines.values())
        self.plot.style_line(main, None, 1)
        for line in terms:
            self.plot.remove_line(line)
        self.lines = {}

    def draw(self) -> None:
        for line, xs, ys in self.lines.values():
            line.setData(xs, ys, symbol="o" if len(xs) == 1 else None, symbolSize=7)
        last = max((xs[-1] for _, xs, _ in self.lines.values()), default=0)
        self.plot.setXRange(0, max(last, _ROUNDS))
        self._hint.setVisible(not self.lines)
        self.plot.showGrid(y=bool(self.lines))
        for side in ("left", "bottom"):
            self.plot.getAxis(side).setStyle(showValues=bool(self.lines))


class Curves(QWidget):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._legend = _Legend()
        self.objective = _Panel(
            "Factorisation: the objective and its terms, with earlier runs in grey",
            "Iteration",
            0,
            self._legend,
        )
        self.objective.plot.setLogMode(y=True)
        self.loss = _Panel("Refinement: the loss", "Round", 0)
        self.recall = _Panel("Held-back recall, %", "Round", 2)
        self.recall.plot.setLimits(yMin=0, yMax=101, minYRange=5)
        self.recall.setToolTip("How often a held-back caption finds its picture among the first results.")
        self.setLayout(column(self.objective, frame(row(self.loss, self.recall, spacing=12)), spacing=12))

    def clear(self) -> None:
        self._legend.names = []
        self._legend.update()
        for panel in (self.objective, self.loss, self.recall):
            panel.clear()

    def add(self, steps: Sequence[object]) -> None:
        touched = set()
        for step in steps:
            if not isinstance(step, TrainingStep):
                continue
            if step.objective is not None and step.stage == FACTORISING:
                values = {"total": step.objective, **step.terms}
                self.objective.add(
                    step.iteration, {name: max(value, _SMALLEST) for name, value in values.items()}
                )
                self._legend.names = list(values)
                touched.add(self.objective)
            elif step.objective is not None and step.stage == REFINING:
                self.loss.add(step.iteration, {"loss": step.objective})
                touched.add(self.loss)
            if step.held_back_recall is not None:
                self.recall.add(step.iteration, {"recall": 100 * step.held_back_recall})
                touched.add(self.recall)
        for panel in touched:
            panel.draw()
        self._legend.update()
