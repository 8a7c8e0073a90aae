import numpy as np

from spcmfh_app.hashing.coverage import covering


def clusters(sizes):
    rng = np.random.default_rng(0)
    labels = np.repeat(np.arange(len(sizes)), sizes)
    return 3 + rng.normal(size=(len(sizes), 64))[labels] + 0.1 * rng.normal(size=(len(labels), 64)), labels


def test_each_cluster_is_chosen_once_and_the_large_ones_first():
    rows, labels = clusters([80, 3, 40, 10])
    assert labels[covering(rows, rows[:0], 4)].tolist() == [0, 2, 3, 1]


def test_what_is_covered_already_is_not_chosen_again():
    rows, labels = clusters([80, 3, 40, 10])
    assert labels[1:][covering(rows[1:], rows[:1], 3)].tolist() == [2, 3, 1]


def test_copies_are_chosen_once_and_a_lone_row_is_chosen():
    rows = clusters([1, 1, 1])[0]
    assert sorted(row % 3 for row in covering(np.tile(rows, (4, 1)), rows[:1], 10)) == [1, 2]
    assert covering(rows[:1], rows[:0], 5) == [0] and covering(rows[:0], rows, 5) == []
