"""A rescan of unchanged files, beside a bare walk that stats them: python -m benchmarks.rescan WORK"""

import argparse
import os
import shutil
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from spcmfh_app.encoders.registry import CLASSIC
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.locations import bundled
from spcmfh_app.sources.survey import survey
from spcmfh_app.workflows import mirror

FILES = 100_000
ROUNDS = 5
LAYOUTS = ("pictures alone", "half of them sidecars", "all in one caption table")


def write_files(root: Path, layout: str) -> None:
    """They are empty, since a rescan of unchanged files opens none."""
    has_sidecars = layout == LAYOUTS[1]
    names = [f"{number // 500}/IMG_{number}.jpg" for number in range(FILES // (1 + has_sidecars))]
    for name in names:
        (root / name).parent.mkdir(exist_ok=True)
        (root / name).touch()
        if has_sidecars:
            (root / name).with_suffix(".xmp").touch()
    if layout == LAYOUTS[2]:
        rows = (f"{name},A boat by the pier on day {number}\n" for number, name in enumerate(names))
        (root / "captions.csv").write_text("image,caption\n" + "".join(rows))


def prepare(folder: Path, layout: str) -> Collection:
    """One picture is really added, and the others are entered as if they had been."""
    root = folder / "photos"
    root.mkdir(parents=True)
    shutil.copy(next((bundled("sample_data") / "images").rglob("*.webp")), root)
    collection = Collection(folder / "collection", create=True)
    collection.models.set_encoders(CLASSIC)
    mirror.add(collection, mirror.plan_add(collection, [str(root)], mirror.AddOptions(), Job()), Job())
    write_files(root, layout)
    found, edits = survey([root]), collection.edits
    with collection.database.writing():
        for number, file in enumerate(each for each in found.pictures if not each.size):
            key = edits.insert(True, file.path, number.to_bytes(16))
            stamps = {
                "mtime_ns": file.mtime_ns,
                "ctime_ns": file.ctime_ns,
                "sidecar_stamp": file.sidecar_stamp,
            }
            edits.update(key, pixels=number.to_bytes(16), orientation=1, **stamps)
            edits.merge_captions({key: {table.path: table.captions[file.path] for table in found.tables}})
        collection.database.set("encoded_revision", collection.database.setting("revision"))
    report = mirror.rescan(collection, Job())
    assert report.unchanged == len(found.pictures) and not report.has_news
    return collection


def seconds(function: Callable[[], object]) -> float:
    start = time.process_time()
    function()
    return time.process_time() - start


def walk(root: Path) -> None:
    for folder, _, names in os.walk(root):
        for name in names:
            os.stat(os.path.join(folder, name))


def measure(collection: Collection, layout: str) -> None:
    root = collection.folder.with_name("photos")
    rounds = [
        (seconds(lambda: mirror.rescan(collection, Job())), seconds(lambda: walk(root)))
        for _ in range(ROUNDS)
    ]
    ours, ratio = median(own for own, _ in rounds), median(own / bare for own, bare in rounds)
    print(f"{FILES:,} files, {layout}: {ours:.1f} s of processor time, {ratio:.1f}× os.walk with stat.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path, help="a folder for temporary files")
    work = parser.parse_args().work
    for layout in LAYOUTS:
        with tempfile.TemporaryDirectory(dir=work) as scratch, prepare(Path(scratch), layout) as collection:
            measure(collection, layout)


if __name__ == "__main__":
    main()
