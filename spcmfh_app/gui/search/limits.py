"""The strip below ranked results, which limits them by distance and re-orders them."""

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QSpinBox, QWidget

from spcmfh_app.gui.search.histogram import Histogram
from spcmfh_app.gui.widgets import action, row, tool_button
from spcmfh_app.workflows.ranking import Spread


class Limits(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.histogram = Histogram()
        self.distance = QSpinBox(minimum=-1, maximum=4096, value=-1, prefix="Within ")
        self.distance.setSpecialValueText("Any distance")
        self.distance.setAccessibleName("Greatest distance")
        self.distance.setKeyboardTracking(False)
        self.lift = action(self, "Lift the limit", lambda: self.distance.setValue(-1), "close")
        self.reorder = QCheckBox("Finer order")
        self.reorder.setToolTip(
            "Re-order the nearest 300 by their stored vectors, which say more than their codes"
        )
        self.setLayout(row(self.histogram, self.distance, tool_button(self.lift), self.reorder))
        self.histogram.limit_chosen.connect(self.distance.setValue)
        self.distance.valueChanged.connect(self.edited)
        self.show_limit(None)

    @property
    def max_distance(self) -> int | None:
        return self.distance.value() if self.distance.value() >= 0 else None

    def show_limit(self, max_distance: int | None) -> None:
        if max_distance != self.max_distance:  # or else a number that is being typed would be lost
            with QSignalBlocker(self.distance):
                self.distance.setValue(-1 if max_distance is None else max_distance)
        self.lift.setEnabled(max_distance is not None)

    def show_spread(self, spread: Spread | None) -> None:
        """None where nothing was ranked."""
        self.setVisible(spread is not None)
        if spread:
            self.histogram.show_spread(spread, self.max_distance)
