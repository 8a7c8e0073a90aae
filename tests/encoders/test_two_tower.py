import numpy as np
import pytest

from spcmfh_app.encoders import registry
from spcmfh_app.sources.pictures import load_picture
from tests.two_tower import COLOURS, open_tiny, write_coloured

LAYOUTS = {
    "transformers": {},
    "immich": {"layout": "immich"},
    "bytes, channels last": {"layout": "immich", "uint8": True},
    "half precision": {"variant": "_fp16", "floats": np.float16},
    "external weights": {"external": True},
    "external weights of any name": {"layout": "immich", "external": ".weights"},
    "mask": {"mask": True},
    "fixed batch and length": {"batch": 4, "length": 9, "mask": True},
}


def vectors(names, paths, texts):
    pictures = registry.picture_encoder(names.picture)
    rows = np.array([pictures.encode(load_picture(path)) for path in paths])
    return rows, registry.stored_text_encoder(names.text).encode(texts)


@pytest.mark.parametrize("options", LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_gives_the_same_unit_vectors_and_matches_words_to_pictures(options, tmp_path):
    paths = [paths[0] for paths in write_coloured(tmp_path / "photos", 1).values()]
    texts = [f"A photo of something {word}" for word in COLOURS]
    names = open_tiny(tmp_path / "model", **options)
    assert registry.is_two_tower(names)
    pictures, words = vectors(names, paths, texts)
    assert pictures.dtype == words.dtype == np.float16
    np.testing.assert_allclose(np.linalg.norm(np.vstack([pictures, words]), axis=1), 1, atol=2e-3)
    assert (words @ pictures.T).argmax(axis=1).tolist() == list(range(len(COLOURS)))
    plain = vectors(open_tiny(tmp_path / "plain"), paths, texts)
    np.testing.assert_allclose([pictures, words], plain, atol=5e-3)
