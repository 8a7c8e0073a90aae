from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from spcmfh_app.errors import InputError
from spcmfh_app.hashing import index as index_module
from spcmfh_app.hashing.index import HammingIndex


@pytest.fixture(autouse=True, params=[0, 2**60], ids=["compiled", "numpy"])
def either_scan(request, monkeypatch):
    monkeypatch.setattr(index_module, "_SMALL_SCAN", request.param)


def random_codes(n, n_bytes, seed=0, values=256):
    return np.random.default_rng(seed).integers(0, values, (n, n_bytes), np.uint8)


def naive_distances(codes, queries):
    return np.bitwise_count(queries[:, None] ^ codes).sum(axis=2)


def assert_exact(index, codes, queries, k):
    expected = naive_distances(codes, queries)
    order = np.argsort(expected, axis=1, kind="stable")[:, :k]
    distances, ids = index.search(queries, k)
    assert (distances.dtype, ids.dtype) == (np.int32, np.int64)
    np.testing.assert_array_equal(ids, order)
    np.testing.assert_array_equal(distances, np.take_along_axis(expected, order, axis=1))


@pytest.mark.parametrize("n_bytes", [*range(1, 18), 24, 32, 33, 64, 128, 512])
def test_matches_a_naive_search_at_any_code_length(n_bytes):
    codes, queries = random_codes(1501, n_bytes), random_codes(3, n_bytes, seed=1)
    index = HammingIndex(codes)
    assert (len(index), index.n_bits) == (1501, 8 * n_bytes)
    for k in (1, 2, 7, 40, 500):
        assert_exact(index, codes, queries, k)
    distances = index.distances(queries[0])
    assert distances.dtype == np.uint16
    np.testing.assert_array_equal(distances, naive_distances(codes, queries)[0])


@pytest.mark.parametrize("n", [0, 1, 31, 32, 33, 64, 65, 9000])
@pytest.mark.parametrize("k", [0, 1, 10, 10_000])
def test_ties_go_to_the_lower_id_and_k_is_capped(n, k):
    codes = random_codes(n, 2, values=2)
    assert_exact(HammingIndex(codes), codes, random_codes(4, 2, seed=1, values=2), k)


def test_padding_is_never_found():
    codes = np.full((100, 8), 255, np.uint8)
    assert_exact(HammingIndex(codes), codes, np.zeros((1, 8), np.uint8), 2)


def test_codes_that_come_ever_closer():
    codes, query = random_codes(5000, 16), random_codes(1, 16, seed=1)
    codes = codes[np.argsort(naive_distances(codes, query)[0])[::-1]]
    assert_exact(HammingIndex(codes), codes, query, 50)


def test_no_queries_and_no_codes():
    distances, ids = HammingIndex(random_codes(10, 4)).search(random_codes(0, 4), 3)
    assert distances.shape == ids.shape == (0, 3)
    assert HammingIndex(random_codes(0, 4)).distances(random_codes(1, 4)).shape == (0,)


def test_adding_in_pieces_continues_the_ids():
    codes = random_codes(20_000, 9)
    index = HammingIndex(codes[:0])
    for piece in np.split(codes, [1, 1, 31, 33, 100, 101, 3000]):
        index.add(piece)
        assert_exact(index, codes[: len(index)], codes[:2], 3)
    assert len(index) == len(codes)


def test_takes_strided_and_read_only_arrays_and_keeps_its_own_copy():
    source = random_codes(800, 32)
    codes, queries = source[::-2, ::2], np.asfortranarray(random_codes(5, 16, seed=1))
    codes.flags.writeable = queries.flags.writeable = False
    index, original = HammingIndex(codes), codes.copy()
    source[:] = 0
    assert_exact(index, original, queries, 5)


@pytest.mark.parametrize("n_queries", [1, 5, 50])
def test_work_shared_between_threads_gives_the_same_answer(monkeypatch, n_queries):
    monkeypatch.setattr(index_module, "_thread_count", lambda n_words: 3)
    for n in (40, 5000):
        codes = random_codes(n, 3, values=4)
        assert_exact(HammingIndex(codes), codes, random_codes(n_queries, 3, seed=1), n // 40)


def test_searching_from_several_threads_while_codes_are_added():
    codes = random_codes(20_000, 8, values=128)
    index = HammingIndex(codes)

    def search(seed):
        index.add(np.full((500, 8), 255, np.uint8))  # too far away to change an answer
        assert_exact(index, codes, random_codes(4, 8, seed, values=8), 20)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(search, range(16)))
    assert len(index) == 28_000


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda index: HammingIndex(np.zeros((3, 8))), "uint8, not float64"),
        (lambda index: HammingIndex(np.zeros(8, np.uint8)), "shape"),
        (lambda index: HammingIndex(np.zeros((3, 0), np.uint8)), "shape"),
        (lambda index: HammingIndex([[1, 2], [3]]), "one length"),
        (lambda index: index.add(random_codes(1, 4)), "64 bits long like the index, not 32"),
        (lambda index: index.search(random_codes(1, 7), 1), "not 56"),
        (lambda index: index.search(np.zeros((1, 8), bool), 1), "not bool"),
        (lambda index: index.search(random_codes(1, 8), -1), "k must"),
        (lambda index: index.search(random_codes(1, 8), 2.5), "k must"),
        (lambda index: index.distances(random_codes(2, 8)), "one query code"),
    ],
)
def test_misuse_is_named(misuse, message):
    with pytest.raises(InputError, match=message):
        misuse(HammingIndex(random_codes(3, 8)))
