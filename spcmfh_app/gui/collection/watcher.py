"""Keeps the open collection current: a quiet rescan on opening, and whenever the user comes back."""

import logging
import time

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QApplication

from spcmfh_app.errors import SPCMFHError
from spcmfh_app.gui.flows import adding
from spcmfh_app.gui.session import Session
from spcmfh_app.jobs import Progress
from spcmfh_app.library.database import ReadOnlyError
from spcmfh_app.workflows import mirror
from spcmfh_app.workflows.mirror.intake import READING

_SETTING = "keep_current"
_PAUSE_PER_SECOND = 10  # so that a very large collection is scanned a tenth of the time at most
_QUIET_FILES = 32  # more than these take a while, and get the job bar with its Stop button


def is_on(session: Session) -> bool:
    return bool(session.settings.value(_SETTING, True, bool))


def switch(session: Session, on: bool) -> None:
    session.settings.setValue(_SETTING, on)
    if not on and session.background:
        session.background.abandon()


class Watcher(QObject):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._is_due = self._is_stopped = self._was_away = False
        self._not_before = 0.0
        self._told: object = None
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._start)
        session.window.installEventFilter(self)
        session.opened.connect(self._follow_collection)
        session.task_changed.connect(self._follow_task)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.WindowDeactivate:
            self._was_away = QApplication.activeModalWidget() is None
        elif event.type() == QEvent.Type.WindowActivate and self._was_away:
            self._was_away, self._is_due = False, True
            self._schedule()
        return False

    def _follow_collection(self) -> None:
        self._is_due, self._is_stopped, self._not_before, self._told = True, False, 0.0, None
        self._schedule()

    def _follow_task(self) -> None:
        """What the user has stopped waits until the user starts a job again."""
        if task := self._session.task:
            self._is_stopped = False
            task.stopped.connect(self._stop)
        self._schedule()

    def _schedule(self) -> None:
        if self._is_due and self._session.collection:
            self._timer.start(int(1000 * max(self._not_before - time.monotonic(), 0)))

    def _start(self) -> None:
        session = self._session
        if session.task or session.background or not session.collection:
            return
        self._is_due = False
        if self._is_stopped or not is_on(session) or mirror.was_interrupted(session.collection):
            return
        began, folder = time.monotonic(), session.collection.folder
        task = session.start_in_background(mirror.rescan)
        task.progressed.connect(self._show_if_long)
        task.succeeded.connect(self._tell)
        task.failed.connect(self._fail)

        def pause() -> None:
            if session.collection and session.collection.folder == folder:
                now = time.monotonic()
                self._not_before = now + _PAUSE_PER_SECOND * (now - began)
            self._schedule()

        task.stopped.connect(self._try_again)
        task.ended.connect(pause)

    def _try_again(self) -> None:
        """It gave way to a job of the user's."""
        self._is_due = True

    def _show_if_long(self, progress: Progress) -> None:
        session = self._session
        is_long = progress.total > _QUIET_FILES if progress.stage == READING else "Download" in progress.stage
        if is_long and session.background and not session.task:
            session.background.abandon()
            task = session.start("Updating", mirror.rescan)
            task.succeeded.connect(self._tell)
            task.failed.connect(self._stop)

    def _tell(self, report: mirror.AddReport) -> None:
        """Old trouble, such as a damaged file, is not news each time."""
        if report.has_news or (report.lost_tables and report.lost_tables != self._told):
            adding.tell_report(self._session, report, quietly=True)
        self._told = report.lost_tables
        if report.changed and not self._session.task:
            self._session.task_changed.emit()  # views forget their thumbnails

    def _fail(self, error: Exception) -> None:
        self._stop()
        if not isinstance(error, SPCMFHError):
            self._session.report(error)
        elif isinstance(error, ReadOnlyError):
            logging.getLogger(__name__).info("No rescan: %s", error)
        else:
            self._session.tell(f"The collection could not be brought up to date. {error}", warning=True)

    def _stop(self) -> None:
        self._is_stopped = True
