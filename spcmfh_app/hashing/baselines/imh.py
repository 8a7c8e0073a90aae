"""Inter-Media Hashing (Song, Yang, Yang, Huang and Shen, SIGMOD 2013)."""

import numpy as np
from scipy import sparse
from scipy.linalg import eigh
from scipy.sparse.csgraph import laplacian
from scipy.sparse.linalg import LinearOperator, eigsh
from sklearn.neighbors import kneighbors_graph

from spcmfh_app.hashing.base import Hasher
from spcmfh_app.hashing.baselines.linear import PrincipalView, check_positive
from spcmfh_app.hashing.functions import HashFunction
from spcmfh_app.hashing.sharing import shared, works_by_items
from spcmfh_app.jobs import Job

_DENSE_PAIRS = 1000


class IMH(Hasher):
    """Finds orthogonal codes that are smooth on each neighbour graph and linear in each modality.

    Every training item is paired here, so the inter-media term gives all modalities the same relaxed
    codes F. What remains is to minimise Σ (|XW − F|² + ridge |W|² + smoothness tr FᵀLF) with FᵀF = I,
    an eigenproblem. Bits are cut at the median. `ridge` is a multiple of the mean squared length of a
    row, so that the scale of the features does not matter. Labels are ignored.
    """

    def __init__(
        self,
        n_bits: int = 32,
        *,
        ridge: float = 1.0,
        smoothness: float = 1.0,
        n_neighbors: int = 5,
        unit_length: bool = False,
        random_state: int | None = None,
    ) -> None:
        self.n_bits = n_bits
        self.ridge = ridge
        self.smoothness = smoothness
        self.n_neighbors = n_neighbors
        self.unit_length = unit_length
        self.random_state = random_state

    def _fit(self, views: list[np.ndarray], labels: np.ndarray | None, job: Job) -> list[HashFunction]:
        check_positive(n_neighbors=self.n_neighbors)
        check_positive(ridge=self.ridge, smoothness=self.smoothness, or_zero=True)
        job.progress("Finding neighbours")
        modalities = [PrincipalView.of(view, self.unit_length) for view in views]
        graph = self.smoothness * sum(self._laplacian(view, job) for view in modalities)
        job.progress("Solving for the codes")
        codes = self._relaxed_codes(modalities, graph, job)
        functions = []
        for view in modalities:
            weights = view.regress(codes, self._ridge(view))
            functions.append(view.hash_function(weights, -np.median(view.scores @ weights, axis=0)))
        return functions

    def _ridge(self, view: PrincipalView) -> float:
        return self.ridge * view.energies.sum() / len(view.scores)

    def _laplacian(self, view: PrincipalView, job: Job) -> sparse.csr_array:
        job.check()
        n_pairs, rank = view.scores.shape
        if not rank:
            return sparse.csr_array((n_pairs, n_pairs))
        count = min(self.n_neighbors, n_pairs - 1)
        edges = shared([view.scores], ("neighbours", count), lambda: kneighbors_graph(view.scores, count))
        return sparse.csr_array(laplacian(edges.maximum(edges.T), normed=True))

    def _relaxed_codes(self, views: list[PrincipalView], graph: sparse.csr_array, job: Job) -> np.ndarray:
        """The lowest eigenvectors of Σ (smoothness L − X(XᵀX + ridge I)⁻¹Xᵀ), without the constant one."""
        n_pairs = graph.shape[0]
        n_vectors = min(self.n_bits, n_pairs - 1)
        explained = np.hstack([view.scores / np.sqrt(view.energies + self._ridge(view)) for view in views])
        # No eigenvalue is higher, so the constant vector, a bit that says nothing, comes last.
        ceiling = 2 * self.smoothness * len(views) + 1

        def apply(vectors: np.ndarray) -> np.ndarray:
            job.check()
            return graph @ vectors - explained @ (explained.T @ vectors) + ceiling * vectors.mean(axis=0)

        rng = np.random.default_rng(self.random_state)
        if works_by_items(*explained.shape):
            fitted = shared(
                [view.scores for view in views], ("fitted", self.ridge), lambda: explained @ explained.T
            )
            job.check()
            _, codes = eigh(graph.toarray() - fitted + ceiling / n_pairs, subset_by_index=(0, n_vectors - 1))
        elif n_pairs <= max(_DENSE_PAIRS, 8 * n_vectors):
            _, codes = eigh(apply(np.eye(n_pairs)), subset_by_index=(0, n_vectors - 1))
        else:
            operator = LinearOperator(graph.shape, matvec=apply, dtype=np.float64)
            _, codes = eigsh(operator, n_vectors, which="SA", v0=rng.standard_normal(n_pairs), tol=1e-6)
        # There are no more orthogonal codes than pairs: further bits are mixtures of them.
        return np.hstack([codes, codes @ rng.standard_normal((n_vectors, self.n_bits - n_vectors))])
