"""Save a report as a table, as records or as a figure, and save a model trained on the features."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path

from spcmfh_app.errors import InputError
from spcmfh_app.files import replacing, write_csv
from spcmfh_app.jobs import Job
from spcmfh_app.sources.features import Dataset
from spcmfh_app.workflows.evaluate.report import Report
from spcmfh_app.workflows.evaluate.settings import Settings
from spcmfh_app.workflows.evaluate.training import train_on_features

FIGURE_SUFFIXES = (".png", ".svg")
REPORT_SUFFIXES = (".csv", ".json", *FIGURE_SUFFIXES)
MODEL_SUFFIXES = (".spcmfh", ".onnx", ".npz", ".mat")


def check_destination(path: Path, suffixes: Sequence[str], sources: Iterable[Path] = ()) -> None:
    """Refuse a hopeless name before the work, not after it."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {path}: its name must end in {' or '.join(suffixes)}.")
    if path.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
    if path.exists() and any(source.exists() and path.samefile(source) for source in sources):
        raise InputError(f"Cannot write {path}: the features are read from it.")


def as_json(report: Report) -> str:
    return json.dumps(report.records(), indent=1)


def save_report(report: Report, path: Path) -> None:
    """In the format that the suffix names. Each format carries the protocol."""
    check_destination(path, REPORT_SUFFIXES)
    if path.suffix.lower() == ".csv":
        _save_table(report, path)
    elif path.suffix.lower() == ".json":
        with replacing(path) as scratch:
            scratch.write_text(as_json(report), encoding="utf-8")
    else:
        from spcmfh_app.workflows.evaluate.figure import save_figure  # matplotlib is slow to import

        save_figure(report, path)


def export_trained(dataset: Dataset, settings: Settings, path: Path, job: Job) -> list[Path]:
    """Train as `train_on_features` does, and save the model in the format that the suffix names.

    Returns the files written.
    """
    from spcmfh_app.library.model import Model
    from spcmfh_app.workflows.export import export_model

    check_destination(path, MODEL_SUFFIXES)
    hasher = train_on_features(dataset, settings, job)
    return export_model(Model.from_hasher(hasher, dataset.view_names), path)


def _save_table(report: Report, path: Path) -> None:
    protocol = report.caption.replace("\n", " ")
    write_csv(
        path,
        ["method", "bits", "task", "measure", "mean", "std", "runs", "protocol"],
        (
            [*key, measure, result.mean(measure), result.spread(measure), len(values), protocol]
            for key, result in report.results.items()
            for measure, values in result.runs.items()
        ),
    )
