"""Each export is read by the tool that it is meant for."""

import csv
import json
import subprocess
import sys

import numpy as np
import onnx
import onnxruntime
import pytest
from scipy.io import loadmat

from spcmfh_app import SPCMFH, AlignedHasher, AutoSPCMFH
from spcmfh_app.jobs import Job
from spcmfh_app.workflows import export
from spcmfh_app.workflows.catch_up import catch_up
from spcmfh_app.workflows.models import trained_model
from tests.support import search

VIEWS = [np.random.default_rng(seed).random((30, 9), np.float32) for seed in (0, 1)]
# In a process of its own: on macOS its OpenMP clashes with the one that is already loaded.
FAISS = """
import faiss, json, numpy, sys
codes, query = numpy.load(sys.argv[1]), numpy.load(sys.argv[2])
index = faiss.IndexBinaryFlat(8 * codes.shape[1])
index.add(codes)
print(json.dumps([found[0].tolist() for found in index.search(query, len(codes))]))
"""


@pytest.fixture(
    scope="module",
    params=[
        SPCMFH(24, max_iter=3),
        SPCMFH(24, kernel="rbf", unit_length=True, max_iter=3),
        AutoSPCMFH(24),
        AlignedHasher(),
    ],
    ids=["linear", "kernel", "auto", "aligned"],
)
def hasher(request):
    return request.param.set_params(random_state=0).fit(VIEWS)


def by_the_recipe(arrays, prefix, x):
    def get(name):
        return np.squeeze(arrays[f"{prefix}_{name}"])

    x = x / np.linalg.norm(x, axis=1, keepdims=True) if get("unit_input") else x
    x = (np.sign(x) * np.sqrt(np.abs(x)) if get("square_root") else x) - get("mean")
    x = x / np.linalg.norm(x, axis=1, keepdims=True) if get("unit_length") else x
    y = x @ get("weights") + get("bias")
    if f"{prefix}_hidden_weights" in arrays:
        y += np.maximum(x @ get("hidden_weights") + get("hidden_bias"), 0) @ get("hidden_output")
    if f"{prefix}_anchors" in arrays:
        y += np.exp(-get("kernel_gamma") * ((x[:, None] - get("anchors")) ** 2).sum(axis=2)) @ get(
            "kernel_output"
        )
    if f"{prefix}_feedback" in arrays:
        y = w = y / np.sqrt((y**2).mean(axis=1, keepdims=True))
        for t in 16 * np.arange(1, get("passes") + 1) / get("passes"):
            y = y + (w - np.tanh(t * y)) @ get("feedback")
    return np.packbits(y > 0, axis=1, bitorder="little")


def test_onnx_runtime_gives_our_codes(hasher, tmp_path):
    for view, path in enumerate(export.export_model(hasher, tmp_path / "m.onnx")):
        onnx.checker.check_model(path, full_check=True)
        (codes,) = onnxruntime.InferenceSession(path).run(["codes"], {"features": VIEWS[view]})
        assert np.array_equal(codes, hasher.encode(VIEWS[view], view))


@pytest.mark.parametrize(("suffix", "load"), [(".npz", np.load), (".mat", loadmat)])
def test_the_arrays_give_our_codes(hasher, tmp_path, suffix, load):
    arrays = dict(load(*export.export_model(hasher, tmp_path / f"m{suffix}")))
    for view, rows in enumerate(VIEWS):
        assert np.array_equal(by_the_recipe(arrays, f"view{view}", rows), hasher.encode(rows, view))


def read_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_faiss_gives_our_distances(trained, tmp_path):
    trained.edits.remove([3])
    codes, table = export.export(trained, tmp_path / "codes.npy", "images", Job())
    np.save(tmp_path / "query.npy", trained_model(trained).encode_texts(["fruit vehicle face"]))
    distances, rows = json.loads(
        subprocess.check_output([sys.executable, "-c", FAISS, codes, tmp_path / "query.npy"])
    )
    paths = [row["path"] for row in read_rows(table)]
    ours = {hit.item.path: hit.distance for hit in search(trained, "fruit vehicle face", top=200)}
    assert {paths[row]: distance for row, distance in zip(rows, distances, strict=True)} == ours


def test_a_formula_stays_text_in_every_table(trained, tmp_path):
    trained.edits.edit_captions(1, ["=1+1"])
    catch_up(trained, Job())
    export.save_hits(search(trained, "=1+1"), tmp_path / "hits.csv")
    _, ids = export.export(trained, tmp_path / "codes.npy", "texts", Job())
    for table in (tmp_path / "hits.csv", ids):
        assert [row["text"] for row in read_rows(table) if "1+1" in row["text"]] == ["'=1+1"]


def test_copying_results_overwrites_nothing(trained, tmp_path):
    hits, target = search(trained, "fruit", top=3), tmp_path / "out"
    target.mkdir()
    (target / hits[0].item.name).write_text("mine")
    assert export.copy_hits(hits, target, Job()) == (3, [])
    assert len(list(target.iterdir())) == 4 and (target / hits[0].item.name).read_text() == "mine"
