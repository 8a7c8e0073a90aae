from PySide6.QtCore import QRect
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QWidget

from spcmfh_app.gui import drawing


def test_thumbnails_that_one_paint_has_no_time_for_come_with_the_next_ones(app, qtbot, monkeypatch):
    ids, paints = app.session.collection.items.ids().tolist()[:5], []
    thumbnails, read, thumbnail = drawing.Thumbnails(app.session), [], drawing.thumbnail

    class Strip(QWidget):
        def paintEvent(self, event):
            before = len(read)
            with QPainter(self) as painter:
                for place, item_id in enumerate(ids):
                    thumbnails.draw(painter, item_id, QRect(40 * place, 0, 40, 40))
            paints.append(len(read) - before)

    app.go("train")
    monkeypatch.setattr(drawing, "_SECONDS_PER_PAINT", 0)
    monkeypatch.setattr(
        drawing, "thumbnail", lambda session, key: read.append(key) or thumbnail(session, key)
    )
    qtbot.addWidget(strip := Strip())
    strip.resize(200, 40)
    strip.show()
    app.wait(lambda: read == ids)
    assert max(paints) == 1


def test_a_thumbnail_that_is_scrolled_before_its_turn_is_still_drawn(app, qtbot, monkeypatch):
    ids, drawn, thumbnail = app.session.collection.items.ids().tolist()[:2], [], drawing.thumbnail
    thumbnails = drawing.Thumbnails(app.session)

    class Strip(QWidget):
        left, shown = 0, ()

        def paintEvent(self, event):
            with QPainter(self) as painter:
                for place, item_id in enumerate(self.shown):
                    if event.region().intersects(area := QRect(self.left + 40 * place, 0, 40, 40)):
                        thumbnails.draw(painter, item_id, area)

    app.go("train")
    qtbot.addWidget(strip := Strip())
    strip.resize(200, 40)
    with qtbot.waitExposed(strip):
        strip.show()
    app.settle()
    monkeypatch.setattr(drawing, "_SECONDS_PER_PAINT", 0)
    monkeypatch.setattr(
        drawing, "thumbnail", lambda session, key: drawn.append(key) or thumbnail(session, key)
    )
    strip.shown = ids
    strip.repaint()
    assert drawn == ids[:1]
    strip.left = 100
    qtbot.waitUntil(lambda: drawn == ids)
