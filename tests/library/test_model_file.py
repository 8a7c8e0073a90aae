import io
import json
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spcmfh_app import SPCMFH, SPCMFHError, load_model, save_model
from spcmfh_app.hashing.functions import HashFunction
from spcmfh_app.library import model_file

VIEWS = [np.random.default_rng(seed).normal(size=(30, 5)) for seed in (0, 1)]
HASHER = SPCMFH(16, kernel=[None, "rbf"], max_iter=3, random_state=0).fit(VIEWS)
WHOLE = model_file.model_to_bytes(model_file.Model.from_hasher(HASHER))


def rewritten(path, change):
    with zipfile.ZipFile(io.BytesIO(WHOLE)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members["manifest.json"])
    change(manifest, members)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in (members | {"manifest.json": json.dumps(manifest)}).items():
            archive.writestr(name, data)
    return path


def test_a_saved_estimator_gives_the_same_codes(tmp_path):
    save_model(HASHER, tmp_path / "m.spcmfh")
    model = load_model(tmp_path / "m.spcmfh")
    for view, rows in enumerate(VIEWS):
        assert np.array_equal(model.encode(rows, view), HASHER.encode(rows, view))
    with pytest.raises(SPCMFHError, match="trained on features"):
        model.encode_texts(["dog"])


@pytest.mark.parametrize("odd_one, bytes_each", [(0.5, 2), (0.1, 4), (1e6, 4), (1e-9, 4)])
def test_weights_take_half_the_bytes_only_where_no_value_changes(tmp_path, odd_one, bytes_each):
    weights = np.random.default_rng(0).normal(size=(500, 64)).astype(np.float16).astype(np.float32)
    weights[0, 0] = odd_one
    function = HashFunction(np.zeros(500), weights, np.zeros(64))
    save_model(model_file.Model([function], ["view"]), path := tmp_path / "m.spcmfh")
    assert path.stat().st_size // weights.size == bytes_each
    np.testing.assert_array_equal(load_model(path).hash_functions[0].weights, weights, strict=True)


def test_a_newer_file_says_so(tmp_path):
    with pytest.raises(SPCMFHError, match=r"new\.spcmfh was saved by a newer version"):
        load_model(rewritten(tmp_path / "new.spcmfh", lambda manifest, _: manifest.update(version=3)))


@pytest.mark.parametrize(
    "content", [b"", b"some text", WHOLE[: len(WHOLE) // 2]], ids=["empty", "foreign", "cut"]
)
def test_a_damaged_file_is_named(tmp_path, content):
    (tmp_path / "bad.spcmfh").write_bytes(content)
    with pytest.raises(SPCMFHError, match=r"bad\.spcmfh is damaged"):
        load_model(tmp_path / "bad.spcmfh")


def test_a_pickle_inside_is_never_run(tmp_path):
    class Touch:
        def __reduce__(self):
            return Path.touch, (tmp_path / "ran",)

    as_array = io.BytesIO()
    np.save(as_array, np.array([Touch()]), allow_pickle=True)
    for payload in (as_array.getvalue(), pickle.dumps(Touch())):
        path = rewritten(
            tmp_path / "m.spcmfh", lambda _, files, data=payload: files.update({"view0/mean.npy": data})
        )
        with pytest.raises(SPCMFHError, match="damaged"):
            load_model(path)
    assert not (tmp_path / "ran").exists()


def test_the_unpacked_size_is_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(model_file, "MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(SPCMFHError, match="more than the limit"):
        load_model(rewritten(tmp_path / "m.spcmfh", lambda _, files: files.update(padding=bytes(2**21))))


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(st.integers(0, len(WHOLE) - 1), st.integers(1, 255))
def test_a_changed_byte_is_refused_or_harmless(position, flip):
    data = bytearray(WHOLE)
    data[position] ^= flip
    try:
        model = model_file.read_model(io.BytesIO(data), "m.spcmfh")
    except SPCMFHError as error:
        assert "m.spcmfh" in str(error)
    else:
        assert np.array_equal(model.encode(VIEWS[1], 1), HASHER.encode(VIEWS[1], 1))
