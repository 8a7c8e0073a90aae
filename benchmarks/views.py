"""`tuned` beside the other unsupervised methods on six labelled sets, and what its graph terms add.

    python -m benchmarks.views DATA [--tables methods unseen ablation published]

DATA holds wiki/, digits/uci_all.mat, and views/ with the four sets named below.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.wiki import BITS, PUBLISHED, cells, load_wiki, print_table
from spcmfh_app.errors import SPCMFHError
from spcmfh_app.sources.features import Dataset, open_feature_files
from spcmfh_app.workflows.evaluate import Settings, evaluate

# The design of `tuned` was settled on Wiki and the first two of these.
FILES = {
    "BBCSport": "views/BBCSport.mat",
    "MSRC-v5": "views/MSRC-v5.mat",
    "3Sources": "views/3Sources.mat",
    "Prokaryotic": "views/Prokaryotic.mat",
    "Digits": "digits/uci_all.mat",
}
RIVALS = ("paper", "kernel", "auto", "cmfh", "imh", "cca-itq")
ABLATIONS = {"α = 0": {"alpha": 0}, "β = 0": {"beta": 0}, "α = β = 0": {"alpha": 0, "beta": 0}}
TABLES = ("methods", "unseen", "ablation", "published")


def datasets(data: Path) -> Iterator[tuple[str, Dataset]]:
    yield "Wiki", load_wiki(data)
    for name, file in FILES.items():
        yield name, open_feature_files(data / file).load()


def mean_maps(dataset: Dataset, settings: Settings) -> dict[str, np.ndarray]:
    """By method, the mean over all tasks in each run."""
    report = evaluate(dataset, settings)
    return {name: report.over(name, settings.bits[0], report.tasks).runs["MAP"] for name in settings.methods}


def difference(runs: np.ndarray, others: np.ndarray) -> str:
    """With its standard error. Both have the same splits."""
    gaps = runs - others
    return f"{gaps.mean():+.3f} ±{gaps.std(ddof=1) / len(gaps) ** 0.5:.3f}"


def print_row(*entries: str) -> None:
    print(f"| {' | '.join(entry.replace('0.', '.') for entry in entries)} |", flush=True)


def print_methods(data: Path, settings: Settings) -> None:
    print_row("Data", *settings.methods, "Lead")
    for name, dataset in datasets(data):
        maps = mean_maps(dataset, settings)
        best = max((runs for method, runs in maps.items() if method != "tuned"), key=np.mean)
        print_row(name, *(f"{runs.mean():.3f}" for runs in maps.values()), difference(maps["tuned"], best))


def print_ablation(data: Path, settings: Settings) -> None:
    print_row("Data", "tuned", *ABLATIONS)
    for name, dataset in datasets(data):
        whole, *parts = (
            mean_maps(dataset, replace(settings, parameters=fixed))["tuned"]
            for fixed in [{}, *ABLATIONS.values()]
        )
        print_row(name, f"{whole.mean():.3f}", *(difference(part, whole) for part in parts))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=TABLES)
    parser.add_argument("--rivals", nargs="+", choices=RIVALS, default=RIVALS)
    arguments = parser.parse_args()
    tuned = Settings(["tuned"], [32], runs=5)
    everyone = replace(tuned, methods=[*arguments.rivals, "tuned"])
    for table in arguments.tables:
        print(f"\n{table}")
        if table == "ablation":
            print_ablation(arguments.data, tuned)
        elif table == "published":
            report = evaluate(load_wiki(arguments.data), replace(tuned, bits=BITS))
            print_table(report, {})
            print(f"Ahead in {np.sum(cells(report, 'tuned') > PUBLISHED['paper'])} of 12 published cells.")
        else:
            print_methods(arguments.data, replace(everyone, unseen=table == "unseen"))


if __name__ == "__main__":
    try:
        main()
    except SPCMFHError as error:
        raise SystemExit(str(error)) from None
