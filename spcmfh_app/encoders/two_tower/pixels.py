"""From a picture to a graph's input, as the model's files prescribe."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageOps

from spcmfh_app.encoders.two_tower.layout import Layout, Unusable, read_json
from spcmfh_app.encoders.two_tower.tower import Input, Tower

Size = tuple[int, int]  # width, height
MAX_SIDE = 4096
# What transformers and open_clip assume where a file is silent.
_CLIP_MEAN, _CLIP_DEVIATION = (0.48145466, 0.4578275, 0.40821073), (0.26862954, 0.26130258, 0.27577711)
_SIDE = 224


@dataclass(frozen=True)
class Recipe:
    size: Size  # of what the graph sees
    resized: Size | int | None  # before the centre is cut out: exactly, the shorter side, or None to pad
    resample: Image.Resampling
    scale: float
    mean: Any
    deviation: Any
    fill: Any = 0

    def fit(self, picture: Image.Image) -> Image.Image:
        if self.resized is None:
            return self._padded(picture)
        if isinstance(self.resized, int):
            width, height = (int(self.resized * side / min(picture.size)) for side in picture.size)
        else:
            width, height = self.resized
        left, top = (width - self.size[0]) // 2, (height - self.size[1]) // 2
        box = (left, top, left + self.size[0], top + self.size[1])
        if width * height <= MAX_SIDE**2 or min(left, top) < 0:
            return picture.resize((width, height), self.resample).crop(box)
        # A thin strip, enlarged whole, would fill the memory.
        x, y = picture.width / width, picture.height / height
        source = (left * x, top * y, min(box[2] * x, picture.width), min(box[3] * y, picture.height))
        return picture.resize(self.size, self.resample, source)

    def _padded(self, picture: Image.Image) -> Image.Image:
        ratio = max(picture.width / self.size[0], picture.height / self.size[1])
        width, height = (max(round(side / ratio), 1) for side in picture.size)
        left, top = (self.size[0] - width) // 2, (self.size[1] - height) // 2
        border = (left, top, self.size[0] - width - left, self.size[1] - height - top)
        return ImageOps.expand(picture.resize((width, height), self.resample), border, self.fill)


class Pixels:
    def __init__(self, folder: Path, layout: Layout, tower: Tower) -> None:
        self._input = picture_input(tower)
        shape = self._input.shape
        self._channels_last = shape[3] == 3 and shape[1] != 3
        height, width = shape[1:3] if self._channels_last else shape[2:4]
        settings = read_json(folder, layout.preprocessing)
        try:
            self.recipe = _open_clip(settings) if layout.is_open_clip else _transformers(settings)
            if width and height:
                self.recipe = _at_size(self.recipe, (width, height))
            if not 0 < min(self.recipe.size) <= max(self.recipe.size) <= MAX_SIDE:
                raise ValueError("size")
            self._mean = np.broadcast_to(np.array(self.recipe.mean, np.float32), 3)
            self._deviation = np.broadcast_to(np.array(self.recipe.deviation, np.float32), 3)
            numbers = [*self._mean, *self._deviation, self.recipe.scale]
            if not (np.isfinite(numbers).all() and self._deviation.all()):
                raise ValueError("scaling")
            self.of(Image.new("RGB", (3, 2)))
        except (KeyError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
            raise Unusable(f"{layout.preprocessing} has settings that SPCMFH cannot follow") from error

    def of(self, picture: Image.Image) -> dict[str, np.ndarray]:
        pixels = np.asarray(self.recipe.fit(picture))
        if self._input.dtype != np.uint8:  # a graph that takes bytes normalises them itself
            pixels = (pixels * np.float32(self.recipe.scale) - self._mean) / self._deviation
        return {self._input.name: pixels if self._channels_last else pixels.transpose(2, 0, 1)}


def picture_input(tower: Tower) -> Input:
    if found := [port for port in tower.inputs if len(port.shape) == 4]:
        return found[0]
    raise Unusable(f"{tower.graph} does not take whole pictures")


def _transformers(settings: dict[str, Any]) -> Recipe:
    settings = {
        key: value for key, value in settings.get("image_processor", settings).items() if value is not None
    }
    kind = str(settings.get("image_processor_type") or settings.get("feature_extractor_type") or "").lower()
    is_clip = "clip" in kind if kind else "crop_size" in settings or settings.get("do_center_crop", False)
    size = settings.get("size", settings.get("crop_size", _SIDE))
    shortest = (
        size.get("shortest_edge") if isinstance(size, dict) else size if isinstance(size, int) else None
    )
    resized: Size | int
    if settings.get("do_center_crop", is_clip):
        resized = int(shortest) if shortest else _size(size)
        seen = _size(settings.get("crop_size", shortest or size))
    else:
        seen = _size(shortest or size)
        resized = int(shortest) if shortest and isinstance(size, dict) else seen
    mean, deviation = (_CLIP_MEAN, _CLIP_DEVIATION) if is_clip else (0.5, 0.5)
    normalises = settings.get("do_normalize", True)
    return Recipe(
        seen,
        resized,
        _resampling(settings.get("resample", "bicubic")),
        float(settings.get("rescale_factor", 1 / 255)) if settings.get("do_rescale", True) else 1,
        settings.get("image_mean", mean) if normalises else 0,
        settings.get("image_std", deviation) if normalises else 1,
    )


def _open_clip(settings: dict[str, Any]) -> Recipe:
    size = _size(settings.get("size", _SIDE))
    modes: dict[str, Size | int | None] = {"shortest": max(size), "squash": size, "longest": None}
    return Recipe(
        size,
        modes[settings.get("resize_mode", "shortest")],
        _resampling(settings.get("interpolation", "bicubic")),
        1 / 255,
        settings.get("mean", _CLIP_MEAN),
        settings.get("std", _CLIP_DEVIATION),
        tuple(np.broadcast_to(settings.get("fill_color", 0), 3).tolist()),
    )


def _size(value: Any) -> Size:
    if isinstance(value, dict):
        return int(value["width"]), int(value["height"])
    height, width = np.broadcast_to(value, 2)
    return int(width), int(height)


def _resampling(value: int | str) -> Image.Resampling:
    return Image.Resampling[value.upper()] if isinstance(value, str) else Image.Resampling(value)


def _at_size(recipe: Recipe, size: Size) -> Recipe:
    """Where the graph and its settings disagree, only the graph's size can run."""
    x, y = size[0] / recipe.size[0], size[1] / recipe.size[1]
    resized = recipe.resized
    if isinstance(resized, int):
        resized = round(resized * max(x, y))
    elif resized:
        resized = round(resized[0] * x), round(resized[1] * y)
    return replace(recipe, size=size, resized=resized)
