"""Point out scores that do not mean what they seem to."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from spcmfh_app.hashing.metrics import RetrievalScores
from spcmfh_app.hashing.validation import dense
from spcmfh_app.sources.features import Dataset
from spcmfh_app.workflows.evaluate.methods import METHODS

Scores = Mapping[tuple[str, int, str], Sequence[RetrievalScores]]  # by method, code length and task

_CHUNK_ROWS = 500
_SLIGHT_LEAD = 0.05  # as a share of chance
_NEARLY_PERFECT = 0.95
_MOST_NAMED_TASKS = 2


def data_warnings(dataset: Dataset) -> list[str]:
    warnings = list(dataset.warnings)
    for name, view in zip(dataset.view_names, dataset.views, strict=True):
        first = dense(view[:1])
        starts = range(0, len(dataset), _CHUNK_ROWS)
        if all((dense(view[start : start + _CHUNK_ROWS]) == first).all() for start in starts):
            warnings.append(
                f"All rows of {name} are equal, as when every picture has the same caption, "
                "so its scores say nothing about a method."
            )
    return warnings


def score_warnings(scores: Scores) -> list[str]:
    runs = [run for task in scores.values() for run in task]
    if all(run.all_relevant for run in runs):
        return ["Every item of the database is relevant to every query, so any ranking is trivially perfect."]
    if (chance := min(run.chance for run in runs)) >= _NEARLY_PERFECT:
        return [f"Nearly every item is relevant to every query: a random ranking scores {chance:.3f}."]

    by_method: dict[str, dict[int, dict[str, Sequence[RetrievalScores]]]] = defaultdict(dict)
    for (method, n_bits, task), own in scores.items():
        by_method[method].setdefault(n_bits, {})[task] = own
    warnings = []
    for method, by_bits in by_method.items():
        lengths = defaultdict(list)
        for n_bits, by_task in by_bits.items():
            if tasks := _tasks_at_chance(by_task):
                lengths[tasks].append(str(n_bits))
        if lengths:
            where = "; ".join(f"in {tasks} at {', '.join(bits)} bits" for tasks, bits in lengths.items())
            level = np.mean([run.chance for run in runs])
            warnings.append(f"{METHODS[method].title} is at chance (a MAP of about {level:.3f}) {where}.")
    return warnings


def _tasks_at_chance(by_task: Mapping[str, Sequence[RetrievalScores]]) -> str | None:
    tasks = [task for task, runs in by_task.items() if _is_at_chance(runs)]
    if len(tasks) == len(by_task):
        return "every task"
    return f"{len(tasks)} of {len(by_task)} tasks" if len(tasks) > _MOST_NAMED_TASKS else " and ".join(tasks)


def _is_at_chance(runs: Sequence[RetrievalScores]) -> bool:
    """The lead over a random ranking is slight, or within two standard errors."""
    score, chance, error = np.mean(
        [(run.mean_average_precision, run.chance, run.error) for run in runs], axis=0
    )
    return bool(score - chance <= max(_SLIGHT_LEAD * min(chance, 1 - chance), 2 * error / len(runs) ** 0.5))
