"""Waits before a first answer, beside another checkout's: python -m benchmarks.start WHAT OTHER [COLLECTION]

OTHER is a checkout of the release to compare with. COLLECTION was trained by it, and is only copied.
`sample` and `pages` need a display; `xvfb-run` will do.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAGES = ("search", "collection", "train", "duplicates", "evaluate")


class Checkout:
    """Runs Python on its code, with a home folder and a copy of the collection of its own."""

    def __init__(self, name: str, root: Path, scratch: Path, collection: Path | None) -> None:
        self.name, self._root, self._home = name, root.resolve(), scratch / name
        self.collection = collection and shutil.copytree(collection, self._home / "collection")

    def run(self, *arguments: object) -> str:
        environment = os.environ | {"PYTHONPATH": str(self._root), "SPCMFH_HOME": str(self._home)}
        command = [sys.executable, *map(str, arguments)]
        return subprocess.check_output(command, cwd=self._root, env=environment, text=True)

    def seconds(self, *arguments: object) -> float:
        start = time.perf_counter()
        self.run(*arguments)
        return time.perf_counter() - start


def search(ours: Checkout, other: Checkout) -> None:
    commands = [
        (each, "-m", "spcmfh_app", "search", each.collection, "--text", "a dog jumping into water")
        for each in (ours, other)
    ]
    commands.append((ours, "-c", "import spcmfh_app, numpy, onnxruntime, tokenizers"))
    rounds = [[each.seconds(*arguments) for each, *arguments in commands] for _ in range(12)]
    now, before, imports = map(statistics.median, zip(*rounds[1:], strict=True))  # the first fills caches
    print(f"spcmfh search: {now:.2f} s against {before:.2f} s, {before / now:.1f}× as fast.")
    print(f"That is {now / imports:.1f}× the import of NumPy, ONNX Runtime and tokenizers.")


def sample(ours: Checkout, other: Checkout) -> None:
    now, before = (float(each.run(__file__, "--try-the-sample")) for each in (ours, other))
    print(f"The sample, to its first results: {now:.1f} s against {before:.1f} s, {now / before:.0%}.")


def pages(ours: Checkout, other: Checkout) -> None:
    print("| First showing | Longest stall, ms | Before |\n|---|--:|--:|")
    for page in PAGES:
        stalls = [
            statistics.median(float(each.run(__file__, "--show", each.collection, page)) for _ in range(3))
            for each in (ours, other)
        ]
        print(f"| {page} | {stalls[0]:.0f} | {stalls[1]:.0f} |", flush=True)


def try_the_sample() -> None:
    from PySide6.QtWidgets import QListView

    from benchmarks.watch_window import Probe

    probe = Probe()
    window = probe.window
    waited = probe.time(window.view("welcome").sample.click, lambda: window.page == "search")
    waited += probe.type_and_paint(window.view("search").field, "sea creature")
    lists = window.view("search").results.findChildren(QListView)  # what both checkouts have
    assert any(each.model().rowCount() for each in lists)
    window.close()
    print(waited / 1000)


def show(collection: str, page: str) -> None:
    """The search page is what opening a trained collection shows."""
    from benchmarks.watch_window import Probe

    probe = Probe()
    window = probe.window
    for step in (lambda: None, lambda: window.session.open(collection), lambda: window.show_page(page)):
        probe.take_stall()
        probe.time(step, lambda: window.session.is_idle)
        probe.pause(0.2)
        if window.page == page:
            break
    print(probe.take_stall())
    window.close()


def main() -> None:
    benchmarks = {each.__name__: each for each in (search, sample, pages)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=benchmarks)
    parser.add_argument("other", type=Path)
    parser.add_argument("collection", type=Path, nargs="?")
    arguments = parser.parse_args()
    if arguments.what != "sample" and not arguments.collection:
        parser.error(f"{arguments.what} needs a collection")
    with tempfile.TemporaryDirectory() as scratch:
        roots = {"ours": ROOT, "other": arguments.other}
        benchmarks[arguments.what](
            *(Checkout(name, root, Path(scratch), arguments.collection) for name, root in roots.items())
        )


if __name__ == "__main__":
    inside = {"--try-the-sample": try_the_sample, "--show": show}.get("".join(sys.argv[1:2]))
    inside(*sys.argv[2:]) if inside else main()
