"""Works the window as a person does: by clicks, keys and drops."""

from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QFileDialog, QLabel, QLineEdit


def files(*paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    return data


class Driver:
    def __init__(self, window, qtbot):
        self.window, self.session, self.qtbot, self.errors = window, window.session, qtbot, []
        self.session.failed.connect(lambda error, _: self.errors.append(error))
        window.activateWindow()

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=240_000)

    def settle(self):
        self.qtbot.wait(1)
        self.wait(lambda: self.session.is_idle)
        if not self.dialog():
            self.window.activateWindow()
            self.qtbot.wait(1)

    def dialog(self):
        return next((each for each in self.window.findChildren(QDialog)[::-1] if each.isVisible()), None)

    def click(self, name, *, within=None, settle=True):
        buttons = (within or self.dialog() or self.window.centralWidget()).findChildren(QAbstractButton)
        named = [
            each for each in buttons if each.isVisible() and each.text().replace("&", "").strip() == name
        ]
        assert named and named[-1].isEnabled(), f"no enabled button {name!r}"
        self.qtbot.mouseClick(named[-1], Qt.MouseButton.LeftButton, pos=QPoint(9, named[-1].height() // 2))
        if settle:
            self.settle()

    def go(self, page):
        self.click(page.capitalize(), within=self.window.sidebar)
        return self.window.view(page)

    def drop(self, data, on=None):
        """The drag comes from a program that would rather move than copy."""
        actions = Qt.DropAction.MoveAction | Qt.DropAction.CopyAction
        state = (actions, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier)
        target = on or self.window
        point = target.mapTo(self.window, target.rect().center())
        drop = QDropEvent(QPointF(point), *state)
        try:
            enter = QDragEnterEvent(QPointF(point), *state)
        except TypeError:  # older Qt takes only the form that newer Qt deprecates
            enter = QDragEnterEvent(point, *state)
        for event in (enter, drop):
            QApplication.sendEvent(self.window.windowHandle(), event)
        assert drop.isAccepted() and drop.dropAction() == Qt.DropAction.CopyAction
        self.settle()

    def type(self, text):
        self.qtbot.keyClicks(QApplication.focusWidget(), text)
        self.settle()

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        self.qtbot.keyClick(QApplication.focusWidget(), key, modifier)
        self.settle()

    def choose_file(self, path):
        dialog = self.dialog()
        assert isinstance(dialog, QFileDialog)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()
        self.settle()

    def hits(self, target="images"):
        return self.window.view("search").results.hits(target)

    def text(self):
        """All that the visible labels say."""
        labels = (self.dialog() or self.window).findChildren(QLabel)
        return "\n".join(label.text() for label in labels if label.isVisible())
