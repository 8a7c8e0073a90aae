import subprocess
import sys
import weakref

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from spcmfh_app.gui import widgets
from spcmfh_app.gui.flows import opening
from spcmfh_app.gui.garbage import Collector


class Cycle:
    def __init__(self):
        self.itself = self


def test_what_outlives_a_collection_of_garbage_is_still_freed_later(start):
    collector = start().window.findChild(Collector)
    old, young = Cycle(), weakref.ref(Cycle())
    crowd = [[] for _ in range(5000)]
    collector.young.timeout.emit()
    assert young() is None and crowd
    old = weakref.ref(old)
    collector.everything.timeout.emit()
    assert old() is None


def test_the_key_marked_delete_removes_on_a_mac(qtbot, monkeypatch):
    owner, removed = QWidget(), []
    qtbot.addWidget(owner)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "darwin")
        widgets.action(owner, "Remove", lambda: removed.append(True), keys="Del")
    with qtbot.waitActive(owner):
        owner.show()
        owner.activateWindow()
    qtbot.keyClick(owner, Qt.Key.Key_Backspace)
    qtbot.keyClick(owner, Qt.Key.Key_Backspace, Qt.KeyboardModifier.ControlModifier)
    assert len(removed) == 2


def test_a_new_collection_is_kept_out_of_synced_folders(start, home, tmp_path):
    app, synced = start(), str(tmp_path / "OneDrive" / "Documents")
    app.session.settings.setValue("location", synced)
    opening.new_collection(app.session)
    assert app.dialog().location.text() == str(home / "Collections") and "synced" not in app.text()
    app.dialog().location.setText(synced)
    assert "synced" in app.text()
    app.click("Create")
    assert app.session.collection.database.value("PRAGMA journal_mode") == "delete"


def run_alone(script):
    finished = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert finished.returncode == 0, finished.stderr


def test_pages_are_imported_behind_the_window_and_leave_no_object_on_that_thread():
    run_alone("""
import gc, sys, shiboken6
from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QApplication
from spcmfh_app.gui import launch

app = QApplication([])
window = launch.open_window(None)
sys.excepthook = sys.__excepthook__
while not window.session.is_idle:
    app.processEvents()
    app.sendPostedEvents(None, QEvent.Type.DeferredDelete)
assert "pyqtgraph" in sys.modules
objects = [each for each in gc.get_objects() if issubclass(type(each), QObject) and shiboken6.isValid(each)]
assert all(each.thread() == app.thread() for each in objects)
window.close()
""")


def test_a_worker_may_import_a_qt_class_just_as_the_window_first_uses_it():
    run_alone("""
import sys, threading
from PySide6 import QtWidgets
from spcmfh_app.gui import launch

app = QtWidgets.QApplication([])
window = launch.open_window(None)
sys.excepthook = sys.__excepthook__
sys.setswitchinterval(1e-5)
names = "Wizard CalendarWidget ColumnView Dial DockWidget FontComboBox LCDNumber MdiArea ToolBox UndoView"
together = threading.Barrier(2, timeout=60)

def classes():
    for name in names.split():
        together.wait()
        yield getattr(QtWidgets, f"Q{name}")

threading.Thread(target=lambda: list(classes())).start()
for widget_class in classes():
    widget = widget_class()
    widget.show()
    assert widget.metaObject().className() == widget_class.__name__
window.close()
""")
