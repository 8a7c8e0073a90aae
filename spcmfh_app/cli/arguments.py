"""The commands and their flags. Imports nothing heavy, so that --help is instant."""

import argparse
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

from spcmfh_app import __version__
from spcmfh_app.cli import evaluate
from spcmfh_app.encoders.registry import PICTURE_ENCODERS, TEXT_ENCODERS

# Where each command's `run_NAME` is. Only the module of the command given is imported.
_MODULE_OF = {
    "add": "adding",
    "rescan": "adding",
    "relocate": "adding",
    "remove": "adding",
    "sources": "adding",
    "train": "training",
    "import": "training",
    "models": "training",
    "search": "searching",
    "list": "searching",
    "export": "exporting",
    "tag": "tagging",
}


class _Parser(argparse.ArgumentParser):
    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """A query may begin with a minus, which argparse would take for a flag."""
        joined: list[str] = []
        for word in sys.argv[1:] if args is None else args:
            if joined[-1:] == ["--text"] and word.startswith("-") and not word.startswith("--"):
                joined[-1] += f"={word}"
            else:
                joined.append(word)
        return super().parse_known_args(joined, namespace)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help).\n")


def _at_least(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of {least} or more")
        return int(text)

    return parse


def build_parser() -> argparse.ArgumentParser:
    description = "Search pictures by words and words by pictures. For the window, run spcmfh-app."
    parser = _Parser(prog="spcmfh", description=description, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        # An abbreviated flag would stop working once another flag began alike.
        own = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == "evaluate":
            own.set_defaults(run=evaluate.run)
        else:
            own.add_argument("collection", metavar="COLLECTION", type=Path, help="the collection's folder")
            module = f"spcmfh_app.cli.{_MODULE_OF[name]}"
            own.set_defaults(run=lambda *given: getattr(import_module(module), f"run_{name}")(*given))
        return own

    _add_flags(command("add", "add folders, pictures, texts and captions; creates the collection"))
    _train_flags(command("train", "learn codes from the captioned pictures"))
    _search_flags(command("search", "rank pictures or texts by Hamming distance to a query"))
    _json_flag(command("list", "list the items and their captions"))
    _tag_flags(command("tag", "give pictures a tag, which search then learns to find in others"))
    export = command("export", "write the model, its hash functions, the codes or the captions")
    export.add_argument(
        "file",
        metavar="FILE",
        type=Path,
        help=".spcmfh for the model; .onnx, .npz or .mat; .npy or .sql (PostgreSQL) for the codes; "
        ".csv for the captions and tags",
    )
    _target_flag(export, "whose codes go into an .npy or .sql file")
    command("import", "use a model file").add_argument("file", metavar="FILE.spcmfh", type=Path)
    models = command("models", "list the collection's models, or switch to one")
    models.add_argument(
        "--use", metavar="NUMBER", type=_at_least(0), help="switch to this model; 0 is the automatic one"
    )
    models.add_argument(
        "--encoder",
        metavar="MODEL",
        help="switch to a two-tower model (see add), or say to which folder the one in use has moved",
    )
    command("rescan", "read what is new or changed, and mark what is missing as offline")
    relocate = command("relocate", "tell the collection where a folder has moved")
    relocate.add_argument("old", metavar="OLD_FOLDER")
    relocate.add_argument("new", metavar="NEW_FOLDER")
    _sources_flags(
        command("sources", "list the folders and tables that were added, or change how one is read")
    )
    _remove_flags(command("remove", "take sources, folders, files or tables out; no file is deleted"))
    evaluate.add_arguments(command("evaluate", "score methods on feature files or on a collection"))
    return parser


def _add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sources", metavar="SOURCE", nargs="+", help="a folder or a file")
    captions = parser.add_mutually_exclusive_group()
    captions.add_argument(
        "--captions", metavar="FILE", help="use this table instead of those found in SOURCE"
    )
    captions.add_argument("--no-captions", action="store_true", help="add the pictures alone")
    _folder_captions_flag(parser)
    _exclude_flag(parser, "leave out what matches, as in .gitignore, at rescans too; may be repeated")
    table = parser.add_argument_group("how to read --captions, where that is in doubt")
    table.add_argument("--picture-column", metavar="NAME")
    table.add_argument(
        "--caption-column", metavar="NAME", action="append", default=[], help="may be repeated"
    )
    table.add_argument(
        "--encoding",
        metavar="NAME",
        help="such as cp1251; without --captions, of all text that is not Unicode",
    )
    _encoder_flags(parser)


def _sources_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="SOURCE", nargs="?", help="the one to change")
    _folder_captions_flag(parser)
    patterns = parser.add_mutually_exclusive_group()
    _exclude_flag(patterns, "replaces the source's patterns; may be repeated")
    patterns.add_argument("--no-exclude", action="store_true", help="forget the source's patterns")
    _json_flag(parser)


def _remove_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", metavar="PATH", nargs="*", help="a folder, a file or a caption table")
    parser.add_argument(
        "--purge",
        action="store_true",
        help="delete what is stored of them for good, and free the space; "
        "without PATH, of all removed items and of those whose files were deleted",
    )


def _folder_captions_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--folder-captions",
        action=argparse.BooleanOptionalAction,
        help="give pictures without a caption their folder's name, at rescans too",
    )


def _exclude_flag(parser: argparse._ActionsContainer, summary: str) -> None:
    parser.add_argument("--exclude", metavar="PATTERN", action="append", default=[], help=summary)


def _tag_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("words", metavar="WORDS", help="the tag, in quotes if it has several words")
    parser.add_argument(
        "pictures", metavar="PICTURE", nargs="+", help="a picture of the collection, or a folder of them"
    )
    parser.add_argument("--remove", action="store_true", help="take the tag away instead")
    parser.add_argument(
        "--replace-model",
        action="store_true",
        help="let a model that learns the tags take over from one that you imported or chose",
    )


def _train_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--bits", metavar="N", type=int, help="code length (default: 256, or 1024 with a two-tower model)"
    )
    parser.add_argument(
        "--preset",
        choices=("auto", "paper"),
        default="auto",
        help="auto tunes itself to the data; paper is the published method (default: auto)",
    )
    parser.add_argument("--seed", metavar="N", type=_at_least(0), default=0, help="(default: 0)")
    _encoder_flags(parser)


def _encoder_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "encoders",
        "By default the collection's. A new one gets clip, or with 500 captioned pictures "
        "dinov2-small and minilm.",
    )
    group.add_argument(
        "--encoder",
        metavar="MODEL",
        help="a two-tower model, which needs no captions: clip (English), siglip2 (many languages), "
        "a hub repository as OWNER/REPO, or a folder",
    )
    group.add_argument(
        "--classic", action="store_true", help="visual-words and tfidf, which need no download"
    )
    group.add_argument("--picture-encoder", choices=PICTURE_ENCODERS)
    group.add_argument("--text-encoder", choices=TEXT_ENCODERS)


def _search_flags(parser: argparse.ArgumentParser) -> None:
    query = parser.add_argument_group("the query (each flag may be repeated, and they may be mixed)")
    for flag, value, summary in (
        (
            "--text",
            "WORDS",
            'words, "exact words", -avoided, date:2019..2020, camera:, folder:, is:captioned',
        ),
        ("--image", "FILE", "a picture to look for"),
        ("--not-text", "WORDS", "words to steer away from"),
        ("--not-image", "FILE", "a picture to steer away from"),
    ):
        query.add_argument(flag, metavar=value, action="append", default=[], help=summary)
    _target_flag(parser, "what to rank")
    parser.add_argument("--top", metavar="N", type=_at_least(1), default=10, help="results (default: 10)")
    parser.add_argument("--folder", metavar="FOLDER", help="only items below this folder")
    parser.add_argument("--max-distance", metavar="BITS", type=_at_least(0), help="only results this close")
    parser.add_argument(
        "--only", choices=("literal", "similar"), help="only results that hold the words, or only the others"
    )
    parser.add_argument("--copies", action="store_true", help="list every copy of a picture")
    parser.add_argument(
        "--reorder", action="store_true", help="order the nearest 300 by their stored vectors"
    )
    _json_flag(parser)


def _target_flag(parser: argparse.ArgumentParser, summary: str) -> None:
    parser.add_argument(
        "--target", choices=("images", "texts"), default="images", help=f"{summary} (default: images)"
    )


def _json_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON array")
