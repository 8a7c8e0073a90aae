"""An uncaptioned collection in which any encoder can learn a tag: pictures of three colours."""

import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from spcmfh_app.encoders.registry import CLASSIC
from spcmfh_app.library.collection import Collection
from tests.support import add_to

COLOURS = {"red": (200, 40, 40), "green": (40, 170, 60), "blue": (40, 60, 200)}
EACH = 12


@pytest.fixture(scope="session")
def colours_template(tmp_path_factory):
    root, rng = tmp_path_factory.mktemp("colours"), np.random.default_rng(0)
    (root / "photos").mkdir()
    for number, colour in enumerate(np.repeat(list(COLOURS.values()), EACH, axis=0)):
        pixels = (colour + rng.normal(0, 20, (8, 8, 3))).clip(0, 255).astype(np.uint8)
        Image.fromarray(pixels).resize((96, 96)).save(root / "photos" / f"{number:02}.png")
    with Collection(root / "collection", create=True) as made:
        made.models.set_encoders(CLASSIC)
        add_to(made, root / "photos")
    return root


@pytest.fixture
def colours(colours_template, tmp_path):
    """`collection` is a copy to change freely. `red`, `green` and `blue` are item ids."""
    with Collection(shutil.copytree(colours_template / "collection", tmp_path / "colours")) as copy:
        items = sorted(copy.items, key=lambda item: item.path)
        groups = {name: [item.id for item in items[n * EACH :][:EACH]] for n, name in enumerate(COLOURS)}
        yield SimpleNamespace(collection=copy, paths={item.id: item.path for item in items}, **groups)
