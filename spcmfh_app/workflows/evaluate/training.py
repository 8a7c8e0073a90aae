"""Train one method on some rows, with its parameters chosen on a held-back part of those rows."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from spcmfh_app.errors import InputError
from spcmfh_app.hashing.base import Hasher
from spcmfh_app.hashing.held_back import draw, hold_back
from spcmfh_app.hashing.sharing import shared, sharing
from spcmfh_app.hashing.tuned.estimator import TunedSPCMFH, choose_parameters
from spcmfh_app.hashing.validation import check_views
from spcmfh_app.jobs import Job
from spcmfh_app.sources.features import Dataset
from spcmfh_app.workflows.evaluate.methods import METHODS, Grid, Method
from spcmfh_app.workflows.evaluate.scoring import Scorer
from spcmfh_app.workflows.evaluate.settings import Settings


def grid_of(method: Method, dataset: Dataset, settings: Settings) -> Grid:
    """What is left to tune once the user's own values are taken out."""
    grid = {**method.grid, **(method.embedding_grid if dataset.neural else {})}
    given = method.given(settings.parameters)
    return {name: values for name, values in grid.items() if name not in given}


def tunes_by_item(method: Method, settings: Settings) -> bool:
    return settings.by_item or not method.tunes_on_labels


@dataclass(frozen=True)
class Trainer:
    method: Method
    scorer: Scorer
    settings: Settings
    seed: int
    job: Job

    def fit(self, rows: np.ndarray, n_bits: int, tuned: Mapping[str, object]) -> Hasher:
        views, labels = self._training_data(rows)
        options: dict[str, Any] = {}
        if self.scorer.dataset.groups is not None and self.method.takes_groups:
            options["groups"] = self.scorer.items[rows]
        hasher = self._build(n_bits, tuned)
        return hasher.fit(views, labels if self.method.supervised else None, job=self.job, **options)

    def tune(self, rows: np.ndarray) -> dict[str, Any]:
        """One parameter after another, at the middle code length. It reads no row outside `rows`."""
        n_bits = self.settings.bits[len(self.settings.bits) // 2]
        by_item = tunes_by_item(self.method, self.settings)
        if isinstance(hasher := self._build(n_bits, {}), TunedSPCMFH):
            # In the order of their items, the rows that it holds back are those that the others do.
            views, labels = self._training_data(np.sort(rows))
            return choose_parameters(hasher, views, None if by_item else labels, self.job)
        grid = grid_of(self.method, self.scorer.dataset, self.settings)
        parts = hold_back(self.scorer.items, rows, np.random.default_rng(self.seed))
        if not grid or parts is None:
            return {}
        held_back, kept = parts

        def merit(values: dict[str, float]) -> float:
            hasher = self.fit(kept, n_bits, values)
            by_task = self.scorer.score(hasher, held_back, held_back, by_item=by_item, seed=self.seed)
            # Across modalities only: an easy task within one would reward values that ruin the others.
            scores = [score for (source, target), score in by_task.items() if source != target]
            # With one relevant item MAP hangs on a few lucky queries. The typical rank is steadier.
            return float(np.mean([-s.typical_rank if by_item else s.mean_average_precision for s in scores]))

        defaults = self.method.create().get_params()
        best = {name: defaults[name] for name in grid}
        best_merit = merit(best)
        for name, values in grid.items():
            for candidate in [best | {name: value} for value in values if value != best[name]]:
                if (candidate_merit := merit(candidate)) > best_merit:
                    best, best_merit = candidate, candidate_merit
        return best

    def _build(self, n_bits: int, tuned: Mapping[str, object]) -> Hasher:
        values = {**tuned, **self.method.given(self.settings.parameters)}
        return self.method.build(n_bits, self.seed, self.scorer.dataset.neural, values)

    def _training_data(self, rows: np.ndarray) -> tuple[list[Any], np.ndarray | None]:
        """The very same arrays for the same rows, which is how estimators know what they can share."""
        averages = self.scorer.dataset.groups is not None and self.method.one_row_per_item
        return shared(
            [], ("rows", rows.tobytes(), averages), lambda: self._select(rows, averages), widely=True
        )

    def _select(self, rows: np.ndarray, averages: bool) -> tuple[list[Any], np.ndarray | None]:
        dataset = self.scorer.dataset
        views = [view[rows] for view in dataset.views]
        labels = None if dataset.labels is None else dataset.labels[rows]
        if averages:
            means = _item_means(self.scorer.items[rows])
            views, labels = [means @ view for view in views], None if labels is None else means @ labels > 0
        return check_views(views), labels


def _item_means(items: np.ndarray) -> sparse.csr_array:
    """The matrix that averages the rows of each item."""
    _, owners, counts = np.unique(items, return_inverse=True, return_counts=True)
    return sparse.csr_array(((1 / counts[owners]).astype(np.float32), (owners, np.arange(len(items)))))


def check_single_model(settings: Settings) -> None:
    if len(set(settings.methods)) != 1 or len(set(settings.bits)) != 1:
        raise InputError("A model has one method and one code length: choose exactly one of each to export.")


def train_on_features(dataset: Dataset, settings: Settings, job: Job | None = None) -> Hasher:
    """The one chosen method and length, trained on all items, or on the file's own training set.

    `train_size` limits them where it is given.
    """
    check_single_model(settings)
    job = job or Job()
    settings = settings.resolved_for(dataset)
    scorer = Scorer(dataset, job)
    rows = dataset.split.train if settings.split == "file" and dataset.split else np.arange(len(dataset))
    rows, _ = draw(scorer.items, rows, settings.train_size or len(rows), np.random.default_rng(settings.seed))
    method = METHODS[settings.methods[0]]
    job.progress("Choosing parameters")
    with sharing():
        tuned = Trainer(method, scorer, settings, settings.seed, job.quiet()).tune(rows)
        return Trainer(method, scorer, settings, settings.seed, job).fit(rows, settings.bits[0], tuned)
