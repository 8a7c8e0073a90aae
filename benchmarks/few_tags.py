"""Tags with five examples, through add, train and search: python -m benchmarks.few_tags DATA WORK

The peer ranks by the mean of a tag's examples, in float features that are whitened on all pictures.
"""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.tag_sets import EXAMPLES, Truth, copy_of, precision, ranked, truths, uncaptioned
from spcmfh_app.hashing.functions import unit_rows
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows import tagging
from spcmfh_app.workflows.search import Searcher
from spcmfh_app.workflows.train import train
from spcmfh_app.workflows.train_settings import TrainSettings

RIDGES = (0.0003, 0.001, 0.003, 0.01)  # as shares of the total variance
UNSEEN_WORDS = ("surf", "skateboard", "fountain")  # the design was settled without these


class WhitenedMeans:
    def __init__(self, collection: Collection) -> None:
        features = collection.pictures.features(collection.models.encoders().picture, collection.items.ids())
        self.ids, rows = np.array(list(features)), np.array(list(features.values()), np.float32)
        rows -= rows.mean(axis=0)
        variances, axes = np.linalg.eigh(rows.T @ rows)
        turned, variances = rows @ axes, variances / variances.sum()
        self._spaces = [unit_rows(turned / np.sqrt(variances + ridge)) for ridge in RIDGES]

    def orders(self, examples: list[int]) -> list[np.ndarray]:
        chosen = np.isin(self.ids, examples)
        return [self.ids[np.argsort(-rows @ rows[chosen].mean(axis=0))] for rows in self._spaces]


def taught_together(folder: Path, truth: Truth, peer: WhitenedMeans, seed: int) -> dict[str, list[float]]:
    """Per tag, the average precision among the untagged pictures: of the codes, then of each peer."""
    rng = np.random.default_rng(seed)
    examples = {tag: rng.permutation(sorted(yes))[:EXAMPLES].tolist() for tag, (yes, _) in truth.items()}
    untagged = set(peer.ids.tolist()).difference(*examples.values())
    with copy_of(folder) as collection:
        for tag, ids in examples.items():
            tagging.add_tag(collection, ids, tag)
        train(collection, TrainSettings(seed=seed, encoders=collection.models.encoders()), Job())
        searcher = Searcher(collection)
        return {
            tag: [
                precision(order, yes, untagged - unsure)
                for order in (ranked(searcher, tag), *peer.orders(examples[tag]))
            ]
            for tag, (yes, unsure) in truth.items()
        }


def print_row(name: str, size: int, scores: list[list[float]]) -> None:
    """The peer gets the ridge that suits these very answers best."""
    codes, *peers = np.mean(scores, axis=0)
    print(f"| {name} | {size} | {codes:.3f} | {max(peers):.3f} | {codes - max(peers):+.3f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds flickr8k/ and flowers/")
    parser.add_argument("work", type=Path, help="a scratch folder, kept between runs")
    parser.add_argument("--encoder", help="a two-tower model, as for spcmfh add")
    parser.add_argument("--seeds", type=int, default=2)
    arguments = parser.parse_args()
    photos = arguments.data / "flickr8k" / "train" / "images", arguments.data / "flowers" / "images"
    name = f"mixed-{Path(arguments.encoder).name}" if arguments.encoder else "mixed"
    folder = uncaptioned(arguments.work / name, *photos, encoder=arguments.encoder)
    with Collection(folder) as collection:
        sets, peer = truths(collection, arguments.data), WhitenedMeans(collection)
    print("| Tags | Taught at once | Codes | Whitened floats | Lead |\n|---|--:|--:|--:|--:|")
    for name, truth in sets.items():
        for size in (1, 3, len(truth)):
            scores: list[tuple[str, list[float]]] = []
            for seed in range(arguments.seeds):
                tags = np.random.default_rng(seed).permutation(list(truth)).tolist()
                for start in range(0, len(tags) - size + 1, size):
                    group = {tag: truth[tag] for tag in tags[start : start + size]}
                    scores += taught_together(folder, group, peer, 100 * seed + start).items()
            print_row(name, size, [own for _, own in scores])
            if unseen := [own for tag, own in scores if tag in UNSEEN_WORDS]:
                print_row(", ".join(UNSEEN_WORDS), size, unseen)


if __name__ == "__main__":
    main()
