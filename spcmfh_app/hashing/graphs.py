"""The neighbour graph, with the weights of Eq. 1 and Eq. 2 on its edges."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from spcmfh_app.hashing.blockwise import row_blocks, row_dots
from spcmfh_app.hashing.functions import unit_rows
from spcmfh_app.jobs import Job

_GATHERED_ENTRIES = 2**16  # both ends of a batch of edges stay in the processor's cache
_TIE_BREAK_DIMENSIONS = 32


@dataclass(frozen=True, eq=False)
class Graph:
    """Each undirected edge once, ordered by head and then tail, with head < tail."""

    n_items: int
    heads: np.ndarray
    tails: np.ndarray
    affinity: np.ndarray  # Wᵃ
    repulsion: np.ndarray  # Wʳ

    def adjacency(self, weights: np.ndarray) -> sparse.csr_array:
        """The symmetric matrix with one weight per edge."""
        starts = np.searchsorted(self.heads, np.arange(self.n_items + 1))
        upper = sparse.csr_array((weights, self.tails, starts), shape=(self.n_items, self.n_items))
        return upper + upper.T


def squared_lengths(rows: np.ndarray, heads: np.ndarray, tails: np.ndarray, job: Job) -> np.ndarray:
    """|rows[head] - rows[tail]|² for each edge."""
    lengths, rows = np.empty(len(heads)), np.ascontiguousarray(rows)  # or each `take` would copy them
    step = max(1, _GATHERED_ENTRIES // rows.shape[1])
    for start in range(0, len(heads), step):
        job.check()
        edges = slice(start, start + step)
        differences = rows.take(heads[edges], axis=0)
        differences -= rows.take(tails[edges], axis=0)
        lengths[edges] = row_dots(differences, differences)
    return lengths


def laplacian_product(adjacency: sparse.csr_array, rows: np.ndarray, job: Job) -> np.ndarray:
    """L @ rows, where L = D - W is the Laplacian of `adjacency`."""
    result = np.empty_like(rows)
    for block in row_blocks(len(rows), rows.shape[1], job):
        weights = adjacency[block].astype(rows.dtype)
        result[block] = weights.sum(axis=1)[:, None] * rows[block] - weights @ rows
    return result


def build_graph(
    views: Sequence[np.ndarray], weights: Sequence[float], neighbors: Sequence[np.ndarray], job: Job
) -> Graph:
    """Eq. 1 and 2 sum over ordered pairs, so each listed neighbour adds half of λ exp(-d²) and of λ d²."""
    n_items = len(views[0])
    items = np.arange(n_items)[:, None]
    view_edges = [(np.minimum(items, near) * n_items + np.maximum(items, near)).ravel() for near in neighbors]
    edges = _distinct(np.concatenate(view_edges), job)
    heads, tails = np.divmod(edges, n_items)
    affinity, repulsion = np.zeros(len(edges)), np.zeros(len(edges))
    for rows, weight, own_edges in zip(views, weights, view_edges, strict=True):
        own = np.searchsorted(edges, own_edges)
        lengths = squared_lengths(rows, heads[own], tails[own], job)
        affinity += np.bincount(own, weight / 2 * np.exp(-lengths), len(edges))
        repulsion += np.bincount(own, weight / 2 * lengths, len(edges))
    return Graph(n_items, heads, tails, affinity, repulsion)


def _distinct(keys: np.ndarray, job: Job) -> np.ndarray:
    """np.unique hashes integers, which takes seconds for the millions of edges that sort in a blink."""
    job.check()
    keys = np.sort(keys, axis=None)
    return keys[np.append(True, keys[1:] != keys[:-1])]


def break_ties(labels: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Label rows with random coordinates appended, which add less to a distance than one label does.

    Without them, every item of a class would choose the same few neighbours.
    """
    jitter = unit_rows(rng.standard_normal((len(labels), _TIE_BREAK_DIMENSIONS), np.float32)) / 4
    return np.hstack([labels, jitter])
