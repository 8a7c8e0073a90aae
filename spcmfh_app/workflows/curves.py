"""The last run of each of a training's curves, in the form that a model's summary keeps."""

from collections.abc import Iterable
from typing import Any

from spcmfh_app.hashing.updates import FACTORISING, REFINING, TrainingStep

_RECALL = "Recall"


def last_runs(updates: Iterable[object]) -> dict[str, list[dict[str, float]]]:
    runs: dict[str, list[dict[str, float]]] = {}
    for step in updates:
        if not isinstance(step, TrainingStep):
            continue
        for name, value in ((step.stage, step.objective), (_RECALL, step.held_back_recall)):
            if value is not None:
                if name not in runs or step.iteration <= runs[name][-1]["step"]:
                    runs[name] = []
                values = {"step": step.iteration, "value": value, **(step.terms if name != _RECALL else {})}
                runs[name].append({key: float(f"{number:.5g}") for key, number in values.items()})
    return runs


def stored_steps(summary: dict[str, Any]) -> list[TrainingStep]:
    """Empty for a model without curves. An imported one may hold anything in their place."""
    steps = []
    try:
        for name in (FACTORISING, REFINING, _RECALL):
            for point in summary.get("curves", {}).get(name, ()):
                terms = {key: float(number) for key, number in point.items()}
                number, value = int(terms.pop("step")), terms.pop("value")
                if name == _RECALL:
                    steps.append(TrainingStep(name, number, held_back_recall=value))
                else:
                    steps.append(TrainingStep(name, number, value, terms))
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
        return []
    return steps
