"""Paired features, ready to train and evaluate on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from spcmfh_app.errors import InputError
from spcmfh_app.hashing.validation import check_labels
from spcmfh_app.sources.features.labels import doubtful_spellings, merge_spellings


@dataclass(frozen=True, eq=False)
class Split:
    """Row numbers. Training rows may be in the database too."""

    train: np.ndarray
    query: np.ndarray
    database: np.ndarray


@dataclass(eq=False)
class Dataset:
    """Row i of every view, of the labels and of the groups describes the same pair."""

    views: Sequence[Any]  # dense or CSR, (n, d) each
    view_names: Sequence[str]
    labels: np.ndarray | None = None  # given as classes or memberships, kept as boolean (n, classes)
    split: Split | None = None  # the file's own
    groups: np.ndarray | None = None  # equal ids mark the rows of one item, such as a picture's captions
    neural: bool = False  # embeddings, which are compared by direction
    name: str = "The data"
    notes: Sequence[str] = ()  # how the files were read, for the protocol
    warnings: Sequence[str] = ()
    split_fault: str | None = None  # why the file's own split cannot be used

    def __post_init__(self) -> None:
        if len(self.views) < 2 or len(set(self.view_names)) != len(self.views):
            raise InputError(f"{self.name} needs two or more modalities, each with a name of its own.")
        for name, view in zip(self.view_names, self.views, strict=True):
            if view.shape[0] != len(self):
                raise InputError(
                    f"{self.name} has {view.shape[0]} rows of {name} but {len(self)} of {self.view_names[0]}."
                )
        if not len(self):
            raise InputError(f"{self.name} has no pairs.")
        if self.labels is not None:
            self._settle_spellings()
            self.labels = check_labels(self.labels, len(self))
        if self.groups is not None:
            self.groups = np.asarray(self.groups)
            if self.groups.shape != (len(self),):
                raise InputError(f"{self.name} has {len(self)} pairs but {self.groups.size} group ids.")

    def _settle_spellings(self) -> None:
        if isinstance(self.labels, np.ndarray) and self.labels.dtype.kind in "US":
            self.labels, notes = merge_spellings(self.labels.ravel())
            self.notes = [*self.notes, *notes]
            self.warnings = [*self.warnings, *doubtful_spellings(self.labels)]

    def __len__(self) -> int:
        return self.views[0].shape[0]
