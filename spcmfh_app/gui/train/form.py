"""The settings of a training run."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDoubleSpinBox, QFormLayout, QSpinBox, QWidget

from spcmfh_app.encoders import registry
from spcmfh_app.encoders.registry import PICTURE_ENCODERS, TEXT_ENCODERS, EncoderNames
from spcmfh_app.gui import theme, widgets
from spcmfh_app.gui.encoder_picker import EncoderPicker
from spcmfh_app.gui.widgets import button, column, combo, frame, label
from spcmfh_app.workflows.train_settings import PAPER_DEFAULTS, TrainSettings

_BITS = (16, 32, 64, 128, 256, 512, 1024)
_SEPARATE_BITS, _TWO_TOWER_BITS = 256, 1024
_PRESETS = {
    "auto": "Tunes itself, and finds the most.",
    "paper": "The published method, with the parameters under Advanced.",
}
# The argument, its label, its least value, and what it does.
_PARAMETERS = (
    ("alpha", "Affinity α", 0, "How strongly items that are alike are pulled to the same code."),
    ("beta", "Repulsion β", 0, "How strongly items that differ are pushed apart."),
    ("mu", "Projection μ", 1e-4, "How closely the codes must follow from one picture or text alone."),
    ("gamma", "Regularisation γ", 1e-4, "Keeps the weights small. Raise it when there are few pairs."),
    ("n_neighbors", "Neighbours", 1, "How many of the most similar items count as an item's neighbours."),
    ("max_iter", "Iterations", 1, "Training ends after this many, or earlier once it has converged."),
)


class _NumberBox(QDoubleSpinBox):
    def textFromValue(self, value: float) -> str:
        return super().textFromValue(value).rstrip("0").rstrip(self.locale().decimalPoint())


class SettingsForm(QWidget):
    model_wanted = Signal(str)  # as `--encoder` names it. Answer with `set_encoders` once it is ready.

    def __init__(self, *buttons: QWidget) -> None:
        """The buttons come before Advanced, which would push them off a small screen."""
        super().__init__()
        self.bits = combo("Code length", [(f"{bits} bits", bits) for bits in _BITS], _SEPARATE_BITS)
        self.bits.setToolTip("Longer codes find more. Shorter ones take less room and search faster.")
        self.preset = combo("Preset", [(name.capitalize(), name) for name in _PRESETS])
        self._about = label(role="muted", wrap=True)
        self.advanced_button = button("Advanced", self._toggle_advanced, "link", "down")
        self.picture_encoder = combo(
            "Picture encoder", [(text, name) for name, (text, _) in PICTURE_ENCODERS.items()]
        )
        self.text_encoder = combo("Text encoder", [(text, name) for name, (text, _) in TEXT_ENCODERS.items()])
        self.picture_encoder.setToolTip("Turns a picture into numbers. A change reads every picture again.")
        self.text_encoder.setToolTip("Turns a caption into numbers. The classic ones need no download.")
        self.seed = QSpinBox(maximum=10**6)
        self.seed.setToolTip("The same seed on the same collection gives the same model.")
        self._paper = self._paper_form()
        self.two_tower = EncoderPicker("None: separate encoders")
        self.two_tower.picked.connect(self._pick_two_tower)
        self._towers: str | None = None
        self._separate = frame(
            column(
                label("Picture encoder"),
                self.picture_encoder,
                label("Text encoder"),
                self.text_encoder,
                spacing=4,
            )
        )
        general = column(label("Two-tower model"), self.two_tower, self._separate, spacing=4)
        self._advanced = frame(
            column(general, _form([("Seed", self.seed)]), label("For the paper preset", "muted"), self._paper)
        )
        self._advanced.hide()
        main = _form([("Code length", self.bits), ("Preset", self.preset)])
        self.setLayout(
            column(main, self._about, *buttons, widgets.row(self.advanced_button, None), self._advanced)
        )
        self.preset.currentIndexChanged.connect(self._follow_preset)
        self._follow_preset()

    def _paper_form(self) -> QWidget:
        self.numbers: dict[str, QSpinBox | QDoubleSpinBox] = {}
        rows: list[tuple[str, QWidget]] = []
        for name, text, least, explanation in _PARAMETERS:
            value = PAPER_DEFAULTS[name]
            if isinstance(value, int):
                self.numbers[name] = QSpinBox(minimum=int(least), maximum=10_000, value=value)
            else:
                self.numbers[name] = _NumberBox(decimals=4, minimum=least, maximum=10**5, value=value)
                self.numbers[name].setStepType(QSpinBox.StepType.AdaptiveDecimalStepType)
            self.numbers[name].setToolTip(explanation)
            rows.append((text, self.numbers[name]))
        self._repulsion = combo("What repels", [("Neighbours", "neighbors"), ("All pairs", "all_pairs")])
        self._repulsion.setToolTip("The paper's experiments use neighbours, and its formula all pairs.")
        self._kernel = combo("Hash function", [("Linear", None), ("Kernel", "rbf")])
        self._kernel.setToolTip("The paper's is linear. A kernel can bend, and makes a larger model.")
        return frame(_form([*rows, ("What repels", self._repulsion), ("Hash function", self._kernel)]))

    def _toggle_advanced(self) -> None:
        self._advanced.setVisible(self._advanced.isHidden())
        theme.set_icon(self.advanced_button, "down" if self._advanced.isHidden() else "up", "accent")

    def _follow_preset(self) -> None:
        self._about.setText(_PRESETS[self.preset.currentData()])
        self._paper.setEnabled(self.preset.currentData() == "paper")

    def lock(self, is_locked: bool) -> None:
        for part in (self.bits, self.preset, self._advanced):
            part.setEnabled(not is_locked)

    def set_encoders(self, names: EncoderNames) -> None:
        if not registry.is_two_tower(names):
            self.picture_encoder.setCurrentIndex(max(self.picture_encoder.findData(names.picture), 0))
            self.text_encoder.setCurrentIndex(max(self.text_encoder.findData(names.text), 0))
        self._show_towers(names.picture if registry.is_two_tower(names) else None)

    def _pick_two_tower(self) -> None:
        choice = self.two_tower.choice
        if choice is None or registry.is_tower(choice):
            self._show_towers(choice)
        else:
            self._show_towers(self._towers)
            self.model_wanted.emit(choice)

    def _show_towers(self, name: str | None) -> None:
        if bool(name) != bool(self._towers):
            self.bits.setCurrentIndex(self.bits.findData(_TWO_TOWER_BITS if name else _SEPARATE_BITS))
        self._towers = name
        self.two_tower.show_choice(name, name and registry.title(name))
        self._separate.setVisible(name is None)

    def encoders(self) -> EncoderNames:
        if self._towers:
            return EncoderNames(self._towers, self._towers)
        return EncoderNames(self.picture_encoder.currentData(), self.text_encoder.currentData())

    def settings(self) -> TrainSettings:
        parameters = {name: box.value() for name, box in self.numbers.items()}
        return TrainSettings(
            self.bits.currentData(),
            self.preset.currentData(),
            self.seed.value(),
            self.encoders(),
            {**parameters, "repulsion": self._repulsion.currentData(), "kernel": self._kernel.currentData()},
        )


def _form(rows: list[tuple[str, QWidget]]) -> QFormLayout:
    form = QFormLayout()
    form.setContentsMargins(0, 0, 0, 0)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for text, field in rows:
        field.setAccessibleName(text)
        name = label(text)
        name.setToolTip(field.toolTip())
        name.setMinimumWidth(name.fontMetrics().horizontalAdvance("Regularisation γ"))
        name.setMinimumHeight(field.sizeHint().height())
        form.addRow(name, field)
    return form
