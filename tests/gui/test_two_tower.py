import shutil

import pytest
from PySide6.QtCore import Qt

from spcmfh_app.encoders import registry
from spcmfh_app.encoders.two_tower import model as towers
from spcmfh_app.errors import MissingEncoder
from spcmfh_app.gui.flows import adding
from tests.gui.driver import files
from tests.support import add_to
from tests.two_tower import open_tiny, write_coloured, write_passing, write_tiny

CLIP = registry.TWO_TOWER_MODELS["clip"].repository


@pytest.fixture
def colours(tmp_path, monkeypatch):
    monkeypatch.setattr(towers, "_known", {})
    return write_coloured(tmp_path / "photos", 2)


def finds_blue(app, colours):
    return {hit.item.path for hit in app.hits()[:2]} == set(colours["blue"])


def pick(app, picker, text):
    picker.showPopup()
    view = picker.view()
    view.setCurrentIndex(picker.model().index(picker.findText(text), 0))
    app.qtbot.keyClick(view, Qt.Key.Key_Enter)
    app.settle()


def test_a_dropped_folder_is_found_by_typed_words_with_nothing_pressed(
    start, colours, hub, tmp_path, monkeypatch
):
    monkeypatch.delenv("SPCMFH_ENCODER")
    hub.publish(CLIP, write_passing(tmp_path / "published"))
    app, notices = start(), []
    app.session.notice.connect(lambda text, *_: notices.append(text))
    app.drop(files(tmp_path / "photos"))
    app.type("blue")
    app.wait(lambda: finds_blue(app, colours))
    assert any(CLIP in text and "1 MB" in text for text in notices)


def test_the_add_dialog_states_the_download_and_takes_a_folder(start, colours, tmp_path, monkeypatch):
    monkeypatch.delenv("SPCMFH_ENCODER")
    app = start()
    app.session.open(tmp_path / "new", create=True)
    adding.offer(app.session, [str(tmp_path / "photos")])
    app.settle()
    assert "CLIP" in app.text() and "600 MB" in app.text()
    pick(app, app.dialog().encoder.picker, "From a folder…")
    app.choose_file(write_tiny(tmp_path / "model"))
    assert "MB" not in app.text()
    app.click("Add")
    app.go("search")
    app.type("blue")
    app.wait(lambda: finds_blue(app, colours))


def test_a_refused_default_stays_on_show_and_adding_succeeds(start, colours, hub, tmp_path, monkeypatch):
    monkeypatch.delenv("SPCMFH_ENCODER")
    monkeypatch.setattr(registry.EncoderNames.__init__, "__defaults__", ("visual-words", "tfidf"))
    hub.mode = "refusing"
    app = start()
    app.drop(files(tmp_path / "photos"))
    assert "16 added" in app.text() and "the hub refused it" in app.text()
    hub.mode = "whole"
    hub.publish(CLIP, write_passing(tmp_path / "published"))
    app.click("Try again…")
    app.click("Switch")
    assert app.session.reads_text


def test_an_existing_collection_is_offered_the_switch(start, collection, colours, tmp_path, monkeypatch):
    add_to(collection, tmp_path / "photos")
    monkeypatch.setenv("SPCMFH_ENCODER", str(write_tiny(tmp_path / "model")))
    app = start(collection.folder)
    app.go("search")
    app.type("blue")
    app.wait(lambda: "caption" in app.text())
    app.click("Search without captions…")
    assert "16 pictures" in app.text()
    app.click("Switch")
    app.wait(lambda: finds_blue(app, colours))


def test_a_moved_model_is_located(start, collection, colours, tmp_path, monkeypatch):
    collection.models.set_encoders(open_tiny(tmp_path / "model"))
    add_to(collection, tmp_path / "photos")
    shutil.move(tmp_path / "model", tmp_path / "moved")
    monkeypatch.setattr(towers, "_known", {})
    app = start(collection.folder)
    app.type("blue")
    app.wait(lambda: "no longer at" in app.text())
    app.errors = [error for error in app.errors if not isinstance(error, MissingEncoder)]
    app.click("Locate it…")
    app.choose_file(tmp_path / "moved")
    app.wait(lambda: finds_blue(app, colours))


def test_the_training_form_takes_a_folder(app, tmp_path):
    form = app.go("train").form
    separate = form.settings().encoders
    app.click("Advanced")
    pick(app, form.two_tower, "From a folder…")
    app.choose_file(write_tiny(tmp_path / "model"))
    assert registry.is_two_tower(form.settings().encoders) and form.two_tower.currentText() == "model"
    assert not form.picture_encoder.isVisible()
    pick(app, form.two_tower, "None: separate encoders")
    assert form.settings().encoders == separate
