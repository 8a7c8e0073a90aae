"""What cannot be read gets a sentence that names the file and the cause."""

import h5py
import numpy as np
import pytest
from scipy import sparse

from spcmfh_app.errors import Cancelled, InputError
from spcmfh_app.jobs import Job
from spcmfh_app.sources.features import open_feature_files
from tests.sources.features.helpers import paired, save_npz, save_v5, save_v73

(IMAGES, TEXTS), CLASSES = paired()
SOUND = {"IAll": IMAGES, "YAll": TEXTS, "LAll": CLASSES}
HOLED = np.where(np.arange(60)[:, None] == 41, np.nan, TEXTS)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"YAll": HOLED}, "YAll in a.mat holds NaN or infinity in row 41"),
        ({"YAll": sparse.csc_array(HOLED)}, "YAll in a.mat holds NaN or infinity in row 41"),
        ({"YAll": HOLED.T}, "YAll in a.mat holds NaN or infinity in column 41"),
        ({"YAll": TEXTS[:-1]}, "YAll in a.mat has 59 rows and IAll in a.mat has 60: row 59"),
        ({"LAll": CLASSES[:50]}, "LAll in a.mat has 50 rows"),
        ({"LAll": CLASSES + 0.5}, "LAll in a.mat cannot be labels"),
        ({"LAll": TEXTS}, "LAll in a.mat cannot be labels"),
        ({"YAll": TEXTS * 1j}, "YAll in a.mat holds complex128"),
        ({"YAll": np.ones((60, 2, 2))}, "YAll in a.mat has 3 dimensions"),
    ],
)
def test_a_faulty_array_is_named(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        open_feature_files(save_v5(tmp_path / "a.mat", SOUND | changes)).load()


@pytest.mark.parametrize(
    ("queries", "message"),
    [
        ({"I_te": IMAGES[:9]}, "has text:train but no text:query"),
        ({"I_te": IMAGES[:9, :6], "T_te": TEXTS[:9]}, "I_te in a.mat .* but I_tr in a.mat has 7 values"),
    ],
)
def test_splits_that_disagree_are_named(tmp_path, queries, message):
    with pytest.raises(InputError, match=message):
        open_feature_files(save_v5(tmp_path / "a.mat", {"I_tr": IMAGES, "T_tr": TEXTS, **queries})).load()


@pytest.mark.parametrize("save", [save_v5, save_v73, save_npz])
def test_a_file_cut_short_anywhere_is_refused_by_name(tmp_path, save):
    path = save(tmp_path / "a.mat", {"LAll": CLASSES, "IAll": IMAGES, "YAll": TEXTS})
    whole = path.read_bytes()
    for length in np.linspace(0, len(whole) - 9, 25, dtype=int):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError, match=path.name):
            open_feature_files(path).load()


@pytest.mark.parametrize("name", ["a.mat", "a.h5", "a.npz", "a.npy", "a.csv", "a.jpg"])
def test_a_file_of_another_kind_is_refused_by_name(tmp_path, name):
    (tmp_path / name).write_bytes(np.random.default_rng(0).bytes(3000))
    with pytest.raises(InputError, match=name):
        open_feature_files(tmp_path / name)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match=r"gone\.mat: no such file"):
        open_feature_files(tmp_path / "gone.mat")
    with pytest.raises(InputError, match="is a folder"):
        open_feature_files(tmp_path)


def test_pickled_arrays_are_never_loaded(tmp_path):
    files = open_feature_files(save_npz(tmp_path / "a", SOUND | {"notes": np.array([{}], object)}))
    assert len(files.load()) == 60
    with pytest.raises(InputError, match=r"notes in a\.npz holds pickled"):
        files.load(files.assign(["notes=labels"]))


def test_links_into_other_files_are_not_followed(tmp_path):
    other = save_v73(tmp_path / "other.mat", SOUND)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update(image=IMAGES, text=h5py.ExternalLink(other, "YAll"))
    assert [array.name for array in open_feature_files(tmp_path / "a.h5").arrays] == ["image"]


def test_a_file_that_changes_after_listing_is_noticed(tmp_path):
    files = open_feature_files(save_npz(tmp_path / "a", SOUND))
    save_npz(tmp_path / "a", SOUND | {"IAll": IMAGES[:9]})
    with pytest.raises(InputError, match="has changed"):
        files.load()


def test_reading_can_be_stopped(tmp_path):
    job = Job(on_progress=lambda _: job.cancel())
    with pytest.raises(Cancelled):
        open_feature_files(save_npz(tmp_path / "a", SOUND)).load(job=job)
