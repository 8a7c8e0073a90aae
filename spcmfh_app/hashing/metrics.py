"""Scores of Hamming ranking: MAP, Recall@k and the precision-recall curve."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spcmfh_app.errors import InputError
from spcmfh_app.jobs import Job

RECALL_LEVELS = np.arange(1, 21) / 20

# Query-item pairs held at once. Memory does not grow with the number of queries.
_CHUNK_PAIRS = 2_000_000


@dataclass(frozen=True, eq=False)
class RetrievalScores:
    """Means over the queries that have a relevant item in the database."""

    mean_average_precision: float
    recall_at: dict[int, float]  # the share of queries with a relevant item among the first k
    precision: np.ndarray  # at the rank where recall first reaches each of RECALL_LEVELS
    typical_rank: float  # the geometric mean of the ranks of the first relevant items
    n_unscored: int  # queries with no relevant item
    chance: float  # the MAP to be expected of a random ranking
    error: float  # the standard error of MAP's lead over chance
    all_relevant: bool  # so that any ranking is perfect


def score_retrieval(
    query_codes: np.ndarray,
    database_codes: np.ndarray,
    query_labels: np.ndarray,
    database_labels: np.ndarray,
    *,
    map_at: int | None = None,
    recall_at: Sequence[int] = (),
    seed: int = 0,
    job: Job | None = None,
) -> RetrievalScores:
    """Rank the database by Hamming distance for each query, and score the rankings.

    Labels are either one value per item (a class, or the id of a pair), relevant when equal, or an
    (items, classes) membership matrix, relevant when a class is shared.

    Average precision is the mean precision at the relevant items among the first `map_at` (all by
    default), and 0 where there are none. Ties fall in a random order drawn from `seed`: short codes
    tie often, and a database stored class by class would otherwise lend its order to the ranking.
    """
    query_labels, database_labels = np.asarray(query_labels), np.asarray(database_labels)
    _check(query_codes, database_codes, query_labels, database_labels)
    if any(k < 1 for k in recall_at) or (map_at is not None and map_at < 1):
        raise InputError("The cut-offs of MAP and recall must be 1 or more.")
    job = job or Job()

    shuffled = np.random.default_rng(seed).permutation(len(database_codes))
    query_words, database_words = _words(query_codes), _words(database_codes[shuffled])
    query_keys, database_keys = _label_keys(query_labels), _label_keys(database_labels[shuffled])

    average_precisions, first_hits, curves, n_relevant = [], [], [], []
    step = max(1, _CHUNK_PAIRS // max(len(shuffled), 1))
    for start in range(0, len(query_codes), step):
        job.check()
        chunk = slice(start, start + step)
        distances = _distances(query_words[chunk], database_words)
        for distance, relevant in zip(distances, _relevant(query_keys[chunk], database_keys), strict=True):
            ranks = np.flatnonzero(relevant[np.argsort(distance, kind="stable")]) + 1
            if not len(ranks):
                continue
            precisions = np.arange(1, len(ranks) + 1) / ranks
            counted = precisions if map_at is None else precisions[ranks <= map_at]
            average_precisions.append(counted.sum() / max(len(counted), 1))
            first_hits.append(ranks[0])
            n_relevant.append(len(ranks))
            curves.append(precisions[np.ceil(RECALL_LEVELS * len(ranks) - 1e-9).astype(int) - 1])

    if not first_hits:
        raise InputError("No query has a relevant item in the database, so there is nothing to score.")
    chances = _chance_precision(np.array(n_relevant), len(shuffled), map_at)
    return RetrievalScores(
        mean_average_precision=float(np.mean(average_precisions)),
        recall_at={k: float(np.mean(np.array(first_hits) <= k)) for k in recall_at},
        precision=np.mean(curves, axis=0),
        typical_rank=float(np.exp(np.mean(np.log(first_hits)))),
        n_unscored=len(query_codes) - len(first_hits),
        chance=float(chances.mean()),
        error=float(np.std(average_precisions - chances) / np.sqrt(len(chances))),
        all_relevant=min(n_relevant) == len(shuffled),
    )


def _chance_precision(n_relevant: np.ndarray, n_items: int, cut_off: int | None) -> np.ndarray:
    """The expected average precision of a random ranking, for each query.

    It is linear in the number of relevant items among the k ranks: the mean of 1 / rank for one, 1 for k.
    """
    k = min(cut_off or n_items, n_items)
    counts, places = np.unique(n_relevant, return_inverse=True)
    if k == n_items:
        any_found = np.ones(len(counts))
    else:
        any_found = np.array(
            [1 - np.maximum(1 - count / (n_items - np.arange(k)), 0).prod() for count in counts]
        )
    single = np.mean(1 / np.arange(1, k + 1))
    further = counts * k / n_items - any_found
    return (any_found * single + further * (1 - single) / max(k - 1, 1))[places]


def _check(queries: np.ndarray, database: np.ndarray, query_labels: np.ndarray, labels: np.ndarray) -> None:
    if any(codes.dtype != np.uint8 or codes.ndim != 2 for codes in (queries, database)):
        raise InputError("Codes must be packed: a uint8 array of the shape (items, bits / 8).")
    if queries.shape[1] != database.shape[1]:
        raise InputError(
            f"Queries have {8 * queries.shape[1]} bits and the database {8 * database.shape[1]}."
        )
    if (query_labels.shape, labels.shape[:1]) != ((len(queries), *labels.shape[1:]), (len(database),)):
        raise InputError(
            f"Labels of the shapes {query_labels.shape} and {labels.shape} do not fit "
            f"{len(queries)} queries and {len(database)} database items."
        )


def _words(packed: np.ndarray) -> np.ndarray:
    """Packed bytes as 64-bit words, each word's column contiguous."""
    padded = np.ascontiguousarray(np.pad(packed, ((0, 0), (0, -packed.shape[1] % 8))))
    return np.asfortranarray(padded.view(np.uint64))


def _label_keys(labels: np.ndarray) -> np.ndarray:
    return labels if labels.ndim == 1 else _words(np.packbits(labels > 0, axis=1))


def _distances(queries: np.ndarray, database: np.ndarray) -> np.ndarray:
    # NumPy sorts integers of up to 16 bits by radix, in linear time.
    distances = np.zeros((len(queries), len(database)), np.uint8 if queries.shape[1] < 4 else np.uint16)
    for query_word, database_word in zip(queries.T, database.T, strict=True):
        distances += np.bitwise_count(query_word[:, None] ^ database_word)
    return distances


def _relevant(queries: np.ndarray, database: np.ndarray) -> np.ndarray:
    if queries.ndim == 1:
        return queries[:, None] == database
    shared = np.zeros((len(queries), len(database)), bool)
    for query_word, database_word in zip(queries.T, database.T, strict=True):
        shared |= (query_word[:, None] & database_word) != 0
    return shared
