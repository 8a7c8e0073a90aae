"""Builds the wheel, installs it outside the checkout, and runs the main job in its window."""

import os
import site
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def build_and_install(scratch: Path) -> Path:
    """Returns the folder of its programs. The dependencies are borrowed from this environment."""
    subprocess.run(
        [sys.executable, "-m", "build", "--outdir", scratch, ROOT], check=True, stdout=subprocess.DEVNULL
    )
    venv.create(scratch / "venv")
    programs = scratch / "venv" / "bin"
    pip = [sys.executable, "-m", "pip", "--python", programs / "python"]
    subprocess.run([*pip, "install", "--quiet", "--no-deps", *scratch.glob("*.whl")], check=True)
    (packages,) = scratch.glob("venv/lib/*/site-packages")
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    return programs


def run_the_sample() -> None:
    from PySide6.QtCore import QEventLoop, QTimer
    from PySide6.QtWidgets import QApplication

    import spcmfh_app
    from spcmfh_app.encoders.registry import CLASSIC
    from spcmfh_app.gui import launch, theme
    from spcmfh_app.gui.flows.opening import open_sample
    from spcmfh_app.workflows.query import Term

    def settle() -> None:
        while not window.session.is_idle:
            loop = QEventLoop()
            QTimer.singleShot(50, loop.quit)
            loop.exec()

    assert ROOT not in Path(spcmfh_app.__file__).parents, "the checkout was imported, not the wheel"
    app = QApplication([])
    window = launch.open_window(None)
    sys.excepthook = sys.__excepthook__
    window.session.failed.connect(lambda error, _: print(repr(error), file=sys.stderr))
    assert not app.windowIcon().isNull() and not theme.icon("search").isNull()
    open_sample(window.session, CLASSIC)
    settle()
    window.session.search_wanted.emit([Term(text="spouting whale")])
    settle()
    found = [hit.item.name for hit in window.view("search").results.hits()]
    window.close()
    assert found[:1] == ["spouting-whale.webp"], found[:3]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        programs = build_and_install(Path(folder))
        environment = os.environ | {"SPCMFH_HOME": folder, "QT_QPA_PLATFORM": "offscreen", "PYTHONPATH": ""}
        environment["SPCMFH_ENCODER"] = "none"  # no check may fetch the default two-tower model
        for command in (
            [programs / "python", __file__, "inside"],
            [programs / "spcmfh-app", "--help"],
            [programs / "spcmfh", "export", "Sample", "sample.spcmfh"],
        ):
            subprocess.run(
                command, cwd=folder, env=environment, check=True, timeout=240, stdout=subprocess.DEVNULL
            )
    print("The wheel runs the main job.")


if __name__ == "__main__":
    run_the_sample() if sys.argv[1:] == ["inside"] else main()
