"""Runs the tests on the lowest version of each dependency: python3.11 .ci/lowest.py FOLDER [PYTEST ARGUMENTS]

FOLDER gets a virtual environment, and is reused. On Linux with micromamba, it gets the oldest SQLite too.
"""

import os
import re
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SQLITE = "3.34.0"


def lowest_requirements() -> list[str]:
    """What users install is held at its floor, which it must have. The tools that test it are not."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    tools = extras.pop("dev")
    needed = [*project["dependencies"], *(each for extra in extras.values() for each in extra)]
    if without_floor := [each for each in needed if ">=" not in each]:
        sys.exit(f"These have no lowest version: {', '.join(without_floor)}")
    return [*(re.sub(">=", "==", each, count=1) for each in needed), *tools]


def old_sqlite(folder: Path) -> dict[str, str]:
    """The variables that make Python use it."""
    if sys.platform != "linux" or not shutil.which("micromamba"):
        return {}
    if not folder.exists():
        channel = ["--override-channels", "--channel", "conda-forge"]
        create = ["micromamba", "create", "--quiet", "--yes", "--prefix", folder, *channel]
        subprocess.run([*create, f"sqlite={SQLITE}"], check=True, stdout=subprocess.DEVNULL)
    import sqlite3  # noqa: F401 - loads the library that this Python was built for

    # That one comes second, for the few functions that Python links to and we never call.
    usual = re.findall(r"/\S+/libsqlite3\S+", Path("/proc/self/maps").read_text())[:1]
    return {"LD_PRELOAD": ":".join([str(folder / "lib" / "libsqlite3.so.0"), *usual])}


def main(folder: Path, arguments: list[str]) -> int:
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True)
    install = [python, "-m", "pip", "install", "--quiet", "--prefer-binary"]
    subprocess.run([*install, *lowest_requirements()], check=True)
    subprocess.run([*install, "--no-deps", "--editable", ROOT], check=True)
    environment = os.environ | old_sqlite(folder / "sqlite")
    version = "import sqlite3; print('SQLite', sqlite3.sqlite_version)"
    subprocess.run([python, "-c", version], env=environment, check=True)
    return subprocess.call([python, "-m", "pytest", *arguments], cwd=ROOT, env=environment)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), sys.argv[2:]) if sys.argv[1:] else __doc__)
