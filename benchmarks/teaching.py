"""Teaching by tags, through the workflows that the window runs.

python -m benchmarks.teaching rounds DATA WORK      MAP after simulated rounds of "More like these"
python -m benchmarks.teaching captioning DATA WORK  recall with the captions of "Worth captioning next"
python -m benchmarks.teaching update COLLECTION     the seconds of an update, on a copy with 10,000 pictures
"""

import argparse
import time
from pathlib import Path

import numpy as np
from sklearn.decomposition import PCA

from benchmarks.tag_sets import EXAMPLES, Truth, copy_of, precision, ranked, table_by_id, truths, uncaptioned
from spcmfh_app.encoders.registry import EncoderNames
from spcmfh_app.hashing.metrics import score_retrieval
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows import tagging
from spcmfh_app.workflows.search import Searcher
from spcmfh_app.workflows.suggestions import more_like, worth_captioning
from spcmfh_app.workflows.train import train
from spcmfh_app.workflows.train_settings import TrainSettings

PER_ROUND, ROUNDS, SEEDS = 20, 3, 2
CAPTIONED, UPDATED_PICTURES = 300, 10_000


def mean_precision(collection: Collection, truth: Truth, held: set[int]) -> float:
    searcher = Searcher(collection)
    return float(
        np.mean(
            [precision(ranked(searcher, tag), yes, held - unsure) for tag, (yes, unsure) in truth.items()]
        )
    )


def simulate(collection: Collection, truth: Truth, seed: int, *, rejects: bool) -> list[float]:
    """MAP before and after each round, and the share of the first round that was accepted.

    MAP is among a half of the pictures that the simulated user passes over, so every round has the same test.
    """
    rng, ids = np.random.default_rng(seed), collection.items.ids()
    held = set(rng.permutation(ids)[: len(ids) // 2].tolist())
    for tag, (relevant, _) in truth.items():
        tagging.add_tag(collection, rng.permutation(sorted(relevant - held))[:EXAMPLES].tolist(), tag)
    tagging.teach(collection, Job())
    scores, accepted = [mean_precision(collection, truth, held)], []
    for _ in range(ROUNDS):
        offers = {tag: more_like(collection, tag, 20 * PER_ROUND, Job()) for tag in truth}
        for tag, (relevant, doubtful) in truth.items():
            shown = [each.item.id for each in offers[tag] if each.item.id not in held | doubtful][:PER_ROUND]
            accepted.append(
                len(tagging.add_tag(collection, sorted(relevant.intersection(shown)), tag).tagged)
            )
            if rejects:
                tagging.reject(collection, sorted(set(shown) - relevant), tag)
            else:
                doubtful.update(set(shown) - relevant)  # passed over from now on, but not learnt from
        tagging.teach(collection, Job())
        scores.append(mean_precision(collection, truth, held))
    return [*scores, float(np.mean(accepted[: len(truth)])) / PER_ROUND]


def rounds(arguments: argparse.Namespace) -> None:
    photos = arguments.data / "flickr8k" / "train" / "images", arguments.data / "flowers" / "images"
    folder = uncaptioned(arguments.work / "mixed", *photos)
    with Collection(folder) as collection:
        sets = truths(collection, arguments.data)
    print(
        "| Tags | Answers | 5 examples | 1 round | 3 rounds | Accepted in round 1 |\n|---|---"
        + "|--:" * 4
        + "|"
    )
    for name, truth in sets.items():
        for answers, rejects in (("Yes and no", True), ("Yes alone", False)):
            runs = []
            for seed in range(SEEDS):
                own = {tag: (relevant, set(doubtful)) for tag, (relevant, doubtful) in truth.items()}
                with copy_of(folder) as collection:
                    runs.append(simulate(collection, own, seed, rejects=rejects))
            first, one, *_, last, share = np.mean(runs, axis=0)
            print(f"| {name} | {answers} | {first:.3f} | {one:.3f} | {last:.3f} | {share:.0%} |", flush=True)


def captioning(arguments: argparse.Namespace) -> None:
    flickr = arguments.data / "flickr8k"
    folder = uncaptioned(arguments.work / "bare", flickr / "train" / "images")
    with Collection(uncaptioned(arguments.work / "bare-test", flickr / "test" / "images")) as test:
        asked = table_by_id(test, flickr / "test" / "captions.csv")
        features = test.pictures.features(EncoderNames().picture, asked)
    owners = np.array([key for key, texts in asked.items() for _ in texts])
    print("| Captioned photos | Text→image R@10 | Image→text R@10 | Of each seed |\n|---|--:|--:|---|")
    for name, is_guided in (("At random", False), ("As suggested", True)):
        runs = []
        for seed in range(SEEDS):
            with copy_of(folder) as collection:
                captions = table_by_id(collection, flickr / "train" / "captions.csv")
                shuffled = np.random.default_rng(seed).permutation(list(captions)).tolist()
                for start in range(0, CAPTIONED, PER_ROUND):
                    ids = shuffled[start : start + PER_ROUND]
                    if is_guided:
                        ids = [each.item.id for each in worth_captioning(collection, PER_ROUND, Job())]
                    for key in ids:
                        tagging.add_tag(collection, [key], captions[key][seed])
                stored = train(collection, TrainSettings(seed=seed, encoders=EncoderNames()), Job())
                model = collection.models.load(stored.id)
            pictures, ids = model.encode(np.array(list(features.values()))), np.array(list(features))
            texts = model.encode_texts(text for own in asked.values() for text in own)
            ways = (texts, pictures, owners, ids), (pictures, texts, ids, owners)
            runs.append([100 * score_retrieval(*way, recall_at=(10,)).recall_at[10] for way in ways])
        means = " | ".join(f"{mean:.1f}" for mean in np.mean(runs, axis=0))
        print(f"| {name} | {means} | {', '.join(f'{a:.1f} / {b:.1f}' for a, b in runs)} |", flush=True)


def pad(collection: Collection, encoder: str, rng: np.random.Generator) -> None:
    """With blends of its own pictures' features. An update reads no file and no thumbnail."""
    rows = np.array(list(collection.pictures.features(encoder, collection.items.ids()).values()), np.float32)
    with collection.database.writing():
        ids = [
            collection.edits.insert(True, f"/{n}.jpg", rng.bytes(16))
            for n in range(len(rows), UPDATED_PICTURES)
        ]
        main, other = rng.integers(len(rows), size=(2, len(ids)))
        collection.pictures.put_features(encoder, ids, 0.8 * rows[main] + 0.4 * rows[other])


def update(arguments: argparse.Namespace) -> None:
    rng = np.random.default_rng(0)
    with copy_of(arguments.collection) as collection:
        encoder = collection.models.encoders().picture
        pad(collection, encoder, rng)
        ids = collection.items.ids()
        print(f"{len(ids):,} pictures, {encoder}\n\n| Tags | Bits | Seconds | × peer |\n|--:|--:|--:|--:|")
        for first, count in ((0, 1), (0, 1), (1, 3), (3, 20)):
            for number in range(first, count):
                tagging.add_tag(collection, rng.choice(ids, EXAMPLES).tolist(), f"tag {number}")
            start = time.perf_counter()
            with Collection(collection.folder) as own:
                tagging.teach(own, Job())
            middle = time.perf_counter()
            # The peer only whitens the stored features, and neither learns a tag nor stores a code.
            rows = np.array(list(collection.pictures.features(encoder, ids).values()), np.float32)
            PCA(min(256, rows.shape[1]), whiten=True, svd_solver="covariance_eigh").fit_transform(rows)
            seconds, bits = middle - start, collection.models.in_use().summary["bits"]
            print(f"| {count} | {bits} | {seconds:.1f} | {seconds / (time.perf_counter() - middle):.1f} |")
        print("\nThe first row includes loading the text encoder.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    commands = parser.add_subparsers(required=True)
    for run in (rounds, captioning, update):
        command = commands.add_parser(run.__name__)
        command.set_defaults(run=run)
        if run is update:
            command.add_argument("collection", type=Path, help="of up to 10,000 pictures; it is not changed")
        else:
            command.add_argument("data", type=Path, help="holds flickr8k/ and flowers/")
            command.add_argument("work", type=Path, help="a scratch folder, kept between runs")
    arguments = parser.parse_args()
    arguments.run(arguments)


if __name__ == "__main__":
    main()
