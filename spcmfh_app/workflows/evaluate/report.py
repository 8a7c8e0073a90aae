"""The outcome of an evaluation: a result per method, code length and task, with its protocol."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from spcmfh_app.hashing.metrics import RECALL_LEVELS, RetrievalScores
from spcmfh_app.workflows.evaluate.methods import METHODS
from spcmfh_app.workflows.evaluate.settings import Settings

# With one relevant item, precision against recall is a flat line. Recall against rank takes its place.
CURVE_RANKS = (1, 2, 3, 5, 7, 10, 15, 20, 30, 40, 50)

_MOST_PRINTED_TASKS = 4
_MOST_PRINTED_VIEWS = 8
_PAGE_WIDTH = 110

Columns = dict[str, list[str]]  # by heading, the tasks whose mean the column shows


@dataclass(frozen=True, eq=False)
class Result:
    runs: dict[str, np.ndarray]  # by measure, a value for each run
    curve: np.ndarray  # the mean over the runs, at each of `Report.curve_x`

    @classmethod
    def of(cls, scores: Sequence[RetrievalScores], settings: Settings) -> "Result":
        name = "MAP" if settings.map_at is None else f"MAP@{settings.map_at}"
        runs = {name: np.array([run.mean_average_precision for run in scores])}
        runs |= {f"Recall@{k}": np.array([run.recall_at[k] for run in scores]) for k in settings.recall_at}
        curves = [
            [run.recall_at[k] for k in CURVE_RANKS] if settings.by_item else run.precision for run in scores
        ]
        return cls(runs, np.mean(np.array(curves), axis=0))

    @classmethod
    def averaging(cls, results: Sequence["Result"]) -> "Result":
        """Of several tasks, run by run."""
        runs = {name: np.mean([result.runs[name] for result in results], axis=0) for name in results[0].runs}
        return cls(runs, np.mean([result.curve for result in results], axis=0))

    def mean(self, measure: str) -> float:
        return float(self.runs[measure].mean())

    def spread(self, measure: str) -> float | None:
        """The standard deviation between runs, which a single run does not have."""
        values = self.runs[measure]
        return float(values.std(ddof=1)) if len(values) > 1 else None

    def text(self, measure: str, with_spread: bool = True) -> str:
        spread = self.spread(measure) if with_spread else None
        return f"{self.mean(measure):.4f}" + ("" if spread is None else f" ±{spread:.4f}")


@dataclass(frozen=True, eq=False)
class Report:
    settings: Settings  # with every default filled in, and `runs` as many as have finished
    views: Mapping[str, tuple[str, str]]  # by task, the names of the query's view and the database's
    results: dict[tuple[str, int, str], Result]  # by method, code length and task
    protocol: str
    warnings: Sequence[str] = ()

    @property
    def tasks(self) -> list[str]:
        """Such as "image → text". Those across modalities come first."""
        return list(self.views)

    @property
    def is_wide(self) -> bool:
        """Whether there are too many tasks to read side by side."""
        return len(self.views) > _MOST_PRINTED_TASKS

    @property
    def caption(self) -> str:
        """What must stand beside the figures, wherever they go."""
        return "\n".join([self.protocol, *(f"Warning: {warning}" for warning in self.warnings)])

    @property
    def measures(self) -> list[str]:
        return list(next(iter(self.results.values())).runs)

    @property
    def curve_axes(self) -> tuple[str, str]:
        return ("Rank k", "Recall@k") if self.settings.by_item else ("Recall", "Precision")

    @property
    def curve_x(self) -> np.ndarray:
        return np.array(CURVE_RANKS) if self.settings.by_item else RECALL_LEVELS

    def mean(self, method: str, n_bits: int, measure: str) -> float:
        """Over all tasks."""
        return self.over(method, n_bits, self.tasks).mean(measure)

    def columns(self) -> Columns:
        """Every task. Where they are many, their summary comes first."""
        each = {task: [task] for task in self.tasks}
        return self._summary() | each if self.is_wide else each | {"Mean": self.tasks}

    def over(self, method: str, n_bits: int, tasks: Sequence[str]) -> Result:
        return Result.averaging([self.results[method, n_bits, task] for task in tasks])

    def table(self, measure: str, columns: Columns | None = None, *, spread: bool = True) -> list[list[str]]:
        """A header, then a row for each method and code length."""
        columns = columns or self.columns()
        rows = [["Method", "Bits", *columns]]
        for method, n_bits in product(self.settings.methods, self.settings.bits):
            cells = [
                self.over(method, n_bits, tasks).text(measure, spread and (self.is_wide or len(tasks) == 1))
                for tasks in columns.values()
            ]
            rows.append([METHODS[method].title, str(n_bits), *cells])
        return rows

    def text(self) -> str:
        if not self.is_wide:
            tables = [f"{measure}\n{_aligned(self.table(measure))}" for measure in self.measures]
            return "\n\n".join([*tables, self.protocol])
        tables = [
            f"{measure} over {len(self.tasks)} tasks\n{_aligned(self.table(measure, self._summary()))}"
            for measure in self.measures
        ]
        by_view = self._by_query_view()
        if len(by_view) <= _MOST_PRINTED_VIEWS:
            table = _aligned(self.table(self.measures[0], by_view, spread=False))
            tables.append(f"{self.measures[0]} across views, by the query's view\n{table}")
        lines = [
            textwrap.fill(line, _PAGE_WIDTH, subsequent_indent="  ", break_on_hyphens=False)
            for line in self.protocol.splitlines()
        ]
        return "\n\n".join([*tables, "--csv and --json give every task.", "\n".join(lines)])

    def _summary(self) -> Columns:
        across = [task for task, (source, target) in self.views.items() if source != target]
        within = [task for task in self.tasks if task not in across]
        parts = {"Across views": across, "Within a view": within} if within else {}
        return {**parts, "Mean": self.tasks}

    def _by_query_view(self) -> Columns:
        columns: dict[str, list[str]] = {}
        for task, (source, target) in self.views.items():
            if source != target:
                columns.setdefault(source, []).append(task)
        return columns

    def records(self) -> list[dict[str, Any]]:
        """Everything as plain values. Each record carries the protocol, so that none is quoted without it."""
        x_name, y_name = ("rank", "recall") if self.settings.by_item else ("recall", "precision")
        return [
            {
                "method": method,
                "bits": n_bits,
                "task": task,
                "measures": {
                    name: {"mean": result.mean(name), "std": result.spread(name), "runs": values.tolist()}
                    for name, values in result.runs.items()
                },
                "curve": {x_name: self.curve_x.tolist(), y_name: result.curve.tolist()},
                "protocol": self.protocol,
                "warnings": list(self.warnings),
            }
            for (method, n_bits, task), result in self.results.items()
        ]


def _aligned(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )
