"""Collections without captions, and which of their pictures deserve which tag."""

import csv
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from sklearn.metrics import average_precision_score

from spcmfh_app.encoders.registry import EncoderNames
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows import encoders
from spcmfh_app.workflows.mirror import AddOptions, add, plan_add
from spcmfh_app.workflows.query import Query, Term
from spcmfh_app.workflows.search import Searcher

# A photo has a tag if two of its five captions hold the pattern. With one it is in doubt, and left out.
FLICKR_TAGS = {
    "surf": "surf",
    "skateboard": "skate ?board",
    "fountain": "fountain",
    "frisbee": "frisbee",
    "swing": "swings?\\b",
    "guitar": "guitar",
    "horse": "horse",
    "trampoline": "trampoline",
    "bench": "bench",
    "sunglasses": "sunglasses",
    "umbrella": "umbrella",
    "stick": "sticks?\\b",
}
EXAMPLES = 5

Truth = dict[str, tuple[set[int], set[int]]]  # for each tag, the pictures that have it and those in doubt


def uncaptioned(folder: Path, *photos: Path, encoder: str | None = None) -> Path:
    """Kept between runs, so that the photos are read only once. `encoder` names a two-tower model."""
    with Collection(folder, create=True) as collection:
        if not collection.models.has_encoders():
            names = encoders.resolve(encoder, collection, Job()) if encoder else EncoderNames()
            encoders.choose_encoders(collection, names)
        plan = plan_add(collection, list(map(str, photos)), AddOptions(use_captions=False), Job())
        add(collection, plan, Job())
    return folder


@contextmanager
def copy_of(folder: Path) -> Iterator[Collection]:
    with (
        tempfile.TemporaryDirectory() as scratch,
        Collection(shutil.copytree(folder, f"{scratch}/c")) as copy,
    ):
        yield copy


def table_by_id(collection: Collection, table: Path) -> dict[int, list[str]]:
    """The table's texts, for those of its pictures that the collection has."""
    ids = {item.path: item.id for item in collection.items}
    texts: dict[int, list[str]] = {}
    with table.open(encoding="utf-8", newline="") as file:
        for name, text in list(csv.reader(file))[1:]:
            if key := ids.get(os.path.abspath(table.parent / name)):
                texts.setdefault(key, []).append(text)
    return texts


def showing(captions: dict[int, list[str]], pattern: str) -> tuple[set[int], set[int]]:
    votes = {
        key: sum(bool(re.search(rf"\b{pattern}", t, re.I)) for t in own) for key, own in captions.items()
    }
    return {key for key, n in votes.items() if n > 1}, {key for key, n in votes.items() if n == 1}


def truths(collection: Collection, data: Path) -> dict[str, Truth]:
    flowers: Truth = {}
    for key, (name,) in table_by_id(collection, data / "flowers" / "truth.csv").items():
        flowers.setdefault(name, (set(), set()))[0].add(key)
    captions = table_by_id(collection, data / "flickr8k" / "train" / "captions.csv")
    derived = {tag: showing(captions, pattern) for tag, pattern in FLICKR_TAGS.items()}
    derived = {tag: truth for tag, truth in derived.items() if len(truth[0]) >= 2 * EXAMPLES}
    return {f"{len(flowers)} flowers": flowers, f"{len(derived)} words": derived}


def ranked(searcher: Searcher, words: str) -> np.ndarray:
    """The ids of all pictures, as a search orders them."""
    results = searcher.search(Query((Term(text=words),)), "images", Job())
    return results.side.item_ids[results.ranking.rows(0, len(results))]


def precision(order: np.ndarray, relevant: set[int], among: set[int]) -> float:
    order = order[np.isin(order, list(among))]
    return average_precision_score(np.isin(order, list(relevant)), -np.arange(len(order)))
