"""Putting a model to use in a collection. The one in use stays so until the next has all its codes."""

from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from spcmfh_app.encoders import registry
from spcmfh_app.errors import InputError, SPCMFHError
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.model import Model
from spcmfh_app.library.model_file import load_model
from spcmfh_app.library.shelf import StoredModel
from spcmfh_app.workflows import untrained
from spcmfh_app.workflows.advice import describe_quality
from spcmfh_app.workflows.catch_up import catch_up, fill_codes, fill_features


def install(
    collection: Collection,
    model: Model,
    job: Job,
    imported_from: str | None = None,
    *,
    automatic: bool = False,
) -> int:
    """An automatic model takes the place of the last such, so that they do not pile up."""
    added = datetime.now(UTC).isoformat(timespec="seconds")
    model_id = collection.models.add(model, automatic=automatic, added=added, imported_from=imported_from)
    try:
        fill_codes(collection, model_id, job)
    except BaseException:
        with suppress(SPCMFHError):
            delete_model(collection, model_id)
        raise
    _use(collection, model_id)
    if automatic:
        for stored in collection.models.all():
            if stored.is_automatic and stored.id > model_id:
                delete_model(collection, stored.id)
    return model_id


def switch_model(collection: Collection, model_id: int, job: Job) -> None:
    fill_codes(collection, model_id, job)
    _use(collection, model_id)


def _use(collection: Collection, model_id: int) -> None:
    collection.models.use(model_id)
    # For items that arrived meanwhile. Stop comes too late now: it would report a change that was made.
    catch_up(collection, Job())


def import_model(collection: Collection, path: Path, job: Job) -> int:
    model = load_model(path)
    if not (model.picture_encoder and model.text_encoder):
        raise InputError(f"{path} was trained on feature files, so it cannot read pictures and texts.")
    try:  # or the collection would hold a model that it cannot list
        describe_quality(StoredModel(0, model.summary))
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path} is damaged: its summary cannot be read.") from error
    return install(collection, model, job, imported_from=path.name)


def delete_model(collection: Collection, model_id: int) -> None:
    with collection.database.writing():
        if (stored := collection.models.in_use()) and stored.id == model_id:
            raise InputError("The model in use cannot be deleted. Switch to another one first.")
        collection.models.delete(model_id)
    for vectors in (collection.pictures, collection.captions):
        while vectors.drop_codes(model_id):
            pass


def trained_model(collection: Collection) -> Model:
    stored = collection.models.in_use()
    if not stored or not stored.reads_text:
        raise InputError(f"{collection.folder} has no trained model yet: train one first.")
    return collection.models.load(stored.id)


def ensure_picture_search(collection: Collection, encoder_name: str, job: Job) -> None:
    """Keeps a collection without a trained model searchable: by words too, if its encoders allow.

    Cheap unless a model is due, so that adding can call it after every batch.
    """
    stored, names = collection.models.in_use(), collection.models.encoders()
    if stored and (stored.is_trained or not stored.is_automatic):
        return
    is_for_these = stored and stored.summary["picture_encoder"] == encoder_name
    if registry.is_two_tower(names):
        if not (stored and is_for_these and stored.reads_text) or untrained.is_outgrown(collection, stored):
            fill_features(collection, names, job)
            install(collection, untrained.aligned_model(collection, names, job), job, automatic=True)
    elif not is_for_these:
        install(collection, untrained.picture_only_model(encoder_name, job), job, automatic=True)
