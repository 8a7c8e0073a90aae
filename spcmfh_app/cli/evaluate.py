"""`spcmfh evaluate`: compare hashing methods on feature files or on a collection."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spcmfh_app.cli.terminal import tell
from spcmfh_app.errors import InputError
from spcmfh_app.jobs import Job

if TYPE_CHECKING:
    from spcmfh_app.sources.features import Dataset

# Written out, because importing the methods would slow down --help.
METHOD_NAMES = "paper, kernel, supervised, supervised-kernel, tuned, auto, cmfh, imh, cca-itq, cca-3v"
_SETTINGS = "methods bits runs seed split queries train_size relevance map_at recall_at joint unseen"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sources",
        nargs="+",
        type=Path,
        metavar="SOURCE",
        help="a collection, or feature files (.mat, .h5, .npz, .npy, .csv, .list)",
    )
    parser.add_argument(
        "--assign",
        action="append",
        default=[],
        metavar="ARRAY=ROLE",
        help="say what an array holds, such as feats=image, y=labels:query or extra=ignore; may be repeated",
    )

    add = parser.add_argument_group("what to compare").add_argument
    add(
        "--methods",
        type=_list_of(str.lower),
        metavar="A,B",
        help=f"from {METHOD_NAMES} (default: paper and the baselines)",
    )
    add("--bits", type=_list_of(int), metavar="N,N", help="code lengths (default: 16,32,64)")
    add(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="fix a parameter, such as alpha=10, or imh.ridge=1 for one method; may be repeated",
    )

    add = parser.add_argument_group("protocol").add_argument
    add("--runs", type=int, metavar="N", help="runs to average (default: 5)")
    add("--seed", type=int, metavar="N", help="fixes the splits and the training (default: 0)")
    add(
        "--split", choices=("random", "file"), help="a new random split each run (default), or the file's own"
    )
    add("--queries", type=float, metavar="SHARE|N", help="query items of a random split (default: 0.2)")
    add(
        "--train-size",
        type=_size,
        metavar="N|all",
        help="training items (default: 2000, or all of the file's own)",
    )
    add(
        "--relevance",
        choices=("labels", "item"),
        help="a shared label (default where there are labels), or being the query's own item",
    )
    add("--map-at", type=int, metavar="K", help="MAP over the first K results (default: the whole ranking)")
    add("--recall-at", type=_list_of(int), metavar="K,K", help="report Recall@K as well")
    add("--joint", action="store_true", help="give each database item one code from all of its modalities")
    add("--unseen", action="store_true", help="keep the training items out of the database")

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON array in place of the tables")
    add("--csv", type=Path, metavar="FILE", help="save the table")
    add("--plot", type=Path, metavar="FILE", help="save the curves, as .png or .svg")
    add(
        "--export",
        type=Path,
        metavar="FILE",
        help="then train the one chosen method and length, and save it as .spcmfh, .onnx, .npz or .mat",
    )


def run(arguments: argparse.Namespace, job: Job) -> None:
    from spcmfh_app.workflows.evaluate import Settings, evaluate, output, parse_parameter, training

    chosen = {name: value for name in _SETTINGS.split() if (value := getattr(arguments, name)) is not None}
    settings = Settings(**chosen, parameters=dict(map(parse_parameter, arguments.set)))
    if settings.split == "file" and "queries" in chosen:
        raise InputError("--queries is for a random split: with --split file the file names its queries.")
    for path, suffixes in [
        (arguments.csv, (".csv",)),
        (arguments.plot, output.FIGURE_SUFFIXES),
        (arguments.export, output.MODEL_SUFFIXES),
    ]:
        if path:
            output.check_destination(path, suffixes, arguments.sources)
    if arguments.export:
        training.check_single_model(settings)

    dataset = _load(arguments, job)
    report = evaluate(dataset, settings, job)
    print(output.as_json(report) if arguments.json else report.text(), flush=True)
    for warning in report.warnings:
        tell(f"Warning: {warning}")
    for path in filter(None, (arguments.csv, arguments.plot)):
        output.save_report(report, path)
    if arguments.export:
        output.export_trained(dataset, settings, arguments.export, job)


def _load(arguments: argparse.Namespace, job: Job) -> "Dataset":
    from spcmfh_app.library.collection import is_collection
    from spcmfh_app.sources.features import open_feature_files

    sources, assignments = arguments.sources, arguments.assign
    if any(map(is_collection, sources)):
        from spcmfh_app.workflows.pairs import collection_dataset

        if len(sources) > 1 or assignments:
            raise InputError("A collection is evaluated alone, without other sources or --assign.")
        if arguments.export:
            raise InputError("--export is for feature files: a collection has spcmfh train and export.")
        return collection_dataset(sources[0], job)
    files = open_feature_files(sources, job)
    if files.doubt and not assignments:
        raise InputError(files.refusal or f"{files.doubt} Use --assign ARRAY=ROLE on {files.listing()}.")
    return files.load(files.assign(assignments), job)


def _list_of(convert: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    def parse(text: str) -> list[Any]:
        try:
            return [convert(part.strip()) for part in text.split(",")]
        except ValueError:
            raise argparse.ArgumentTypeError(f"'{text}' is not a list of whole numbers with commas") from None

    return parse


def _size(text: str) -> int:
    if text != "all" and not text.isdecimal():
        raise argparse.ArgumentTypeError(f"'{text}' is neither a whole number nor 'all'")
    return sys.maxsize if text == "all" else int(text)
