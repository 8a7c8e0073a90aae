"""The window's `--encoder`: a model with a short name, a folder, or a repository of the hub."""

import os

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from spcmfh_app.encoders.hub import REPOSITORY
from spcmfh_app.encoders.registry import TWO_TOWER_MODELS, EncoderNames
from spcmfh_app.gui import dialogs
from spcmfh_app.gui.widgets import column, label, row, tooltip
from spcmfh_app.workflows import encoders

_FOLDER, _REPOSITORY = range(2)


class EncoderPicker(QComboBox):
    """An entry's data is what `--encoder` would take, or None for no two-tower model."""

    picked = Signal()  # by the user

    def __init__(self, without: str | None = None) -> None:
        """`without` is the text of the entry for no two-tower model, if there is to be one."""
        super().__init__()
        self.setAccessibleName("Two-tower model")
        self.setToolTip("A two-tower model has learnt to match words to pictures, so it needs no captions.")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        if without:
            self.addItem(without, None)
        for name, model in TWO_TOWER_MODELS.items():
            self.addItem(f"{model.title}, for {model.languages}", name)
        self.addItem("From a folder…", _FOLDER)
        self.addItem("From Hugging Face…", _REPOSITORY)
        self.choice: str | None = self.itemData(0)
        self.activated.connect(self._activate)

    def show_choice(self, choice: str | None, title: str | None = None) -> None:
        if choice and self.findData(choice) < 0:
            text = title or (os.path.basename(choice.rstrip("/\\")) if os.path.isabs(choice) else choice)
            self.insertItem(self.count() - 2, text, choice)
        self.choice = choice
        self.setCurrentIndex(self.findData(choice) if choice else 0)

    def _activate(self) -> None:
        data = self.currentData()
        if not isinstance(data, int):
            self._pick(data)
            return
        self.show_choice(self.choice)  # until there is an answer
        if data == _FOLDER:
            dialogs.choose_folder(self.window(), "The folder of a two-tower model", self._pick)
        else:
            self._ask_for_repository()

    def _ask_for_repository(self) -> None:
        dialog, field = dialogs.Dialog(self.window(), "A model from Hugging Face"), QLineEdit()
        field.setPlaceholderText("owner/repository")
        field.setAccessibleName("Repository")
        about = "Name a repository with the ONNX files of a model such as CLIP. None of its code is run."
        confirm = dialog.lay_out(label(about, "muted", wrap=True), field, confirm="Choose")
        confirm.setEnabled(False)
        field.textChanged.connect(
            lambda text: confirm.setEnabled(bool(REPOSITORY.fullmatch(text.strip().partition("@")[0])))
        )
        dialog.accepted.connect(lambda: self._pick(field.text().strip()))
        dialog.setMinimumWidth(440)
        dialog.open()

    def _pick(self, choice: str | None) -> None:
        self.show_choice(choice)
        self.picked.emit()


class EncoderRow(QWidget):
    """A picker with its label, and below it what the choice will download."""

    def __init__(self, without: str | None = None) -> None:
        super().__init__()
        self.picker, self.cost = EncoderPicker(without), label(role="muted", wrap=True)
        line = row(label("Search by words with"), self.picker, spacing=10)
        line.setStretch(1, 1)
        self.setLayout(column(line, self.cost, spacing=4))
        self._is_picked = False
        self.picker.picked.connect(self._note_pick)

    def propose(self, choice: str | None) -> None:
        """Shows the default, unless the user has chosen."""
        if not self._is_picked:
            self.picker.show_choice(choice)
        self._describe()

    def chosen(self) -> str | EncoderNames:
        """For `use_encoder`."""
        return self.picker.choice or EncoderNames()

    def _note_pick(self) -> None:
        self._is_picked = True
        self._describe()

    def _describe(self) -> None:
        self.cost.setText(encoders.describe_choice(self.picker.choice))
        self.cost.setToolTip(tooltip(self.picker.choice or ""))
