"""`spcmfh-app`: starts the window."""

import argparse
import signal
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

from spcmfh_app.gui import system_check
from spcmfh_app.logs import start_log

if TYPE_CHECKING:
    from spcmfh_app.gui.window import MainWindow


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="spcmfh-app", description="Open the SPCMFH window.", allow_abbrev=False
    )
    parser.add_argument("collection", metavar="COLLECTION", nargs="?", help="a collection's folder")
    arguments = parser.parse_args(argv)
    if problem := system_check.problem():
        print(problem, file=sys.stderr)
        return 1

    from PySide6.QtWidgets import QApplication

    app = QApplication.instance() or QApplication(sys.argv[:1])
    window = open_window(arguments.collection)
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: (window.close(), app.quit()))
    return app.exec()


def open_window(collection: str | None) -> "MainWindow":
    """Also sets up the process around it. There must be a QApplication."""
    from PySide6.QtWidgets import QApplication

    from spcmfh_app.gui import theme
    from spcmfh_app.gui.garbage import Collector
    from spcmfh_app.gui.session import open_settings
    from spcmfh_app.gui.window import MainWindow

    start_log()
    _build_qt_classes()
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    app.setApplicationName("SPCMFH")
    theme.install(app, str(open_settings().value("appearance", "system")))
    window = MainWindow()
    sys.excepthook = lambda _kind, error, _trace: window.session.failed.emit(error, ())
    # Every call from Qt into Python waits this long for a busy worker, and a repaint makes hundreds.
    sys.setswitchinterval(0.0002)
    Collector(window)
    window.reopen(collection)
    window.show()
    window.prepare_views()
    return window


def _build_qt_classes() -> None:
    """PySide builds a class on first use, and crashes if a worker's import does so while the window does."""
    from PySide6 import QtCore, QtGui, QtSvg, QtWidgets

    for module in (QtCore, QtGui, QtSvg, QtWidgets):
        for name in dir(module):
            getattr(module, name)


if __name__ == "__main__":
    sys.exit(main())
