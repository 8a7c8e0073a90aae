"""The two towers of a folder, opened and ready to run."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from spcmfh_app.encoders.two_tower.layout import Layout, Unusable
from spcmfh_app.encoders.two_tower.tokens import Tokens
from spcmfh_app.encoders.two_tower.tower import Tower
from spcmfh_app.errors import InputError, describe_os_error

if TYPE_CHECKING:
    from PIL import Image


@contextmanager
def explained(source: object) -> Iterator[None]:
    try:
        yield
    except Unusable as error:
        raise InputError(f"{source} cannot be used as a two-tower model: {error}.") from error
    except OSError as error:
        raise InputError(f"Cannot read {error.filename or source}: {describe_os_error(error)}.") from error


class PictureTower:
    def __init__(self, folder: Path, layout: Layout) -> None:
        from spcmfh_app.encoders.two_tower.pixels import Pixels

        self._tower = Tower(folder, layout.picture_graph, "picture")
        self.pixels = Pixels(folder, layout, self._tower)
        # A graph that holds both towers wants both inputs.
        self._blank = Tokens(folder, layout, self._tower).of("") if len(layout.graphs) == 1 else {}

    def __call__(self, picture: "Image.Image") -> np.ndarray:
        return self._tower.run(self._blank | self.pixels.of(picture))


class TextTower:
    def __init__(self, folder: Path, layout: Layout) -> None:
        self._tower = Tower(folder, layout.text_graph, "text")
        self.tokens = Tokens(folder, layout, self._tower)
        self._blank: dict[str, np.ndarray] = {}
        if len(layout.graphs) == 1:
            from PIL import Image

            from spcmfh_app.encoders.two_tower.pixels import Pixels

            self._blank = Pixels(folder, layout, self._tower).of(Image.new("RGB", (1, 1)))

    def __call__(self, text: str) -> np.ndarray:
        return self._tower.run(self._blank | self.tokens.of(text))
