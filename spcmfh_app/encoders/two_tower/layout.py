"""Which files make up a model, in the layouts of Transformers.js, Optimum and Immich."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# The most exact first.
_VARIANTS = ("", "_fp16", "_quantized", "_uint8", "_int8", "_q4", "_q4f16", "_bnb4")
_MAX_SETTINGS_BYTES = 2**24


class Unusable(Exception):
    """Why some files are not a two-tower model, as a clause."""


@dataclass(frozen=True)
class Layout:
    """Paths within the model's folder. One graph may hold both towers."""

    picture_graph: str
    text_graph: str
    preprocessing: str
    tokenizer: str
    settings: tuple[str, ...]  # the optional files that are there

    @property
    def is_open_clip(self) -> bool:
        return self.preprocessing.endswith("preprocess_cfg.json")

    @property
    def graphs(self) -> list[str]:
        return list(dict.fromkeys((self.picture_graph, self.text_graph)))

    @property
    def files(self) -> list[str]:
        """All but the weights that a graph keeps beside it."""
        return [*self.settings, self.preprocessing, self.tokenizer, *self.graphs]

    def read_settings(self, folder: Path, file_name: str) -> dict[str, Any]:
        """Empty if the model has no such file."""
        name = next((name for name in self.settings if Path(name).name == file_name), None)
        return read_json(folder, name) if name else {}


def find_layout(has: Callable[[str], bool]) -> Layout:
    """Asks for as few names as it can, since each may be a request to the hub."""

    def first(names: Iterable[str]) -> str | None:
        return next(filter(has, names), None)

    def needed(*names: str) -> str:
        if found := first(names):
            return found
        raise Unusable(f"it has no {names[0]}")

    picture, text = _find_graphs(first)
    if picture.startswith("visual/"):
        preprocessing, beside = needed("visual/preprocess_cfg.json"), "textual/"
    else:
        preprocessing, beside = needed("preprocessor_config.json", "processor_config.json"), ""
    optional = ("config.json", f"{beside}tokenizer_config.json", f"{beside}special_tokens_map.json")
    return Layout(
        picture, text, preprocessing, needed(f"{beside}tokenizer.json"), tuple(filter(has, optional))
    )


def _find_graphs(first: Callable[[Iterable[str]], str | None]) -> tuple[str, str]:
    def graph(stem: str) -> str | None:
        return first(f"{stem}{variant}.onnx" for variant in _VARIANTS)

    lack = None
    for picture_stem, text_stem in (
        ("onnx/vision_model", "onnx/text_model"),
        ("visual/model", "textual/model"),
        ("vision_model", "text_model"),
    ):
        picture, text = graph(picture_stem), graph(text_stem)
        if picture and text:
            return picture, text
        if picture or text:
            tower, stem = ("text", text_stem) if picture else ("picture", picture_stem)
            lack = f"it has no {tower} tower ({stem}.onnx)"
            break
    if both := graph("onnx/model") or graph("model"):
        return both, both
    raise Unusable(lack or "it has neither onnx/vision_model.onnx nor visual/model.onnx")


def read_json(folder: Path, name: str) -> dict[str, Any]:
    try:
        with (folder / name).open("rb") as file:
            values = json.loads(file.read(_MAX_SETTINGS_BYTES))
    except (ValueError, RecursionError) as error:
        raise Unusable(f"{name} is damaged") from error
    if not isinstance(values, dict):
        raise Unusable(f"{name} is damaged")
    return {key: value for key, value in values.items() if value is not None}


def is_inside(name: str) -> bool:
    """Whether a path that a file names stays within the model's folder, on every system."""
    return not {"", ".", ".."} & set(name.split("/")) and not set("\\:\0") & set(name)
