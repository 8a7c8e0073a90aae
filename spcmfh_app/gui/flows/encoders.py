"""Switching to a two-tower model, and finding one whose folder has moved."""

from collections.abc import Callable

from spcmfh_app.encoders.registry import TWO_TOWER_MODELS, EncoderNames
from spcmfh_app.errors import MissingEncoder
from spcmfh_app.gui import dialogs
from spcmfh_app.gui.encoder_picker import EncoderRow
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.widgets import Choice, counted, label
from spcmfh_app.workflows import encoders


def offer_switch(session: Session) -> None:
    if session.model and not session.model.is_automatic:
        sentence = "This collection has a model of its own. To change its encoders, train again with others."
        session.tell(sentence, [("Train", lambda: session.show("train"))])
        return
    dialog, row = dialogs.Dialog(session.window, "Search without captions"), EncoderRow()
    row.propose(encoders.default_choice() or next(iter(TWO_TOWER_MODELS)))
    pictures = counted(session.counts.pictures if session.counts else 0, "picture")
    about = (
        "A two-tower model has already learnt to match words to pictures, so it needs no captions and no "
        f"training. It has to read your {pictures} once. You can stop, and go on later."
    )
    dialog.lay_out(label(about, wrap=True), row, confirm="Switch")
    dialog.accepted.connect(lambda: _switch(session, row.picker.choice or ""))
    dialog.setMinimumWidth(520)
    dialog.open()


def _switch(session: Session, choice: str) -> None:
    task = session.start("Switching encoders", lambda store, job: encoders.switch_encoder(store, choice, job))
    task.succeeded.connect(lambda _: session.tell("Words now find your pictures."))


def fetch(session: Session, choice: str, then: Callable[[EncoderNames], object]) -> None:
    """Gets a model ready for training, without changing the collection."""

    def start() -> None:
        task = session.start("Opening the model", lambda store, job: encoders.resolve(choice, store, job))
        task.succeeded.connect(then)

    if size := encoders.download_size(choice):
        dialogs.ask(
            session.window, encoders.describe_choice(choice), [(f"Download {size}", start)], icon="info"
        )
    else:
        start()


def remedies(session: Session, error: Exception) -> list[Choice]:
    """What the user can do about an error, if it is an encoder's."""
    if not (isinstance(error, MissingEncoder) and session.collection):
        return []
    name = error.name

    def point(folder: str) -> None:
        task = session.start(
            "Checking the model", lambda store, job: encoders.point_to_folder(store, name, folder, job)
        )
        task.succeeded.connect(lambda _: session.tell("The two-tower model is found again."))
        task.succeeded.connect(lambda _: session.catch_up())

    return [("Locate it…", lambda: dialogs.choose_folder(session.window, "Where is the model now?", point))]
