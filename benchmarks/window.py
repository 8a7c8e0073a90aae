"""The window on a million items, and its event loop under each job: python -m benchmarks.window DATA WORK

It needs a display; `xvfb-run` will do.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.watch_window import Probe

# No query comes twice in a row of timings, since a searcher remembers where its last phrases were.
QUERIES = (
    *(
        "a dog jumping into water",
        "two girls on a swing",
        "snow",
        "a man climbing a rock",
        "red car",
        "crowd",
    ),
    *(
        "a boy riding a bike",
        "people at the beach",
        "dog",
        "a woman in a blue shirt",
        "black cat",
        "football",
    ),
)
FILTERED = (
    *("dog date:2019", '"snow" date:2016-06..2020', "man -date:2022", "red car is:captioned"),
    *(
        'crowd camera:"camera 3"',
        "beach folder:copy6000",
        'jumping "water" date:2018..',
        "girl -folder:copy12000",
    ),
    *(
        "two girls on a swing date:2021",
        "football -camera:5",
        'woman -"hat" date:..2019',
        "grass -dog date:2020",
    ),
)


def large(folder: str) -> None:
    probe = Probe()
    window = probe.window
    window.session.settings.setValue("keep_current", False)  # the copies have no files
    opening = probe.time(lambda: window.session.open(folder), lambda: window.session.counts)
    probe.settle()
    print(f"| Open, until the items are counted | {opening:.0f} | {probe.take_stall():.0f} |")
    search = window.view("search")
    medians = []
    for name, target, queries in (
        ("Typed query to painted results, pictures", "Pictures", QUERIES),
        ("The same with a filter and a literal word", "Pictures", FILTERED),
        ("Typed query to painted results, both", "Both", QUERIES),
    ):
        search.targets[target].click()
        probe.type_and_paint(search.field, "warm")
        probe.take_stall()
        times = sorted(probe.type_and_paint(search.field, words) for words in queries * 3)
        medians.append(times[len(times) // 2])
        print(f"| {name} | {medians[-1]:.0f} (worst {times[-1]:.0f}) | {probe.take_stall():.0f} |")
    listing = probe.time(lambda: window.show_page("collection"), lambda: window.session.is_idle)
    print(f"| List every item | {listing:.0f} | {probe.take_stall():.0f} |")
    view = window.view("collection")
    bar = view.table.verticalScrollBar()
    jumps = sorted(probe.time(lambda n=n: bar.setValue(bar.maximum() * n // 50)) for n in range(1, 51))
    print(f"| Scroll to a far page | {jumps[25]:.0f} (worst {jumps[-1]:.0f}) | {probe.take_stall():.0f} |")
    probe.type_and_paint(view.filter, "warm")
    times = sorted(probe.type_and_paint(view.filter, words) for words in QUERIES)
    print(f"| Filter | {times[len(times) // 2]:.0f} (worst {times[-1]:.0f}) | {probe.take_stall():.0f} |")
    print(f"\nA filter and a literal word take {medians[1] / medians[0]:.2f}× a plain query.")
    print(f"Peak memory: {probe.peak_gigabytes():.2f} GB.\n")
    window.close()


def jobs(folder: str, photos: str) -> None:
    from spcmfh_app.gui.flows import adding
    from spcmfh_app.workflows import export, mirror

    probe = Probe()
    window, session = probe.window, probe.window.session

    def run(name: str, start: Callable[[], object]) -> None:
        probe.take_stall()
        taken = probe.time(start, lambda: session.is_idle)
        print(f"| {name} | {taken:,.0f} | {probe.take_stall():.0f} |", flush=True)

    def add_photos(collection, job) -> None:
        mirror.add(collection, mirror.plan_add(collection, [photos], mirror.AddOptions(), job), job)

    run("Open, and warm up the search", lambda: session.open(folder))
    window.show_page("collection")
    run("Add photos", lambda: session.start("Adding", add_photos))
    run("Rescan", lambda: adding.rescan(session))
    target = Path(folder, "codes.npy")
    run(
        "Export codes",
        lambda: session.start("", lambda store, job: export.export(store, target, "texts", job)),
    )
    window.show_page("duplicates")
    run("Find duplicates", window.view("duplicates").start.click)
    run("First visit to the training panel", lambda: window.show_page("train"))
    train = window.view("train")
    run("Train", train.start.click)
    stops = []
    for wait in (1, 3, 6, 10, 15):
        train.start.click()
        probe.pause(wait)
        stops.append(probe.time(train.stop.click, lambda: session.task is None))
    print(f"| Stop a training run, worst of {len(stops)} | {max(stops):.0f} | {probe.take_stall():.0f} |")
    window.close()


def launch(folder: str) -> None:
    Probe(folder)
    print(flush=True)
    os._exit(0)


def bare_qt() -> None:
    from PySide6.QtWidgets import QApplication, QMainWindow

    app, window = QApplication([]), QMainWindow()
    window.show()
    app.processEvents()
    print(flush=True)
    os._exit(0)


def recode(folder: str) -> None:
    from benchmarks.watch import peak_gigabytes
    from spcmfh_app.jobs import Job
    from spcmfh_app.library.collection import Collection
    from spcmfh_app.workflows.models import install, trained_model

    with Collection(folder) as collection:
        start = time.perf_counter()
        install(collection, trained_model(collection), Job())
        count, taken = collection.items.counts().pictures, time.perf_counter() - start
    print(
        f"New codes for {count:,} pictures and their captions: {taken:.0f} s, peak {peak_gigabytes():.2f} GB."
    )


def part(function: Callable, *arguments: object) -> list[str]:
    """The command that runs it in a fresh process, which has its own imports and its own peak of memory."""
    return [sys.executable, "-m", "benchmarks.window", "--part", function.__name__, *map(str, arguments)]


def until_first_line(command: list[str]) -> float:
    times = []
    for _ in range(5):
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            process.stdout.readline()
            times.append(time.perf_counter() - start)
    return sorted(times)[2]


def main() -> None:
    from benchmarks.flickr import flickr_collection, parser_with_folders
    from benchmarks.large_collection import enlarge
    from spcmfh_app.jobs import Job
    from spcmfh_app.workflows.train import train
    from spcmfh_app.workflows.train_settings import TrainSettings

    arguments = parser_with_folders(__doc__).parse_args()
    million = arguments.work / "million"
    with tempfile.TemporaryDirectory(dir=arguments.work) as scratch:
        os.environ["SPCMFH_HOME"] = scratch
        with flickr_collection(arguments, "train") as source:
            if not source.models.in_use().reads_text:
                train(source, TrainSettings(), Job())
            if not million.exists():
                enlarge(source, million, 1_000_000, with_features=False)
            enlarge(source, Path(scratch, "larger"), 60_000, with_features=True)
        copy = shutil.copytree(source.folder, Path(scratch, "copy"))
        for name, ours, peer_name, peer in (
            ("Window", part(launch, million), "an empty Qt window", part(bare_qt)),
            (
                "--help",
                [sys.executable, "-m", "spcmfh_app", "--help"],
                "Python alone",
                [sys.executable, "-c", "print()"],
            ),
        ):
            taken, base = until_first_line(ours), until_first_line(peer)
            print(f"{name}: {taken:.2f} s, {taken / base:.1f}× {peer_name}.")
        for heading, command in (
            ("A million items", part(large, million)),
            ("6,000 photos", part(jobs, copy, arguments.data / "test" / "images")),
        ):
            print(f"\n| {heading} | ms | Longest stall, ms |\n|---|--:|--:|", flush=True)
            subprocess.run(command, check=True)
        for folder in (copy, Path(scratch, "larger")):
            subprocess.run(part(recode, folder), check=True)


if __name__ == "__main__":
    globals()[sys.argv[2]](*sys.argv[3:]) if sys.argv[1:2] == ["--part"] else main()
