"""Adds Flickr8k's test photos without captions, and searches them by those captions as a user would."""

import csv
from pathlib import Path

import numpy as np

from benchmarks.flickr import parser_with_folders
from spcmfh_app.encoders import registry
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows import encoders, mirror
from spcmfh_app.workflows.named_models import PLAIN_PICTURES, count_matches
from spcmfh_app.workflows.query import SIMILAR, Query, Term
from spcmfh_app.workflows.search import Searcher


def by_floats(collection: Collection, captions: list[str]) -> list[list[str]]:
    """The file names of each caption's first ten pictures."""
    name = collection.models.encoders().picture
    items = list(collection.items)
    stored = collection.pictures.features(name, [item.id for item in items])
    pictures = np.array([stored[item.id] for item in items], np.float32)
    scores = registry.two_tower(name).texts.encode(captions).astype(np.float32) @ pictures.T
    return [[items[index].name for index in row] for row in np.argsort(-scores, axis=1)[:, :10]]


def by_search(collection: Collection, captions: list[str], reorder: bool) -> list[list[str]]:
    searcher = Searcher(collection)
    found = (searcher.search(Query((Term(text),), reorder=reorder), "images", Job()) for text in captions)
    return [[hit.item.name for hit in results.page(0, 10, SIMILAR)] for results in found]


def main() -> None:
    parser = parser_with_folders(__doc__)
    parser.add_argument("encoder", help="as for spcmfh add --encoder")
    arguments = parser.parse_args()
    with (arguments.data / "test" / "captions.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    owners, captions = [Path(row["image"]).name for row in rows], [row["caption"] for row in rows]
    with Collection(arguments.work / "uncaptioned", create=True) as collection:
        names = encoders.resolve(arguments.encoder, collection, Job())
        encoders.choose_encoders(collection, names)
        photos, options = str(arguments.data / "test" / "images"), mirror.AddOptions(use_captions=False)
        mirror.add(collection, mirror.plan_add(collection, [photos], options, Job()), Job())
        rankings = {
            "Floats": by_floats(collection, captions),
            "Codes": by_search(collection, captions, reorder=False),
            "Codes, re-ordered": by_search(collection, captions, reorder=True),
        }
    recalls = {
        way: np.array(
            [
                np.mean([own in found[:top] for own, found in zip(owners, lists, strict=True)])
                for top in (1, 10)
            ]
        )
        for way, lists in rankings.items()
    }
    print("| Ranked by | R@1 | R@10 | Share of the floats' R@10 |\n|---|--:|--:|--:|")
    for way, (first, ten) in recalls.items():
        print(f"| {way} | {100 * first:.1f} | {100 * ten:.1f} | {ten / recalls['Floats'][1]:.1%} |")
    matches = count_matches(registry.two_tower(names.picture), Job())
    print(f"\nIt matches {matches} of the sample's {len(PLAIN_PICTURES)} plain pictures to their names.")


if __name__ == "__main__":
    main()
