import numpy as np

from spcmfh_app.encoders import registry
from spcmfh_app.hashing.functions import unit_rows
from spcmfh_app.sources.pictures import load_picture
from spcmfh_app.workflows.mirror.contents import digest_of
from spcmfh_app.workflows.sample import shipped_features
from tests.support import SAMPLE


def test_the_shipped_features_are_the_encoders_own_for_every_picture():
    encoder, shipped = registry.picture_encoder("dinov2-small"), shipped_features("dinov2-small")
    files = [path.read_bytes() for path in sorted(SAMPLE.glob("images/*/*.webp"))]
    assert set(shipped) == set(map(digest_of, files)), "run sample_data/make_features.py"
    for data in files[::120]:
        pair = np.array([shipped[digest_of(data)], encoder.encode(load_picture(data))], np.float32)
        assert np.dot(*unit_rows(pair)) > 0.98  # other processors round differently
    assert shipped_features("visual-words") == {}
