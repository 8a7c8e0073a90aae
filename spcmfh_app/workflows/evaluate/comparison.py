"""Train each method at each code length, run after run, and gather the scores."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spcmfh_app.hashing.base import Hasher
from spcmfh_app.hashing.metrics import RetrievalScores
from spcmfh_app.hashing.sharing import sharing
from spcmfh_app.jobs import Job
from spcmfh_app.sources.features import Dataset
from spcmfh_app.workflows.evaluate.folds import database_rows, draw_split
from spcmfh_app.workflows.evaluate.methods import METHODS
from spcmfh_app.workflows.evaluate.protocol import describe_protocol
from spcmfh_app.workflows.evaluate.report import CURVE_RANKS, Report, Result
from spcmfh_app.workflows.evaluate.scoring import Scorer, Task, tasks_of
from spcmfh_app.workflows.evaluate.settings import Settings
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
    done, total = 0, settings.runs * len(settings.methods) * len(settings.bits)

    for run in range(settings.runs):
        rng = np.random.default_rng([settings.seed, run])
        seed = int(rng.integers(2**31))
        split = draw_split(dataset, scorer.items, settings, rng)
        searched = [database_rows(split, scorer.items, kind) for kind in kinds]
        job.progress(STAGE, done, total)
        with sharing():
            for method in settings.methods:
                trainer = Trainer(METHODS[method], scorer, settings, seed, job.quiet())
                with sharing():  # what only trials need is freed before the final training
                    tuned[method].append(trainer.tune(split.train))
                with sharing():
                    for n_bits in settings.bits:
                        hasher = trainer.fit(split.train, n_bits, tuned[method][-1])
                        for kind, database, gathered in zip(kinds, searched, scores, strict=True):
                            for task, score in _score(
                                scorer, hasher, split.query, database, kind, seed
                            ).items():
                                gathered[method, n_bits, _title(names, task)].append(score)
                        done += 1
                        job.progress(STAGE, done, total)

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


def _score(
    scorer: Scorer, hasher: Hasher, query: np.ndarray, database: np.ndarray, settings: Settings, seed: int
) -> dict[Task, RetrievalScores]:
    return scorer.score(
        hasher,
        query,
        database,
        by_item=settings.by_item,
        seed=seed,
        joint=settings.joint,
        map_at=settings.map_at,
        recall_at=(*settings.recall_at, *CURVE_RANKS),
    )


def _title(view_names: Sequence[str], task: Task) -> str:
    return " → ".join(view_names[view] for view in task)
