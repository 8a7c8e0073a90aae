"""What another precision does to codes and recall: python -m benchmarks.precision TRAINED UNSEEN

Both are collections of DINOv2 and MiniLM features, which are only copied. UNSEEN has other, captioned photos.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

import numpy as np

from spcmfh_app import HammingIndex
from spcmfh_app.encoders.base import map_on_all_cores
from spcmfh_app.encoders.dinov2 import DinoV2
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.feature_blobs import compact_blob, from_blob
from spcmfh_app.library.model import PICTURES, TEXTS
from spcmfh_app.sources.pictures import load_picture
from spcmfh_app.workflows.models import trained_model

PHOTOS = 200


class DinoV2In(DinoV2):
    def __init__(self, *, int8: bool) -> None:
        super().__init__()
        self._prefers_int8 = lambda: int8


def compare(trained: Collection, unseen: Collection) -> None:
    """The first photos are read anew among the stored rest, as in a collection that changes machines."""
    model, items = trained_model(trained), list(unseen.items)
    stored = unseen.pictures.features(DinoV2.name, [item.id for item in items])
    pictures = np.array([stored[item.id] for item in items])
    owners = np.array([row for row, item in enumerate(items[:PHOTOS]) for _ in item.captions])
    texts = model.text_encoder.encode([text for item in items[:PHOTOS] for text in item.captions])
    picture_codes, text_codes = model.encode(pictures, PICTURES), model.encode(texts, TEXTS)

    def report(name: str, new_pictures: np.ndarray, new_texts: np.ndarray) -> None:
        flipped = [
            np.bitwise_count(new ^ old[: len(new)]).sum(axis=1).mean()
            for new, old in ((new_pictures, picture_codes), (new_texts, text_codes))
        ]
        index = HammingIndex(np.concatenate([new_pictures, picture_codes[len(new_pictures) :]]))
        recall = (index.search(new_texts, 10)[1] == owners[:, None]).any(axis=1).mean()
        print(f"| {name} | {max(flipped):.1f} | {100 * recall:.1f} |", flush=True)

    print(f"| | Bits of {model.n_bits} that differ | R@10 among {len(items):,} |\n|---|--:|--:|")
    report("As stored", picture_codes, text_codes)
    photos = [load_picture(item.path) for item in items[:PHOTOS]]
    for name, int8 in (("Photos in int8", True), ("Photos in float32", False)):
        rows = np.array(list(map_on_all_cores(DinoV2In(int8=int8).encode, photos)))
        report(name, model.encode(rows, PICTURES), text_codes)
    compact = np.array([from_blob(compact_blob(row)) for row in texts])
    report("Captions in a byte per feature", picture_codes, model.encode(compact, TEXTS))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trained", type=Path)
    parser.add_argument("unseen", type=Path)
    arguments = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as scratch,
        Collection(shutil.copytree(arguments.trained, Path(scratch, "trained"))) as trained,
        Collection(shutil.copytree(arguments.unseen, Path(scratch, "unseen"))) as unseen,
    ):
        compare(trained, unseen)


if __name__ == "__main__":
    main()
