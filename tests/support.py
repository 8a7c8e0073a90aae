"""Small real collections, made from the sample."""

import csv
import shutil
import subprocess
import sys
from pathlib import Path

from spcmfh_app.encoders.registry import CLASSIC
from spcmfh_app.jobs import Job
from spcmfh_app.locations import bundled
from spcmfh_app.workflows import mirror
from spcmfh_app.workflows.language import parse
from spcmfh_app.workflows.query import Query, Term
from spcmfh_app.workflows.search import Searcher
from spcmfh_app.workflows.train import train
from spcmfh_app.workflows.train_settings import TrainSettings

SAMPLE = bundled("sample_data")
COMMAND = [sys.executable, "-m", "spcmfh_app"]


def sample_captions():
    with (SAMPLE / "captions.csv").open(encoding="utf-8", newline="") as file:
        captions = {}
        for row in csv.DictReader(file):
            captions.setdefault(row["image"].removeprefix("images/"), []).append(row["caption"])
    return captions


def copy_sample(folder, count, *, start=0, captioned=True):
    """Pictures of every group, in a folder per group. Returns their captions by path."""
    everything = list(sample_captions().items())
    chosen = dict(everything[start :: len(everything) // count][:count])
    for name in chosen:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(SAMPLE / "images" / name, folder / name)
    if captioned:
        write_table(folder / "captions.csv", [(name, text) for name in chosen for text in chosen[name]])
    return {str(folder / name): texts for name, texts in chosen.items()}


def write_table(path, rows, header=("image", "caption")):
    with Path(path).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])


def add_to(collection, *sources, job=None, **options):
    plan = mirror.plan_add(
        collection, [str(source) for source in sources], mirror.AddOptions(**options), Job()
    )
    return mirror.add(collection, plan, job or Job())


def train_classic(collection, job=None, bits=64, **settings):
    return train(collection, TrainSettings(bits, encoders=CLASSIC, **settings), job or Job())


def search(collection, *terms, target="images", top=10, only=None, **options):
    """A string is typed, in the query language, and a path is a picture."""
    parts = [
        parse(term)
        if isinstance(term, str)
        else Query((Term(path=str(term)) if isinstance(term, Path) else term,))
        for term in terms
    ]
    query = Query(
        sum((part.terms for part in parts), ()), sum((part.filters for part in parts), ()), **options
    )
    return Searcher(collection).search(query, target, Job()).page(0, top, only)


def stored_captions(collection):
    return {item.path: item.captions for item in collection.items}


def stopping_at(stage, done=0):
    job = Job(lambda progress: progress.stage.startswith(stage) and progress.done >= done and job.cancel())
    return job


def run_process(*arguments, prefix=(), **options):
    command = [*prefix, *COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
