import itertools
import os
import shutil
from datetime import date

import pytest
from PySide6.QtCore import QPoint, Qt

from spcmfh_app.gui.search.dates import DatePicker, periods
from spcmfh_app.jobs import Job
from spcmfh_app.workflows.catch_up import catch_up
from spcmfh_app.workflows.query import Filter
from tests.support import add_to, search, train_classic

Key, Left = Qt.Key, Qt.MouseButton.LeftButton


@pytest.fixture
def dated(trained):
    """Pictures 1 to 36 were taken in the months of 2018 to 2020, the even ones with a Nikon."""
    for key in range(1, 37):
        taken = f"{2018 + (key - 1) // 12}-{(key - 1) % 12 + 1:02}-15T10:30:00"
        camera = "Canon EOS 5D" if key % 2 else "NIKON D70"
        trained.edits.update(key, taken=taken, camera=camera, width=3008, height=2000)
    return trained


def open_search(start, collection):
    app = start()
    app.session.settings.setValue("keep_current", False)
    app.session.open(collection.folder)
    app.settle()
    return app, app.go("search")


def ids(app):
    return [hit.item.id for hit in app.hits()]


def test_a_blank_page_shows_the_newest_pictures_and_their_facts(start, dated):
    app, _ = open_search(start, dated)
    assert ids(app)[:36] == list(range(36, 0, -1))
    for fact in ("130 pictures", "2020, 10:30", "NIKON D70 · 3008\xa0×\xa02000"):
        assert fact in app.text()


def test_typed_filters_become_chips_that_turn_and_go(start, dated):
    app, view = open_search(start, dated)
    app.type("date:2019 camera:nikon")
    app.press(Key.Key_Return)
    assert (view.field.text(), view.chips.terms) == ("", (Filter("date", "2019"), Filter("camera", "nikon")))
    assert ids(app) == list(range(24, 12, -2))
    app.click("For. Click to turn against")
    assert ids(app) == list(range(23, 12, -2))
    app.click("Remove from the query")
    assert ids(app) == list(range(24, 12, -1))
    view.field.setFocus()
    app.type("date:soon ")
    assert "“soon” is not a date" in app.text()


def test_dates_and_a_camera_are_picked_by_mouse(start, dated):
    app, view = open_search(start, dated)
    view.filter.dates.trigger()
    app.settle()
    picker = view.findChild(DatePicker)
    first, last = (QPoint(int(picker.timeline.width() * (month + 0.5) / 36), 20) for month in (17, 35))
    app.qtbot.mousePress(picker.timeline, Left, pos=first)
    app.qtbot.mouseMove(picker.timeline, last)
    app.qtbot.mouseRelease(picker.timeline, Left, pos=last)
    app.click("Done", within=picker)
    assert (view.chips.terms, ids(app)) == ((Filter("date", "2019-06..2020"),), list(range(36, 17, -1)))
    view.filter.menu().aboutToShow.emit()
    app.settle()
    next(each for each in view.filter.cameras.actions() if "Canon" in each.text()).trigger()
    app.settle()
    assert ids(app) == list(range(35, 17, -2))


@pytest.mark.parametrize(
    ("first", "last", "count"),
    [("2020-02-27", "2020-03-01", 4), ("2019-11-30", "2020-02-01", 4), ("1999-12-31", "2020-01-01", 22)],
)
def test_the_timeline_is_cut_into_days_months_or_years(first, last, count):
    cut = periods(date.fromisoformat(first), date.fromisoformat(last))
    assert len(cut) == count
    assert all((after[0] - before[1]).days == 1 for before, after in itertools.pairwise(cut))


def test_both_kinds_are_in_view_with_their_counts(start, trained):
    for key in range(1, 91):
        trained.edits.edit_captions(key, ["face"])
    for key in range(91, 131):
        trained.edits.edit_captions(key, [])
    app, view = open_search(start, trained)
    app.type("face")
    sections, literal = view.results.sections["images"], len(search(trained, '"face"', top=200))
    assert f"With your words\n{literal} pictures" in app.text()
    assert f"Similar\n{130 - literal} pictures" in app.text()
    for each in sections.views.values():
        assert each.viewport().visibleRegion().contains(each.visualRect(each.hits.index(0)).center())
    app.click("Only these")
    assert [each.isVisible() for each in sections.views.values()] == [False, True]


def test_arrow_keys_go_from_one_list_into_the_other(start, trained):
    trained.edits.edit_captions(7, ["face of Odile"])
    app, view = open_search(start, trained)
    app.type("face of Odile")
    for key, position in ((Key.Key_Down, 0), (Key.Key_Down, 1), (Key.Key_Up, 0)):
        app.press(key)
        assert view.results.selected_ids() == [ids(app)[position]]


def test_copies_open_on_request_and_a_missing_file_says_so(start, collection, photos):
    for number in range(3):
        shutil.copy(photos.paths[0], photos.folder / f"backup{number}.webp")
    add_to(collection, photos.folder)
    os.remove(photos.paths[1])
    app, view = open_search(start, collection)
    grid = view.results.sections["images"].views["similar"]
    row = next(row for row, hit in enumerate(app.hits()) if hit.copies)
    corner = grid.visualRect(grid.hits.index(row)).topRight() + QPoint(-24, 14)
    app.qtbot.mouseClick(grid.viewport(), Left, pos=corner)
    app.settle()
    assert len(app.hits()) == 15 and len(view.results.selected_ids()) == 4 and "4 copies" in app.text()
    app.press(Key.Key_C)
    assert len(app.hits()) == 12
    grid.setCurrentIndex(grid.hits.index([hit.item.path for hit in app.hits()].index(photos.paths[1])))
    assert "Offline" in app.text()


def test_words_find_captions_before_there_is_a_model(start, collection, photos):
    add_to(collection, photos.folder)
    collection.edits.edit_captions(3, ["a heron by the weir"])
    app, _ = open_search(start, collection)
    app.type("heron")
    assert ids(app) == [3]
    app.type("s")
    assert ids(app) == [] and "No caption or name has these words" in app.text()


def test_an_open_search_follows_changes_and_keeps_the_selection(start, trained):
    app, view = open_search(start, trained)
    app.type("fruit vehicle face")
    grid, resets = view.results.sections["images"].views["similar"], []
    grid.hits.modelReset.connect(lambda: resets.append(1))
    grid.setFocus()
    grid.setCurrentIndex(grid.hits.index(40))
    app.press(Key.Key_Left, Qt.KeyboardModifier.ShiftModifier)
    chosen, current, place = (
        view.results.selected_ids(),
        view.results.preview.hit,
        grid.visualRect(grid.currentIndex()),
    )

    trained.edits.remove(ids(app)[: 2 * grid.columns()])
    app.session.refresh()
    app.settle()
    assert app.hits() == search(trained, "fruit vehicle face", top=100)
    assert (view.results.selected_ids(), grid.visualRect(grid.currentIndex())) == (chosen, place)

    train_classic(trained, bits=16)
    trained.edits.edit_captions(chosen[1], ["fruit vehicle face"])
    catch_up(trained, Job())
    app.session.refresh()
    app.settle()
    assert ids(app)[0] == chosen[1] and len(view.results.preview.hit.code) == 2
    assert {*view.results.selected_ids()} == {*chosen} and view.results.preview.hit.item == current.item
    assert grid.hasFocus() and not resets


def test_the_finer_order_is_a_switch(start, trained):
    app, _ = open_search(start, trained)
    app.type("fruit vehicle face")
    before = app.hits()
    app.click("Finer order")
    assert before != app.hits() == search(trained, "fruit vehicle face", top=100, reorder=True)
