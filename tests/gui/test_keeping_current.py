from pathlib import Path

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from spcmfh_app.gui.collection import watcher
from tests.support import add_to, stored_captions
from tests.workflows.mirror.helpers import write_picture


def leave_and_return(app):
    for kind in (QEvent.Type.WindowDeactivate, QEvent.Type.WindowActivate):
        QApplication.sendEvent(app.window, QEvent(kind))


def pictures(app):
    return app.session.counts and app.session.counts.pictures


def test_the_window_rescans_on_opening_and_on_return_and_keeps_the_selection(
    start, collection, photos, monkeypatch
):
    monkeypatch.setattr(watcher, "_PAUSE_PER_SECOND", 0)
    add_to(collection, photos.folder)
    write_picture(photos.folder / "one.jpg", 1)
    app = start(collection.folder)
    app.wait(lambda: pictures(app) == 13)
    table = app.go("collection").table
    table.selectRow(5)
    selected = table.selected_ids()
    Path(photos.paths[0]).rename(photos.folder / "renamed.webp")
    (Path(photos.paths[0]).parent / ".nomedia").touch()
    leave_and_return(app)
    app.wait(lambda: len(table.items.ids) == 11)
    assert table.selected_ids() == selected and table.current_item().id == selected[0]
    assert "1 moved, 2 no longer included" in app.text() and not app.window.job_bar.isVisible()


def test_it_can_be_switched_off(start, collection, photos):
    add_to(collection, photos.folder)
    app = start(collection.folder)
    app.go("collection")
    app.click("Sources")
    app.dialog().keep_current.click()
    app.click("Close")
    write_picture(photos.folder / "one.jpg", 1)
    leave_and_return(app)
    app.settle()
    assert pictures(start(collection.folder)) == 12


def test_the_captions_of_a_vanished_table_are_dropped_on_request(start, collection, photos):
    add_to(collection, photos.folder)
    (photos.folder / "captions.csv").unlink()
    app = start(collection.folder)
    app.wait(lambda: "captions.csv" in app.text())
    assert stored_captions(collection) == photos.captions
    app.click("Drop them")
    assert app.session.counts.captioned == 0


def test_a_source_is_changed_removed_and_purged(start, collection, photos):
    add_to(collection, photos.folder, use_captions=False)
    app = start(collection.folder)
    app.go("collection")
    app.click("Sources")
    dialog = app.dialog()
    dialog.folder_captions.click()
    dialog.patterns.setPlainText(Path(photos.paths[0]).name)
    app.click("Apply")
    assert (pictures(app), app.session.counts.captioned) == (11, 11)
    assert dialog.list.topLevelItem(0).text(1) == "11 items"
    app.click("Remove…")
    app.click("Remove")
    assert dialog.list.topLevelItemCount() == 0
    app.click("Close")
    app.click("Free the space…")
    app.click("Purge")
    assert "12 items purged" in app.text()
    assert all(Path(path).exists() for path in photos.paths)
