"""Train each method at each code length, run after run, and gather the scores."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from spcmfh_app.hashing.base import Hasher
from spcmfh_app.hashing.metrics import RetrievalScores
from spcmfh_app.hashing.sharing import are_wide, sharing
from spcmfh_app.jobs import Job
from spcmfh_app.sources.features import Dataset, Split
from spcmfh_app.workflows.evaluate.folds import database_rows, draw_split
from spcmfh_app.workflows.evaluate.methods import METHODS
from spcmfh_app.workflows.evaluate.protocol import describe_protocol
from spcmfh_app.workflows.evaluate.report import CURVE_RANKS, Report, Result
from spcmfh_app.workflows.evaluate.scoring import Scorer, Task, tasks_of
from spcmfh_app.workflows.evaluate.settings import Settings
from spcmfh_app.workflows.evaluate.side_by_side import side_by_side
from spcmfh_app.workflows.evaluate.training import Trainer
from spcmfh_app.workflows.evaluate.warnings import data_warnings, score_warnings

STAGE = "Training and scoring"


def evaluate(dataset: Dataset, settings: Settings | None = None, job: Job | None = None) -> Report:
    """Within a run all methods share one split. After each run, the `Report` so far is published."""
    settings = settings or Settings()
    return evaluate_databases(dataset, settings, [(settings.joint, settings.unseen)], job)[0]


def evaluate_databases(
    dataset: Dataset, settings: Settings, databases: Sequence[tuple[bool, bool]], job: Job | None = None
) -> list[Report]:
    """A report for each `(joint, unseen)` kind of database, all from the same trained models."""
    job = job or Job()
    settings = settings.resolved_for(dataset)
    kinds = [
        replace(settings, joint=joint, unseen=unseen).resolved_for(dataset) for joint, unseen in databases
    ]
    scorer = Scorer(dataset, job)
    names, about_data = dataset.view_names, data_warnings(dataset)
    scores: list[dict[tuple[str, int, str], list[RetrievalScores]]] = [defaultdict(list) for _ in kinds]
    tuned: dict[str, list[dict[str, object]]] = defaultdict(list)
    finished: list[int] = []  # an entry for each model

    def report_progress() -> None:
        job.progress(STAGE, len(finished), settings.runs * len(settings.methods) * len(settings.bits))

    def count(n_bits: int) -> None:
        finished.append(n_bits)
        report_progress()

    for run in range(settings.runs):
        rng = np.random.default_rng([settings.seed, run])
        seed = int(rng.integers(2**31))
        split = draw_split(dataset, scorer.items, settings, rng)
        one_run = _Run(scorer, settings, kinds, split, seed)
        report_progress()
        with sharing():
            if are_wide(len(split.train), dataset.views):
                tasks = [partial(one_run.outcome, name, finished.append) for name in settings.methods]
                outcomes = side_by_side(tasks, report_progress)
            else:
                outcomes = [one_run.outcome(name, count, job.quiet()) for name in settings.methods]
        for method, (choice, by_bits) in zip(settings.methods, outcomes, strict=True):
            tuned[method].append(choice)
            for n_bits, by_kind in by_bits.items():
                for gathered, by_task in zip(scores, by_kind, strict=True):
                    for task, score in by_task.items():
                        gathered[method, n_bits, _title(names, task)].append(score)

        reports = []
        for kind, gathered in zip(kinds, scores, strict=True):
            so_far = replace(kind, runs=run + 1)
            n_unscored = max(score.n_unscored for runs in gathered.values() for score in runs)
            protocol = describe_protocol(dataset, scorer.items, so_far, split, tuned, n_unscored)
            results = {key: Result.of(runs, so_far) for key, runs in gathered.items()}
            views = {
                _title(names, task): (names[task[0]], names[task[1]])
                for task in tasks_of(dataset, kind.by_item)
            }
            reports.append(Report(so_far, views, results, protocol, [*about_data, *score_warnings(gathered)]))
        job.publish(reports[0])
    return reports


class _Run:
    """One split and one seed, for all methods."""

    def __init__(
        self, scorer: Scorer, settings: Settings, kinds: Sequence[Settings], split: Split, seed: int
    ) -> None:
        self._scorer, self._settings, self._split, self._seed = scorer, settings, split, seed
        self._databases = [(kind, database_rows(split, scorer.items, kind)) for kind in kinds]

    def outcome(
        self, method: str, on_model: Callable[[int], None], job: Job
    ) -> tuple[dict[str, object], dict[int, list[dict[Task, RetrievalScores]]]]:
        """The tuned values, and the scores by code length, kind of database and task."""
        trainer = Trainer(METHODS[method], self._scorer, self._settings, self._seed, job)
        with sharing():  # what only trials need is freed before the final training
            choice = trainer.tune(self._split.train)
        scores = {}
        with sharing():
            for n_bits in self._settings.bits:
                hasher = trainer.fit(self._split.train, n_bits, choice)
                scores[n_bits] = [self._score(hasher, *database) for database in self._databases]
                on_model(n_bits)
        return choice, scores

    def _score(self, hasher: Hasher, kind: Settings, database: np.ndarray) -> dict[Task, RetrievalScores]:
        return self._scorer.score(
            hasher,
            self._split.query,
            database,
            by_item=kind.by_item,
            seed=self._seed,
            joint=kind.joint,
            map_at=kind.map_at,
            recall_at=(*kind.recall_at, *CURVE_RANKS),
        )


def _title(view_names: Sequence[str], task: Task) -> str:
    return " → ".join(view_names[view] for view in task)
