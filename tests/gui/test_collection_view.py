import shutil

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from spcmfh_app.errors import Cancelled
from tests.gui.driver import files
from tests.support import add_to, stopping_at, stored_captions, write_table


def test_filter_edit_remove_and_undo(app, trained):
    view, item = app.go("collection"), list(trained.items)[50]
    view.filter.setFocus()
    app.type(item.name)
    assert view.table.items.ids.tolist() == [item.id]
    assert len(view.table.items.entry(0)[1]) == 8
    view.table.setFocus()
    view.table.selectRow(0)
    app.press(Qt.Key.Key_F2)
    app.dialog().text.setPlainText("<img src=x>\n\nsecond line")
    app.click("Save")
    assert stored_captions(trained)[item.path] == ["<img src=x>", "second line"]
    model = view.table.items
    assert "&lt;img src=x&gt;" in model.data(model.index(0, 0), Qt.ItemDataRole.ToolTipRole)
    view.table.setFocus()
    app.press(Qt.Key.Key_Delete)
    assert app.session.counts.pictures == 129 and "No item matches" in app.text()
    app.click("Undo")
    assert view.table.items.ids.tolist() == [item.id]

    app.go("search")
    app.type("<img src=x>")
    assert app.hits()[0].item.id == item.id
    rich = [each for each in app.window.findChildren(QLabel) if each.textFormat() != Qt.TextFormat.PlainText]
    assert not any(each.text() for each in rich)


def test_another_column_is_chosen_in_the_preview(start, collection, photos):
    rows = [(path, f"an English line {n}", f"eine deutsche Zeile {n}") for n, path in enumerate(photos.paths)]
    write_table(photos.folder / "captions.csv", rows, ("file", "first", "second"))
    app = start(collection.folder)
    app.drop(files(photos.folder))
    dialog = app.dialog()
    dialog.caption_column.setCurrentText("second")
    dialog.caption_column.activated.emit(dialog.caption_column.currentIndex())
    app.settle()
    assert dialog.preview.topLevelItem(0).text(1).startswith("eine deutsche")
    app.click("Add")
    assert stored_captions(collection) == {path: [german] for path, _, german in rows}


def test_without_captions_there_are_ways_on_and_offline_files_are_relocated(
    start, collection, photos, tmp_path
):
    app = start(collection.folder)
    app.drop(files(photos.folder))
    app.click("Use the captions that come with the pictures")
    app.click("Add")
    assert "Search by picture works now" in app.text()
    app.click("Use folder names")
    assert app.session.counts.captioned == 12

    moved = photos.folder.rename(tmp_path / "moved")
    app.click("Rescan")
    assert "12 files offline" in app.text()
    app.click("Relocate folder…")
    app.choose_file(moved)
    assert app.session.counts.offline == 0


def test_a_duplicate_is_found_and_removed(app, trained, tmp_path):
    original = list(trained.items)[9].path
    app.go("collection")
    app.drop(files(shutil.copy(original, tmp_path / "copy.webp")))
    app.click("Add")
    view = app.go("duplicates")
    app.click("Find duplicates")
    copy = view.groups.index(0, 1)
    assert view.groups.item(copy).name == "copy.webp"
    view.table.setCurrentIndex(copy)
    app.click("Remove from the collection")
    assert app.session.counts.pictures == 130


def test_an_interrupted_add_is_offered_again_on_opening(start, collection, photos):
    with pytest.raises(Cancelled):
        add_to(collection, photos.folder, job=stopping_at("Reading files", 5))
    app = start(collection.folder)
    app.click("Add the rest")
    assert app.session.counts.pictures == 12


def test_the_samples_model_gives_a_collection_without_captions_text_search(start, collection, photos):
    add_to(collection, photos.folder, use_captions=False)
    app = start(collection.folder)
    app.click("Use the sample's model")
    app.go("search")
    app.type("monkey face")
    assert app.hits()[0].item.name == "monkey-face.webp"


def test_the_filter_takes_the_query_language(app, trained):
    view = app.go("collection")
    view.filter.setFocus()
    app.type("folder:food -fruit")
    listed = trained.items.get(view.table.items.ids).values()
    assert listed and all(
        item.folder_name == "food" and "fruit" not in item.captions[-1].split() for item in listed
    )
    app.type(" date:20")
    assert "“20” is not a date" in app.text()
