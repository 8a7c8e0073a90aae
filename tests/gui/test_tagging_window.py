import threading

import pytest
from PySide6.QtCore import QItemSelectionModel, Qt
from PySide6.QtGui import QAction

from spcmfh_app.gui.tagging.teacher import teacher_of
from spcmfh_app.jobs import Job
from spcmfh_app.library import tags
from spcmfh_app.workflows import models, tagging, teaching
from spcmfh_app.workflows.export import export

Key, CONTROL, SHIFT = Qt.Key, Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier


@pytest.fixture
def app(start, colours):
    return start(colours.collection.folder)


def select_rows(app, ids):
    table = app.go("collection").table
    table.setFocus()
    table.clearSelection()
    flags = QItemSelectionModel.SelectionFlag.Select | QItemSelectionModel.SelectionFlag.Rows
    for key in ids:
        table.selectionModel().select(table.items.index(table.items.ids.tolist().index(key), 0), flags)


def tag(app, typed):
    app.press(Key.Key_T)
    app.dialog().activateWindow()
    app.settle()
    app.type(typed)
    app.press(Key.Key_Return)


def learn(app):
    app.wait(lambda: not teacher_of(app.session).is_busy)
    app.settle()


def choose(app, entry):
    next(each for each in app.window.findChildren(QAction) if each.iconText().startswith(entry)).trigger()
    app.settle()


def known(colours):
    return tags.known(colours.collection.database)


def test_tagging_rows_teaches_search_and_undo_takes_it_back(app, colours):
    select_rows(app, colours.red[:3])
    tag(app, "<b>Rex")
    assert "Tagged 3 pictures “<b>Rex”" in app.text()
    learn(app)

    app.go("search")
    app.type("<b>Rex")
    assert {hit.item.id for hit in app.hits()[:12]} == set(colours.red)

    app.press(Key.Key_Down)
    app.press(Key.Key_Z, CONTROL)
    learn(app)
    assert not known(colours) and not app.hits() and len(colours.collection.models.all()) == 1


def test_a_result_is_tagged_with_completion_and_loses_the_tag_again(start, colours):
    tagging.add_tag(colours.collection, colours.red[:2], "Émile Zola")
    tagging.add_tag(colours.collection, colours.blue[:1], "sea")
    app = start(colours.collection.folder)
    learn(app)  # what was tagged just before the window last closed
    app.go("search")
    app.type("sea")
    app.press(Key.Key_Down)

    tag(app, "zo\t")
    learn(app)
    assert known(colours) == {"Émile Zola": 3, "sea": 1}
    assert app.window.view("search").results.selected_ids() == colours.blue[:1]

    app.press(Key.Key_T, SHIFT)
    app.type("emi")
    app.press(Key.Key_Return)
    assert known(colours) == {"Émile Zola": 2, "sea": 1}


def test_undo_goes_back_through_tags_and_removals_in_their_order(app, colours):
    select_rows(app, colours.red[:1])
    tag(app, "first")
    select_rows(app, colours.blue[:1])
    app.press(Key.Key_Delete)
    select_rows(app, colours.red[1:2])
    tag(app, "second")

    states = []
    for _ in range(3):
        app.press(Key.Key_Z, CONTROL)
        states.append((list(known(colours)), colours.collection.items.counts().pictures))
    assert states == [(["first"], 35), (["first"], 36), ([], 36)]


def test_more_like_these_is_answered_by_key_and_remembers(app, colours):
    select_rows(app, colours.red[:3])
    tag(app, "Rex")
    app.click("More like these")
    learn(app)
    sheet = app.dialog().sheet
    first = [each.item.id for each in sheet.suggestions]
    assert set(first[:9]) == set(colours.red[3:])

    app.type("y" * 10)
    app.press(Key.Key_Z, CONTROL)
    app.type("n")
    app.press(Key.Key_N, SHIFT)
    assert "9 accepted  ·  11 rejected" in app.text()
    app.press(Key.Key_Return)
    learn(app)

    assert {each.item.id for each in sheet.suggestions} == set(colours.paths) - {*first, *colours.red}
    assert known(colours) == {"Rex": 12} and not teaching.is_due(colours.collection)
    assert colours.collection.rejections.by_tag() == {"Rex": sorted(first[9:])}


def test_learning_does_not_wait_for_a_long_job(app, colours):
    select_rows(app, colours.red[:3])
    release, teacher = threading.Event(), teacher_of(app.session)
    app.session.start_plain("Long", lambda _: release.wait(240))
    teacher.change(lambda own: tagging.add_tag(own, colours.red[:3], "Rex"), lambda _: teacher.teach_soon())
    app.wait(lambda: app.session.reads_text)
    assert app.session.task
    release.set()


def test_an_imported_model_is_replaced_only_after_a_yes(start, colours, trained, tmp_path):
    collection = colours.collection
    imported = models.import_model(collection, export(trained, tmp_path / "m.spcmfh", "", Job())[0], Job())
    app = start(collection.folder)
    select_rows(app, colours.red[:3])
    tag(app, "Rex")
    learn(app)
    app.click("Keep my model")

    select_rows(app, colours.blue[:3])
    tag(app, "sea")
    learn(app)
    assert "You chose the model" not in app.text() and app.session.model.id == imported

    choose(app, "Let the model learn")
    app.click("Learn my tags")
    learn(app)
    assert app.session.model.summary["tags"].keys() >= {"Rex", "sea"}


def test_what_is_typed_for_a_picture_worth_captioning_is_kept(app, colours, tmp_path):
    choose(app, "Worth captioning next")
    offered = [each.item.id for each in app.dialog().sheet.suggestions]
    app.type("a wall\r\rwrong\r")
    app.press(Key.Key_Z, CONTROL)
    app.type("a lawn")
    app.press(Key.Key_Up)
    app.press(Key.Key_Up)
    app.type(", red")
    app.click("Done")
    learn(app)

    items = colours.collection.items.get(offered[:4])
    assert [items[key].captions for key in offered[:4]] == [["a wall, red"], [], ["a lawn"], []]

    choose(app, "Captions and tags")
    app.choose_file(tmp_path / "out.csv")
    assert '"a wall, red"' in (tmp_path / "out.csv").read_text("utf-8")


def test_the_train_page_lists_taught_tags_in_place_of_empty_plots(app, colours):
    select_rows(app, colours.red[:3])
    tag(app, "Rex")
    learn(app)
    view = app.go("train")
    assert view.tags.isVisible() and not view.curves.isVisible()
    assert view.tags.list.item(0).text() == "Rex\n3 examples"


def test_a_reopened_model_shows_its_curves(start, trained):
    curves = start(trained.folder).go("train").curves
    assert curves.isVisible() and len(curves.objective.lines["total"][2]) > 2
