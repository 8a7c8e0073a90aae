"""Adding, beside the bare encoder: python -m benchmarks.adding DATA WORK"""

import os
import shutil
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import psutil
from PIL import Image

from benchmarks.flickr import parser_with_folders
from spcmfh_app.encoders import dinov2, pretrained, registry, runtime
from spcmfh_app.encoders.base import map_on_all_cores
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows.mirror import AddOptions, add, plan_add

ROUNDS = 3
PHOTOS = 150


def seconds(function: Callable[[], object]) -> float:
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def add_anew(folder: Path, job: Job | None = None) -> None:
    with tempfile.TemporaryDirectory() as scratch, Collection(scratch, create=True) as collection:
        collection.models.set_encoders(registry.EncoderNames())  # the bare encoder's, not a two-tower model
        add(collection, plan_add(collection, [str(folder)], AddOptions(), Job()), job or Job())


def make_folders(photos: list[Path], work: Path) -> tuple[Path, Path]:
    """The large ones are enlarged with sensor-like noise, which gives them a camera's file size."""
    small, large, rng = work / "small", work / "large", np.random.default_rng(0)
    if not large.exists():
        small.mkdir(parents=True, exist_ok=True)
        large.mkdir()
        noise = rng.normal(0, 6, (3000, 4000, 1)).astype(np.int16)
        for photo in photos:
            shutil.copy(photo, small)
            pixels = np.asarray(Image.open(photo).convert("RGB").resize((4000, 3000)), np.int16) + noise
            Image.fromarray(pixels.clip(0, 255).astype(np.uint8)).save(large / photo.name, quality=92)
    return small, large


def rates(photos: list[Path], work: Path) -> None:
    small, large = make_folders(photos[:PHOTOS], work)
    inputs = [{"patches": dinov2.patches(Image.open(photo).convert("RGB"))} for photo in photos[:PHOTOS]]
    weights = pretrained.Weights(dinov2.WEIGHTS.fetch(Job()))
    int8, float32 = (dinov2.build_graph(weights, is_int8, Job()) for is_int8 in (True, False))

    def bare(graph: bytes, threads: int) -> Callable[[], object]:
        run = partial(runtime.open_session(graph, threads).run, None)
        return lambda: [None for _ in (map_on_all_cores if threads == 1 else map)(run, inputs)]

    megabytes = np.mean([path.stat().st_size for path in large.iterdir()]) / 1e6
    contenders = {
        "Bare encoder, int8": bare(int8, 1),
        "Float32, a photo per core": bare(float32, 1),
        "Float32, all cores on each photo": bare(float32, os.cpu_count() or 2),
        "Adding small JPEGs": partial(add_anew, small),
        f"Adding 12-megapixel JPEGs of {megabytes:.1f} MB": partial(add_anew, large),
    }
    registry.picture_encoder("dinov2-small").load(Job())
    best = np.min([[seconds(each) for each in contenders.values()] for _ in range(ROUNDS)], axis=0)
    print(f"{PHOTOS} photos, best of {ROUNDS} rounds in turn.\n")
    print("| | Photos/s | Of the bare encoder |\n|---|--:|--:|")
    for name, taken in zip(contenders, best, strict=True):
        print(f"| {name} | {PHOTOS / taken:.1f} | {best[0] / taken:.0%} |", flush=True)


def memory(folder: Path) -> None:
    resident: dict[int, int] = {}

    def note(progress) -> None:
        if progress.stage == "Reading files":
            resident[progress.done] = psutil.Process().memory_info().rss

    add_anew(folder, Job(note))
    last = max(resident)
    print(
        f"\nMemory grew by {(resident[last] - resident[100]) / 1e6:.0f} MB from photo 100 to photo {last:,}."
    )


def main() -> None:
    arguments = parser_with_folders(__doc__).parse_args()
    rates(sorted((arguments.data / "test" / "images").iterdir()), arguments.work)
    memory(arguments.data / "test" / "images")


if __name__ == "__main__":
    main()
