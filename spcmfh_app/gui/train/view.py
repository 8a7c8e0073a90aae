"""Settings and models on the left; how training goes and how good its model is on the right."""

from dataclasses import replace

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from spcmfh_app.encoders.registry import CLASSIC, EncoderNames
from spcmfh_app.gui import widgets
from spcmfh_app.gui.flows import adding, encoders, models
from spcmfh_app.gui.messages import Banner
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.tasks import Lane, Task
from spcmfh_app.gui.train.curves import Curves
from spcmfh_app.gui.train.form import SettingsForm
from spcmfh_app.gui.train.shelf import ModelShelf
from spcmfh_app.gui.train.tags import TaughtTags
from spcmfh_app.gui.widgets import button, column, counted, frame, label, row
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.shelf import StoredModel
from spcmfh_app.workflows import advice
from spcmfh_app.workflows.curves import stored_steps
from spcmfh_app.workflows.train_settings import TrainSettings

_LIVE = object()
_DURING = "Each trial is measured on held-back pictures, then fades to grey. The last run learns from all."
_ONLY_IF_BETTER = "Words work already. Training on the captions is kept only if it finds more."


class TrainView(QWidget):
    def __init__(self, session: Session, curves: Curves | None = None) -> None:
        super().__init__()
        self._session = session
        self._task: Task | None = None
        self._encoders: EncoderNames | None = None
        self._drawn: object = None  # the stored curves that are on show
        self._is_foreign = False
        self._lane = Lane(self)
        self.curves, self.shelf, self.banner = curves or Curves(), ModelShelf(session), Banner()
        self.tags = TaughtTags(session)
        self.start = button("Train", self._start, "primary", "play")
        self.stop = button("Stop", self._stop, icon="stop")
        self.form = SettingsForm(self.start, self.stop)
        self.headline, self.verdict = label(role="heading", wrap=True), label(role="muted", wrap=True)
        self.cautions = label(role="warning", wrap=True)
        self.search = button("Search", lambda: session.show("search"), icon="search")

        settings = frame(column(label("New model", "heading"), self.form, margin=14), "card")
        cards = column(settings, self.shelf, spacing=12)
        cards.setStretch(1, 1)
        left = widgets.scrolling(frame(cards))
        left.setFixedWidth(self.fontMetrics().averageCharWidth() * 36 + 70)
        words = column(self.headline, self.verdict, self.cautions, spacing=4)
        summary = row(words, self.search, margin=14, spacing=14)
        summary.setStretch(0, 1)
        right = column(frame(summary, "card"), self.banner, self.curves, self.tags, spacing=12)
        right.setStretch(2, 3)
        right.setStretch(3, 1)
        self.setLayout(row(left, right, spacing=12, margin=widgets.PAGE_MARGIN))

        self.form.model_wanted.connect(lambda choice: encoders.fetch(session, choice, self.form.set_encoders))
        self.form.text_encoder.currentIndexChanged.connect(self._show_state)
        session.opened.connect(self._reset)
        session.changed.connect(self._follow_collection)
        session.task_changed.connect(self._follow_task)
        self._follow_task()

    def _reset(self) -> None:
        self._encoders = self._drawn = None
        self.curves.clear()

    def showEvent(self, event: QShowEvent) -> None:
        self._follow_collection()

    def _start(self, settings: TrainSettings | None = None) -> None:
        chosen = settings or self.form.settings()

        def work(collection: Collection, job: Job) -> StoredModel:
            # Seconds of imports, which the window must not wait for.
            from spcmfh_app.workflows.train import train

            return train(collection, chosen, job)

        self.curves.clear()
        self._task = self._session.start(
            "Training", work, lambda: self._start(replace(chosen, encoders=CLASSIC))
        )
        self._task.succeeded.connect(self._take_model)
        self._task.stopped.connect(lambda: self._session.tell("Training stopped. Nothing has changed."))
        self._task.ended.connect(self._ended)
        self._show_state()

    def _take_model(self, stored: StoredModel) -> None:
        """Ahead of the session's next read, so that the earlier model's verdict does not flash by."""
        self._session.model = stored

    def _stop(self) -> None:
        if self._task:
            self._task.job.cancel()

    def _ended(self) -> None:
        self._task = None
        self._show_state()

    def _follow_task(self) -> None:
        """Whatever job trains, the sample's too, is plotted."""
        if self._session.task:
            self._session.task.updated.connect(self.curves.add)
        self._show_state()

    def _follow_collection(self) -> None:
        session = self._session
        if not (session.collection and self.isVisible()):
            return
        if (names := session.collection.models.encoders()) != self._encoders:
            self._encoders = names
            self.form.set_encoders(names)
        is_foreign = session.on_collection(
            lambda collection, _: advice.needs_multilingual(collection, EncoderNames())
        )
        self._lane.submit("language", is_foreign, self._note_language)
        self._show_state()

    def _note_language(self, is_foreign: bool) -> None:
        self._is_foreign = is_foreign
        self._show_state()

    def _show_state(self) -> None:
        session, is_training = self._session, self._task is not None
        captioned = session.counts.captioned if session.counts else 0
        is_preparing = bool(session.task) and not session.reads_text
        self.start.setVisible(not is_training)
        self.stop.setVisible(is_training)
        self.start.setEnabled(captioned > 0 and not is_preparing)
        self.form.lock(is_training)
        self.search.setVisible(session.reads_text and not is_training)
        cautions: list[str] = []
        if is_training:
            lines = ["Training…", _DURING]
        elif is_preparing and session.task:
            lines = [f"{session.task.title}…", _DURING]
        elif session.model and (session.model.is_trained or "contest" in session.model.summary):
            lines = advice.describe_quality(session.model) or [advice.describe_model(session.model)]
            cautions = advice.cautions(session.model)
        elif captioned:
            lines = [
                f"Ready to learn from {counted(captioned, 'captioned picture')}",
                _ONLY_IF_BETTER if session.reads_text else "Press Train. The defaults suit most collections.",
            ]
        elif session.reads_text:
            lines = [
                "Words work without training",
                "To teach it a name of your own, select pictures and press T.",
            ]
        else:
            lines = [
                "Nothing to learn from yet",
                "Search by picture works without training. Search by words needs tags, captions or a model.",
            ]
        self.headline.setText(lines[0])
        for widget, text in ((self.verdict, " ".join(lines[1:])), (self.cautions, " ".join(cautions))):
            widget.setText(text)
            widget.setVisible(bool(text))
        self._advise(captioned, is_training or is_preparing)
        self._show_model(is_training or is_preparing)

    def _show_model(self, is_busy: bool) -> None:
        """Its curves, or its tags where it was taught those and ran no solver."""
        model = self._session.model
        summary = model.summary if model else {}
        tags = advice.taught_tags(model) if model and not is_busy else {}
        if is_busy:
            self._drawn = _LIVE
        elif self._drawn != (curves := summary.get("curves")):
            # A run that has just been watched shows its trials too, so it stays.
            if self._drawn is not _LIVE or not curves:
                self.curves.clear()
                self.curves.add(stored_steps(summary))
            self._drawn = curves
        self.tags.show_tags(tags)
        self.curves.setVisible(not tags or bool(summary.get("curves")))

    def _advise(self, captioned: int, is_busy: bool) -> None:
        session, text = self._session, self.form.text_encoder
        if is_busy or not session.counts:
            self.banner.hide()
        elif not session.counts.pictures:
            self.banner.say(
                "The collection has no pictures.", [("Add a folder…", lambda: adding.choose_folder(session))]
            )
        elif not captioned and not session.reads_text:
            self.banner.say("You can:", models.ways_to_text_search(session))
        elif self._is_foreign and self.form.encoders().text == "minilm":
            choose = ("Use it (480 MB)", lambda: text.setCurrentIndex(text.findData("multilingual")))
            self.banner.say(advice.NOT_ENGLISH, [choose])
        else:
            self.banner.hide()
