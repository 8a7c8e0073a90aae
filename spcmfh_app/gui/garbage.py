"""Collects garbage on the window's thread alone: a worker that did so could destroy a widget."""

import gc

from PySide6.QtCore import QObject, QTimer

_YOUNG_OBJECTS = 2000


class Collector(QObject):
    """New objects are looked at often. A pass over all, most of them modules, takes 0.1 s and is rare."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        gc.disable()
        self.young = QTimer(self, interval=100)
        self.young.timeout.connect(_collect_young)
        self.everything = QTimer(self, interval=300_000)
        self.everything.timeout.connect(lambda: gc.collect())
        self.young.start()
        self.everything.start()


def _collect_young() -> None:
    if gc.get_count()[0] > _YOUNG_OBJECTS:
        gc.collect(1)
