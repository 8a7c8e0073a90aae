from tests.gui.driver import files
from tests.support import stored_captions


def test_caption_files_in_doubt_are_read_once_an_encoding_is_chosen(start, collection, photos):
    first = str(photos.paths[0])
    with open(first + ".txt", "wb") as sidecar:
        sidecar.write("Лес".encode("cp1251"))
    app = start(collection.folder)
    app.drop(files(photos.folder))
    dialog = app.dialog()
    assert dialog.problem.isVisible()
    dialog.loose_encoding.setCurrentText("Cyrillic")
    dialog.loose_encoding.activated.emit(dialog.loose_encoding.currentIndex())
    app.settle()
    assert not dialog.problem.isVisible()
    app.click("Add")
    assert "Лес" in stored_captions(collection)[photos.paths[0]]
