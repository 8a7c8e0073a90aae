import os
import subprocess
import sys

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QAbstractButton, QAbstractItemView, QAbstractSpinBox, QComboBox, QHeaderView

from spcmfh_app.encoders.pretrained import Pretrained
from spcmfh_app.errors import DownloadError
from spcmfh_app.gui import system_check, theme
from spcmfh_app.gui.flows import models
from spcmfh_app.gui.sidebar import PAGES
from spcmfh_app.library.collection import Collection
from tests.gui.driver import files
from tests.support import run_process


def start_long_training(app):
    view = app.go("train")
    view.form.preset.setCurrentText("Paper")
    view.form.bits.setCurrentText("1024 bits")
    app.click("Train", within=view, settle=False)
    app.wait(lambda: view.curves.objective.lines)
    return view


def test_stop_leaves_the_previous_model(app):
    before = app.session.model
    app.click("Stop", within=start_long_training(app))
    assert app.session.model == before and "Training stopped" in app.text()


def test_closing_during_a_job_leaves_the_collection_as_it_was(app, trained):
    before = trained.models.all()
    start_long_training(app)
    app.window.close()
    assert trained.models.all() == before


def test_a_model_is_exported_dropped_back_and_switched_from(app, tmp_path):
    first = app.session.model
    models.choose_export(app.session, ".spcmfh", "")
    app.choose_file(tmp_path / "model")
    app.drop(files(tmp_path / "model.spcmfh"))
    assert app.session.model.summary["imported_from"] == "model.spcmfh"
    app.go("train").shelf.list.setCurrentRow(1)
    app.click("Use")
    assert app.session.model == first


def test_the_command_line_works_beside_the_window(app, trained, photos):
    app.type("fruit")
    assert run_process("add", trained.folder, photos.folder).returncode == 0
    assert run_process("train", trained.folder, "--bits", 16).returncode == 0
    app.wait(lambda: app.session.counts.pictures == 142 and len(app.hits()[0].code) == 2)
    assert "16-bit model" in app.text()


def test_a_bad_last_collection_does_not_stop_the_launch(start, collection):
    start(collection.folder).window.close()
    collection.close()
    collection.database.path.write_bytes(b"rubbish" * 999)
    app = start()
    assert app.window.page == "welcome" and "damaged" in app.text()


def test_an_unexpected_exception_shows_a_dialog_and_is_logged(start, home):
    app = start()
    QTimer.singleShot(0, lambda: 1 / 0)
    app.wait(app.dialog)
    assert "Something unexpected" in app.text()
    assert "ZeroDivisionError" in (home / "spcmfh.log").read_text()
    app.errors.clear()


def test_a_failed_download_offers_the_classic_encoders(start, photos, tmp_path, monkeypatch):
    def offline(*_):
        raise DownloadError("Could not download it.")

    monkeypatch.setattr(Pretrained, "load", offline)
    Collection(tmp_path / "c", create=True).close()
    app = start(tmp_path / "c")
    app.drop(files(photos.folder))
    app.click("Add")
    assert isinstance(app.errors.pop(), DownloadError) and app.session.counts.pictures == 0
    app.click("Use the classic encoders")
    assert app.session.counts.pictures == 12


@pytest.mark.parametrize("look", ["dark", "light"])
def test_every_view_fits_a_small_screen_in_its_colours_and_names_its_controls(app, look):
    app.type("fruit")
    theme.apply(look)
    app.window.resize(1280, 660)
    for page in PAGES:
        view = app.go(page)
        assert (app.window.width(), app.window.height()) == (1280, 660), page
        assert (view.grab().toImage().pixelColor(2, 2).lightness() < 128) == (look == "dark")
        for kind in (QAbstractButton, QAbstractItemView, QAbstractSpinBox, QComboBox):
            for each in view.findChildren(kind):
                if each.isVisible() and not isinstance(each, QHeaderView):
                    assert each.accessibleName() or each.property("text"), (page, each)


def test_missing_libraries_are_named_as_packages():
    advice = system_check.advice(["libxcb-cursor.so.0", "libEGL.so.1", "libxkbcommon-x11.so.0"])
    assert "apt install libxcb-cursor0 libegl1 libxkbcommon-x11-0" in advice


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")
def test_without_a_display_it_says_so():
    bare = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    result = subprocess.run(
        [sys.executable, "-m", "spcmfh_app.gui.launch"], env=bare, capture_output=True, text=True
    )
    assert result.returncode == 1 and "no display" in result.stderr
