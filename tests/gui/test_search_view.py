import base64
import csv
import sys
from pathlib import Path

import pytest
from PySide6.QtCore import QMimeData, QObject, Qt, QUrl, Slot
from PySide6.QtGui import QDesktopServices, QGuiApplication, QImage

from tests.gui.driver import files
from tests.support import search

Key, Modifier = Qt.Key, Qt.KeyboardModifier


def lists(app, target="images"):
    return app.window.view("search").results.sections[target].views


def test_results_follow_the_last_keystroke_and_scrolling_loads_more(app, trained):
    app.type("fruit vehicle face")
    expected = search(trained, "fruit vehicle face", top=200)
    assert app.hits() == expected[:100]
    lists(app)["similar"].scrollToBottom()
    app.settle()
    assert app.hits() == expected


def test_keys_alone_steer_and_go_back(app, trained):
    view = app.window.view("search")
    app.type("fruit")
    first = app.hits()
    for key in (Key.Key_Down, Key.Key_Right):
        app.press(key)
    assert view.results.preview.hit == first[1]
    app.press(Key.Key_C, Modifier.ControlModifier)
    assert QGuiApplication.clipboard().text() == first[1].item.path
    app.press(Key.Key_Minus)
    assert app.hits() == search(trained, "fruit", first[1].as_term(wanted=False), top=200)[: len(app.hits())]
    app.click("Back")
    assert (view.field.text(), view.chips.terms, app.hits()) == ("fruit", (), first)
    app.click("Forward")
    app.click("Remove from the query")
    assert app.hits() == first
    app.click("Find similar")
    assert (app.hits()[0].item, app.hits()[0].distance) == (first[0].item, 0)


def test_pictures_arrive_as_data_as_data_links_and_by_paste(app, trained):
    first, second, third = (Path(item.path) for item in list(trained.items)[:3])
    pixels, link = QMimeData(), QMimeData()
    pixels.setUrls([QUrl("https://example.org/page")])
    pixels.setImageData(QImage(str(first)))
    link.setUrls([QUrl("data:image/webp;base64," + base64.b64encode(second.read_bytes()).decode())])
    for data, path in ((pixels, first), (link, second)):
        app.drop(data)
        assert app.hits()[0].item.path == str(path)
    QGuiApplication.clipboard().setImage(QImage(str(third)))
    app.press(Key.Key_V, Modifier.ControlModifier)
    QGuiApplication.clipboard().clear()
    assert app.hits()[0].item.path == str(third)
    chips = app.window.view("search").chips
    app.drop(files(first), on=chips)
    assert len(chips.terms) == 2


def test_useless_drops_say_why(app, tmp_path):
    link = QMimeData()
    link.setUrls([QUrl("https://example.org/cat.jpg")])
    (tmp_path / "cut.jpg").write_bytes(b"")
    (tmp_path / "song.mp3").write_bytes(b"ID3")
    for data, reason in (
        (link, "only a link"),
        (files(tmp_path / "song.mp3"), "song.mp3 is not a picture"),
        (files(tmp_path / "cut.jpg"), "the file is empty"),
    ):
        app.drop(data)
        assert reason in app.text()


def test_limited_results_are_saved_and_dragged_out(app, trained, tmp_path):
    results = app.window.view("search").results
    app.type("fruit vehicle face")
    limit = app.hits()[4].distance
    results.limits.distance.setValue(limit)
    app.settle()
    assert app.hits() == search(trained, "fruit vehicle face", top=100, max_distance=limit)
    results.save_table.trigger()
    app.settle()
    app.choose_file(tmp_path / "found.csv")
    with (tmp_path / "found.csv").open(encoding="utf-8-sig") as file:
        assert [row["path"] for row in csv.DictReader(file)] == [hit.item.path for hit in app.hits()]
    model = lists(app)["similar"].hits
    assert Path(model.mimeData([model.index(0)]).urls()[0].toLocalFile()) == Path(app.hits()[0].item.path)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the file manager itself is started")
def test_the_original_and_its_folder_go_to_the_desktop(app):
    class Desktop(QObject):
        @Slot(QUrl)
        def take(self, url):
            opened.append(Path(url.toLocalFile()))

    opened, desktop = [], Desktop()
    QDesktopServices.setUrlHandler("file", desktop, "take")
    app.type("fruit")
    for key in (Key.Key_Down, Key.Key_Return, Key.Key_R):
        app.press(key)
    QDesktopServices.unsetUrlHandler("file")
    original = Path(app.hits()[0].item.path)
    assert opened == [original, original.parent]


def test_selected_results_are_copied_to_a_folder(app, tmp_path):
    (tmp_path / "out").mkdir()
    app.type("fruit")
    app.press(Key.Key_Down)
    app.press(Key.Key_Right, Modifier.ShiftModifier)
    app.window.view("search").results.copy_files.trigger()
    app.choose_file(tmp_path / "out")
    assert {path.name for path in (tmp_path / "out").iterdir()} == {hit.item.name for hit in app.hits()[:2]}
