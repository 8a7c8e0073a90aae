"""Codes without pairs, behind the estimator interface."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from spcmfh_app.errors import InputError
from spcmfh_app.hashing.alignment import DEFAULT_BITS, align
from spcmfh_app.hashing.base import Hasher
from spcmfh_app.hashing.functions import HashFunction
from spcmfh_app.hashing.validation import check_bits, check_matrix, check_seed
from spcmfh_app.jobs import Job


class AlignedHasher(Hasher):
    """Hashes vectors that already share a space and are compared by cosine, such as CLIP's.

    It learns where each modality lies and how it spreads. Learnt: `hash_functions_`.
    """

    def __init__(self, n_bits: int = DEFAULT_BITS, *, random_state: int | None = None) -> None:
        self.n_bits = n_bits
        self.random_state = random_state

    def fit(self, views: Sequence[Any], labels: Any = None, *, job: Job | None = None) -> Self:
        """Takes an (n, d) array per modality. Rows are not pairs, so n may differ. `labels` is not used."""
        check_bits(self.n_bits)
        if hasattr(views, "shape") or len(views) < 2:
            raise InputError("Fitting needs a list of two or more matrices, one per modality.")
        arrays = [check_matrix(view, f"View {index}") for index, view in enumerate(views)]
        for index, rows in enumerate(arrays):
            if not len(rows):
                raise InputError(f"View {index} has no rows.")
            if rows.shape[1] != arrays[0].shape[1]:
                raise InputError(
                    f"View {index} has {rows.shape[1]} columns and view 0 has {arrays[0].shape[1]}: "
                    "they do not share a space."
                )
        self.hash_functions_ = self._fit(arrays, None, job or Job())
        return self

    def _fit(self, views: list[np.ndarray], labels: np.ndarray | None, job: Job) -> list[HashFunction]:
        return align(views, self.n_bits, check_seed(self.random_state), job)
