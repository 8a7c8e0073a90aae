"""Importing, exporting and switching models."""

from pathlib import Path

from spcmfh_app.encoders.registry import CLASSIC, EncoderNames
from spcmfh_app.gui import dialogs
from spcmfh_app.gui.flows import adding, opening
from spcmfh_app.gui.flows.encoders import offer_switch
from spcmfh_app.gui.session import Session
from spcmfh_app.gui.widgets import Choice
from spcmfh_app.library.model_file import SUFFIX
from spcmfh_app.workflows import export, models
from spcmfh_app.workflows.sample import use_sample_model

# The menu text, the suffix, and whose codes.
EXPORTS = (
    ("Model file…", SUFFIX, ""),
    ("Hash functions as ONNX…", ".onnx", ""),
    ("Hash functions for NumPy…", ".npz", ""),
    ("Hash functions for MATLAB…", ".mat", ""),
    ("Codes of the pictures…", ".npy", "images"),
    ("Codes of the texts…", ".npy", "texts"),
    ("Codes of the pictures for PostgreSQL…", ".sql", "images"),
)


def choose_export(session: Session, suffix: str, target: str) -> None:
    def write(path: Path) -> None:
        task = session.start(
            "Exporting", lambda collection, job: export.export(collection, path, target, job)
        )
        task.succeeded.connect(lambda paths: session.tell(f"Wrote {' and '.join(map(str, paths))}."))

    assert session.collection
    name = "-".join(filter(None, (session.collection.folder.name, target)))
    dialogs.choose_new_file(session.window, "Export", name + suffix, write)


def choose_import(session: Session) -> None:
    filters = dialogs.file_filter("SPCMFH models", [SUFFIX])
    dialogs.choose_files(
        session.window, "Import a model", filters, lambda paths: import_model(session, paths[0]), many=False
    )


def import_model(session: Session, path: str) -> None:
    if session.collection is None:
        opening.new_collection(session, Path(path).stem, lambda: import_model(session, path))
        return
    task = session.start(
        "Importing", lambda collection, job: models.import_model(collection, Path(path), job)
    )
    task.succeeded.connect(lambda _: session.tell(f"{Path(path).name} is now in use."))


def borrow_sample_model(session: Session, encoders: EncoderNames | None = None) -> None:
    assert session.collection
    names = encoders or session.collection.models.encoders()
    task = session.start(
        "Preparing the sample's model",
        lambda collection, job: use_sample_model(collection, names, job),
        classic=lambda: borrow_sample_model(session, CLASSIC),
    )
    task.succeeded.connect(
        lambda _: session.tell(
            "The sample's model is now in use. It learnt from emoji, so expect rough results."
        )
    )


def switch(session: Session, model_id: int) -> None:
    session.start("Switching models", lambda collection, job: models.switch_model(collection, model_id, job))


def delete(session: Session, model_id: int) -> None:
    def confirmed() -> None:
        session.start("Deleting a model", lambda collection, _: models.delete_model(collection, model_id))

    dialogs.ask(session.window, f"Delete model {model_id}? This cannot be undone.", [("Delete", confirmed)])


def ways_to_text_search(session: Session) -> list[Choice]:
    """For a collection without captions."""
    return [
        ("Search without captions…", lambda: offer_switch(session)),
        ("Add a caption table…", lambda: adding.choose_table(session)),
        ("Use folder names", lambda: adding.caption_from_folders(session)),
        ("Use the sample's model", lambda: borrow_sample_model(session)),
        ("Import a model…", lambda: choose_import(session)),
    ]
