"""What growth, captions and tags do to a two-tower collection.

    python -m benchmarks.two_tower_learning DATA WORK ENCODER [--tables growth forgetting names]

DATA holds flickr8k/ and flowers/. Captions and tags go to the later 3,000 training photos by file name, so a
stand-in must be fitted with `--first 3000`. The test photos are the ones sought, and never have a caption.
"""

import argparse
import re
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from benchmarks.tag_sets import EXAMPLES, copy_of, precision, ranked, showing, table_by_id, uncaptioned
from spcmfh_app.hashing.metrics import score_retrieval
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.model import Model
from spcmfh_app.workflows import advice, tagging
from spcmfh_app.workflows.models import trained_model
from spcmfh_app.workflows.search import Searcher
from spcmfh_app.workflows.train import train
from spcmfh_app.workflows.train_settings import TrainSettings

DOGS = r"(dog|pupp|pup\b|hound|retriever|poodle|terrier|collie|shepherd|lab\b|labrador|beagle|pug\b|canine)"
# Each name stands for a kind of dog, since Flickr8k does not say which photos show the same one.
NAMES = {"Rex": "black dog", "Bello": "brown dog", "Flocke": "(?<!and )white dog"}
PLACES = {"in the snow": "snow", "in the water": "(water|swim)", "on the grass": "grass"}
GROWN = 10_000


class Bench:
    def __init__(self, data: Path, work: Path, encoder: str) -> None:
        self.flickr, self.flowers, self.encoder = data / "flickr8k", data / "flowers", encoder
        self.work = work / f"learning-{Path(encoder).name}"
        self.photos = sorted((self.flickr / "train" / "images").iterdir())
        with Collection(self.collection("test", self.flickr / "test" / "images")) as test:
            asked = table_by_id(test, self.flickr / "test" / "captions.csv")
            features = test.pictures.features(test.models.encoders().picture, asked)
            self.fresh = trained_model(test)
        self.ids, self.pictures = np.array(list(features)), np.array(list(features.values()))
        self.owners = np.array([key for key, texts in asked.items() for _ in texts])
        self.texts = [text for texts in asked.values() for text in texts]
        self.about_dogs = np.array([bool(re.search(rf"\b{DOGS}", text, re.I)) for text in self.texts])

    def collection(self, name: str, *photos: Path) -> Path:
        return uncaptioned(self.work / name, *photos, encoder=self.encoder)

    def recalls(self, model: Model, *groups: np.ndarray) -> str:
        """R@10 among the test photos, for each group of their captions or else for all."""
        texts, pictures = model.encode_texts(self.texts), model.encode(self.pictures)
        scores = (
            score_retrieval(texts[group], pictures, self.owners[group], self.ids, recall_at=(10,))
            for group in groups or [slice(None)]
        )
        return " | ".join(f"{100 * each.recall_at[10]:.1f}" for each in scores)


def growth(bench: Bench) -> None:
    flowers, mirrored = sorted((bench.flowers / "images").iterdir())[:100], bench.work / "mirrored"
    if not mirrored.exists():
        mirrored.mkdir()
        for path in bench.photos[: GROWN - len(flowers) - len(bench.photos) - len(bench.ids)]:
            ImageOps.mirror(Image.open(path)).save(mirrored / path.name, quality=95)
    print("| The model of | R@10 |\n|---|--:|")
    others = [mirrored, *(bench.flickr / part / "images" for part in ("train", "test"))]
    with copy_of(bench.collection("flowers", *flowers)) as growing:
        print(f"| 100 flowers | {bench.recalls(trained_model(growing))} |", flush=True)
        uncaptioned(growing.folder, *others)
        print(
            f"| The same, grown to {len(growing.items.ids()):,} | {bench.recalls(trained_model(growing))} |"
        )
    print(f"| The test photos alone | {bench.recalls(bench.fresh)} |", flush=True)


def forgetting(bench: Bench) -> None:
    print("| Captioned photos, of no dog | Dogs, R@10 | Others | The panel says |\n|--:|--:|--:|---|")
    folder, groups = bench.collection("later", *bench.photos[3000:]), (bench.about_dogs, ~bench.about_dogs)
    for count in (0, 100, 500, 3000):
        with copy_of(folder) as collection:
            captions = table_by_id(collection, bench.flickr / "train" / "captions.csv")
            dogless = sorted(set(captions).difference(*showing(captions, DOGS)))[:count]
            with collection.database.writing():
                for key in dogless:
                    collection.edits.edit_captions(key, captions[key])
            settings = TrainSettings(encoders=collection.models.encoders())
            said = advice.describe_quality(train(collection, settings, Job()))[0] if count else ""
            recalls = bench.recalls(trained_model(collection), *groups)
        print(f"| {len(dogless):,} | {recalls} | {said} |", flush=True)


def names(bench: Bench) -> None:
    scores: dict[str, list[float]] = {}
    with copy_of(bench.collection("later", *bench.photos[3000:])) as collection:
        captions = table_by_id(collection, bench.flickr / "train" / "captions.csv")
        kinds = {name: showing(captions, pattern) for name, pattern in NAMES.items()}
        rng, among, searcher = np.random.default_rng(0), set(captions), Searcher(collection)
        examples = {
            name: rng.permutation(sorted(yes))[:EXAMPLES].tolist() for name, (yes, _) in kinds.items()
        }
        among = among.difference(*examples.values())

        def ask(label: str, words: str, *truths: tuple[set[int], set[int]]) -> None:
            relevant = set.intersection(*(yes for yes, _ in truths))
            unsure = set.intersection(*(yes | maybe for yes, maybe in truths)) - relevant
            scores.setdefault(label, []).append(precision(ranked(searcher, words), relevant, among - unsure))

        for name, kind in kinds.items():
            ask("Rex | Rex, before teaching", name, kind)
        before = bench.recalls(trained_model(collection))
        for name, ids in examples.items():
            tagging.add_tag(collection, ids, name)
        tagging.teach(collection, Job())
        for name, kind in kinds.items():
            ask("Rex | Rex", name, kind)
            for place, pattern in PLACES.items():
                both = kind, showing(captions, pattern)
                ask("Rex in the snow | Rex", name, *both)
                ask("Rex in the snow | in the snow", place, *both)
                ask("Rex in the snow | Rex in the snow", f"{name} {place}", *both)
        after = bench.recalls(trained_model(collection))
    print("| Sought | Typed | MAP |\n|---|---|--:|")
    for label, own in scores.items():
        print(f"| {label} | {np.mean(own):.3f} |")
    print(f"\nOther words: R@10 is {before} before teaching, and {after} after.", flush=True)


def main() -> None:
    tables = {each.__name__: each for each in (growth, forgetting, names)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path, help="a scratch folder, kept between runs")
    parser.add_argument("encoder", help="as for spcmfh add --encoder")
    parser.add_argument("--tables", nargs="+", choices=tables, default=list(tables))
    arguments = parser.parse_args()
    bench = Bench(arguments.data, arguments.work, arguments.encoder)
    for name in arguments.tables:
        tables[name](bench)
        print()


if __name__ == "__main__":
    main()
