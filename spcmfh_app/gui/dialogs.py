"""Message boxes and file choosers. None of them blocks the event loop's caller."""

import logging
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QLayout, QMessageBox, QPushButton, QWidget

from spcmfh_app.errors import DownloadError, SPCMFHError, os_error_sentence
from spcmfh_app.gui import theme
from spcmfh_app.gui.session import open_settings
from spcmfh_app.gui.widgets import Choice, button, column, literal, row
from spcmfh_app.logs import log_file

_CLASSIC = "The classic encoders need no download, but find far less. You can change encoders when you train."


def ask(
    parent: QWidget, text: str, choices: Sequence[Choice] = (), detail: str = "", icon: str = "warning"
) -> None:
    """With no choices it only tells."""
    box = QMessageBox(parent)
    box.setWindowTitle("SPCMFH")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{text}\n\n{detail}" if detail else text)
    box.setIconPixmap(theme.icon(icon, "warning").pixmap(36))
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for name, handler in choices:
        chosen = box.addButton(literal(name), QMessageBox.ButtonRole.AcceptRole)
        chosen.clicked.connect(lambda _=False, handler=handler: handler())
    box.setDefaultButton(box.addButton("Cancel" if choices else "OK", QMessageBox.ButtonRole.RejectRole))
    box.open()


def show_error(parent: QWidget, error: BaseException, choices: Sequence[Choice] = ()) -> None:
    if isinstance(error, SPCMFHError):
        text, detail = str(error), ""
        if isinstance(error, DownloadError):
            detail = "Check the connection and try again. " + (_CLASSIC if choices else "")
    elif isinstance(error, OSError):
        text, detail = os_error_sentence(error), ""
    else:
        logging.getLogger(__name__).error("Unexpected error", exc_info=error)
        text = f"Something unexpected went wrong ({type(error).__name__}: {str(error)[:300]})."
        detail = f"The details are in {log_file()}."
    # A fault in painting would otherwise open boxes without end.
    if not any(box.isVisible() and box.text().startswith(text) for box in parent.findChildren(QMessageBox)):
        ask(parent, text, choices, detail)


class Dialog(QDialog):
    """Content above, Cancel and one main button below."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

    def lay_out(self, *content: QWidget | QLayout, confirm: str, cancel: bool = True) -> QPushButton:
        main = button(confirm, self.accept, "primary")
        main.setDefault(True)
        buttons = row(None, *([button("Cancel", self.reject)] if cancel else []), main)
        self.setLayout(column(*content, buttons, spacing=12, margin=18))
        return main


def file_filter(name: str, suffixes: Iterable[str]) -> str:
    return f"{name} ({' '.join(f'*{suffix}' for suffix in sorted(suffixes))})"


def choose_folder(parent: QWidget, title: str, then: Callable[[str], object], start: str = "") -> None:
    dialog = _chooser(parent, title, start, "", QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    dialog.fileSelected.connect(then)
    dialog.open()


def choose_files(
    parent: QWidget, title: str, filters: str, then: Callable[[list[str]], object], *, many: bool = True
) -> None:
    mode = QFileDialog.FileMode.ExistingFiles if many else QFileDialog.FileMode.ExistingFile
    dialog = _chooser(parent, title, "", f"{filters};;All files (*)", mode)
    dialog.filesSelected.connect(then)
    dialog.open()


def choose_new_file(parent: QWidget, title: str, name: str, then: Callable[[Path], object]) -> None:
    """`name` is the suggested one, and gives the suffix."""
    suffix = Path(name).suffix
    dialog = _chooser(
        parent, title, "", f"{suffix[1:].upper()} files (*{suffix})", QFileDialog.FileMode.AnyFile
    )
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix)
    dialog.selectFile(name)
    dialog.fileSelected.connect(lambda path: then(Path(path)))
    dialog.open()


def _chooser(
    parent: QWidget, title: str, start: str, filters: str, mode: QFileDialog.FileMode
) -> QFileDialog:
    dialog = QFileDialog(
        parent, title, start or str(open_settings().value("browsed", str(Path.home()))), filters
    )
    dialog.accepted.connect(lambda: open_settings().setValue("browsed", dialog.directory().path()))
    dialog.setFileMode(mode)
    dialog.finished.connect(dialog.deleteLater)
    return dialog
