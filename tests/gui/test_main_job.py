"""The main job on the sample's pictures, with the pretrained encoders."""

from pathlib import Path

from tests.gui.driver import files
from tests.support import copy_sample


def test_add_train_search_and_restart(start, tmp_path):
    captions = copy_sample(tmp_path / "known", 200)
    unseen = copy_sample(tmp_path / "unseen", 40, start=1, captioned=False)
    app = start()
    app.drop(files(tmp_path / "known"))
    app.dialog().location.setText(str(tmp_path / "collections"))
    app.click("Create")
    assert "captions for 200 pictures" in app.text()
    app.click("Add")
    assert "200 added" in app.text()

    train = app.go("train")
    app.click("Train", within=train)
    _, _, totals = train.curves.objective.lines["total"]
    assert len(totals) > 2 and totals == sorted(totals, reverse=True)
    assert len(train.curves.objective.lines) > 3 and train.curves.loss.lines and train.curves.recall.lines
    assert "of unseen captions the right picture is" in app.text()

    app.go("collection")
    app.drop(files(tmp_path / "unseen"))
    app.click("Add")
    search = app.go("search")
    app.type("an animal")
    found = [hit.item for hit in app.hits() if hit.item.path in unseen][:3]
    assert [item.folder_name for item in found].count("animals") >= 2

    known = next(path for path in captions if Path(path).parent.name == "animals")
    app.click("Both")
    app.drop(files(known), on=search.field)
    assert (app.hits()[0].item.path, app.hits()[0].distance) == (known, 0)
    assert {hit.text for hit in app.hits("texts")[:10]} & {*captions[known]}
    before = app.hits()
    app.window.close()

    again = start()
    assert again.window.page == "search" and again.session.counts.pictures == 240
    again.drop(files(known))
    assert again.hits() == before
