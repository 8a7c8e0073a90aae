"""The time that `spcmfh evaluate` takes to compare five methods on wide, sparse views.

    python -m benchmarks.comparison [--peer CHECKOUT] [--limit SECONDS]

CHECKOUT is another version of this project, which runs the same commands on the same files.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.io import savemat

from benchmarks.synthetic import word_counts

SHAPES = {"news": (1200, (2000,) * 5), "papers": (2708, (2700, 2000, 2700, 2700))}
COMPARISONS = ("paper,cmfh,imh,cca-itq,cca-3v", "paper,kernel,auto,cmfh,cca-itq")
WITH_TUNED = "paper,kernel,auto,tuned,cca-itq"


def write_file(folder: Path, name: str) -> Path:
    views, classes = word_counts(*SHAPES[name])
    cells = np.empty(len(views), object)
    cells[:] = views
    savemat(folder / f"{name}.mat", {"X": cells, "y": classes})
    return folder / f"{name}.mat"


def timed(checkout: Path, path: Path, methods: str, limit: float) -> tuple[float, float, bool]:
    """Wall and CPU seconds, and whether the command ended within the limit."""
    command = [sys.executable, "-m", "spcmfh_app", "evaluate", str(path), "--methods", methods]
    before, start, ended = os.times(), time.perf_counter(), True
    try:
        subprocess.run(
            [*command, "--bits", "32", "--runs", "1"],
            cwd=checkout,
            env=os.environ | {"PYTHONPATH": str(checkout)},
            capture_output=True,
            check=True,
            timeout=limit,
        )
    except subprocess.TimeoutExpired:
        ended = False
    return time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4]), ended


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--peer", type=Path, metavar="CHECKOUT")
    parser.add_argument("--limit", type=float, default=300, help="seconds after which a command is cut off")
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=list(SHAPES))
    parser.add_argument("--methods", nargs="+", default=[*COMPARISONS, WITH_TUNED], metavar="A,B")
    arguments = parser.parse_args()
    here = Path(__file__).resolve().parents[1]

    print("| Data | Methods | Wall | CPU | Peer's wall | Peer's CPU | Ratio of CPU |\n" + "|---" * 7 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.shapes:
            path = write_file(Path(folder), name)
            for methods in arguments.methods:
                ours = timed(here, path, methods, arguments.limit)
                cells = [*_seconds(*ours), "", "", ""]
                if arguments.peer and "tuned" not in methods:
                    peers = timed(arguments.peer.resolve(), path, methods, arguments.limit)
                    cells[2:] = [*_seconds(*peers), f"{'' if peers[2] else '> '}{peers[1] / ours[1]:.1f}"]
                print(f"| {name} | {methods} | {' | '.join(cells)} |", flush=True)


def _seconds(wall: float, cpu: float, ended: bool) -> list[str]:
    return [f"{'' if ended else '> '}{seconds:.0f} s" for seconds in (wall, cpu)]


if __name__ == "__main__":
    main()
