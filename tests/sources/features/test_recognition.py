"""Arrays that are neither a modality nor the labels, splits by row number, and labels as people type them."""

import numpy as np
import pytest

from spcmfh_app.errors import InputError
from spcmfh_app.sources.features import open_feature_files
from spcmfh_app.workflows.evaluate import Settings
from tests.sources.features.helpers import paired, save_npz, save_v5, save_v73

(IMAGES, TEXTS), CLASSES = paired()
ONE_HOT = np.eye(3)[CLASSES]
NAMES = ["art", "music", "sport"]
VIEWS = {"X": [IMAGES, TEXTS]}
WHOLE = {"images": IMAGES, "tags": TEXTS, "labels": CLASSES}
PIXELS = np.zeros((60, 3, 8, 8), np.uint8)


def assert_is_the_data(dataset):
    for found, expected in zip(dataset.views, (IMAGES, TEXTS), strict=True):
        np.testing.assert_array_equal(found, expected)
    np.testing.assert_array_equal(dataset.labels, ONE_HOT)


@pytest.mark.parametrize("save", [save_v5, save_v73])
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("class_meaning", NAMES),
        ("classes", np.arange(1, 4)),
        ("category_vectors", np.ones((3, 7))),
        ("gnd", CLASSES),
        ("L", ONE_HOT.T),
        ("Y", ONE_HOT),
        ("onehot", 2 * ONE_HOT[:, ::-1] - 1),
        ("class", [NAMES[index] for index in CLASSES]),
        ("IAll", PIXELS),
    ],
)
def test_what_is_neither_a_view_nor_new_labels_is_left_out_and_named(tmp_path, save, name, values):
    dataset = open_feature_files(save(tmp_path / "a.mat", {name: values, **VIEWS, "gt": CLASSES + 1})).load()
    assert_is_the_data(dataset)
    assert dataset.notes[0].startswith("Left out") and name in dataset.notes[0]


def test_class_names_alone_are_no_labels(tmp_path):
    assert open_feature_files(save_v5(tmp_path / "a.mat", VIEWS | {"classes": NAMES})).load().labels is None


def test_every_split_keeps_the_same_form_of_its_labels(tmp_path):
    variables = {"I_tr": IMAGES[:45], "T_tr": TEXTS[:45], "I_te": IMAGES[45:], "T_te": TEXTS[45:]}
    variables |= {"L_tr": CLASSES[:45], "gnd_tr": CLASSES[:45] + 1, "hot_tr": ONE_HOT[:45]}
    variables |= {"hot_te": ONE_HOT[45:], "gnd_te": CLASSES[45:] + 1, "L_te": CLASSES[45:], "classes": NAMES}
    assert_is_the_data(open_feature_files(save_v5(tmp_path / "a.mat", variables)).load())


def test_two_different_labellings_are_left_to_the_user(tmp_path):
    files = open_feature_files(save_npz(tmp_path / "a", WHOLE | {"gnd": CLASSES // 2}))
    assert "have the role labels" in files.doubt


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        (
            {"IAll": PIXELS, "YAll": TEXTS},
            r"IAll in a\.npz has 4 dimensions \(60 × 3 × 8 × 8\), as raw pixels",
        ),
        ({"images": IMAGES, "captions": np.array(["a dog"] * 60)}, r"captions in a\.npz holds words"),
    ],
)
def test_raw_material_is_refused_without_advice_to_assign_it(tmp_path, variables, message):
    with pytest.raises(InputError, match=f"{message}.*extract[^.]*.$"):
        open_feature_files(save_npz(tmp_path / "a", variables | {"LAll": ONE_HOT})).load()


def test_axes_of_length_one_do_not_make_features_pixels(tmp_path):
    path = save_npz(tmp_path / "a", WHOLE | {"images": IMAGES[:, :, None, None]})
    assert_is_the_data(open_feature_files(path).load())


TRAIN, QUERY = np.arange(15, 60), np.arange(15)


@pytest.mark.parametrize("save", [save_v5, save_v73, save_npz])
@pytest.mark.parametrize(
    "lists",
    [
        {"ind_train": TRAIN + 1, "ind_test": QUERY + 1},
        {"trainIdx": TRAIN[::-1], "queryidx": QUERY},
        {"test_index": QUERY},
        {"train": TRAIN + 1},
        {"train_mask": np.arange(60) >= 15, "is_test": np.arange(60) < 15, "train_size": np.array([45, 7])},
    ],
)
def test_a_split_by_row_numbers(tmp_path, save, lists):
    dataset = open_feature_files(save(tmp_path / "a.mat", WHOLE | lists)).load()
    assert_is_the_data(dataset)
    assert dataset.split.train.tolist() == dataset.split.database.tolist() == TRAIN.tolist()
    assert dataset.split.query.tolist() == QUERY.tolist()


@pytest.mark.parametrize(("save", "first"), [(save_v5, 1), (save_npz, 0)])
def test_the_format_decides_where_counting_starts_if_the_numbers_do_not(tmp_path, save, first):
    lists = {"idx_test": np.array([5, 6]), "idx_db": np.arange(10, 40), "idx_train": np.arange(10, 20)}
    dataset = open_feature_files(save(tmp_path / "a.mat", WHOLE | lists)).load()
    assert dataset.split.query.tolist() == [5 - first, 6 - first]
    assert (len(dataset.split.train), len(dataset.split.database)) == (10, 30)
    assert f"counted from {first}" in dataset.notes[0]


@pytest.mark.parametrize(("heading", "separator"), [("", "\n"), ("index\n", "\n"), ("", ",")])
def test_row_numbers_in_a_text_file(tmp_path, heading, separator):
    (tmp_path / "test_idx.csv").write_text(heading + separator.join(map(str, QUERY)))
    dataset = open_feature_files([save_npz(tmp_path / "a", WHOLE), tmp_path / "test_idx.csv"]).load()
    assert dataset.split.query.tolist() == QUERY.tolist()


def test_row_numbers_can_be_assigned(tmp_path):
    files = open_feature_files(save_npz(tmp_path / "a", WHOLE | {"Q": QUERY}))
    assert files.load(files.assign(["Q=indices:query"])).split.train.tolist() == TRAIN.tolist()


@pytest.mark.parametrize(
    ("lists", "message"),
    [
        (
            {"test_idx": np.array([0, 60])},
            "test_idx in a.npz holds 60, which is not a row number from 0 to 59",
        ),
        ({"test_idx": np.array([0, 1.5])}, "holds 1.5"),
        ({"test_idx": QUERY, "train_idx": np.arange(12, 60)}, "share 3 rows"),
        ({"train_idx": np.arange(60)}, "no rows for the queries"),
    ],
)
def test_faulty_row_numbers_stop_only_the_files_own_split(tmp_path, lists, message):
    dataset = open_feature_files(save_npz(tmp_path / "a", WHOLE | lists)).load()
    Settings().resolved_for(dataset)
    with pytest.raises(InputError, match=message):
        Settings(split="file").resolved_for(dataset)


def load_with_one_label_changed(tmp_path, usual, odd):
    names = [["bird", usual, "zebra"][index] for index in CLASSES]
    names[1] = odd
    return open_feature_files(save_npz(tmp_path / "a", WHOLE | {"labels": np.array(names)})).load()


@pytest.mark.parametrize(
    ("usual", "odd"),
    [("dog", "Dog"), ("sea lion", "Sea_Lion"), ("sea lion", " sea  lion"), ("café", "cafe\u0301")],
)
def test_labels_that_differ_in_case_or_spacing_are_merged(tmp_path, usual, odd):
    dataset = load_with_one_label_changed(tmp_path, usual, odd)
    assert_is_the_data(dataset)
    assert f"“{odd.strip()}” as “{usual}”" in dataset.notes[0]


@pytest.mark.parametrize(
    ("usual", "odd", "is_doubtful"),
    [
        ("dog", "dogs", True),
        ("dog", "dgo", True),
        ("horse", "hrse", True),
        ("café", "cafe", True),
        ("a", "A", True),
        ("class 1", "class 2", False),
        ("dog", "cat", False),
    ],
)
def test_other_near_misses_stay_apart_with_a_warning(tmp_path, usual, odd, is_doubtful):
    dataset = load_with_one_label_changed(tmp_path, usual, odd)
    assert dataset.labels.shape[1] == 4
    assert any(f"“{odd}” (1) and “{usual}” (19)" in warning for warning in dataset.warnings) == is_doubtful
