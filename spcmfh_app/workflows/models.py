"""Putting a model to use in a collection. The one in use stays so until the next has all its codes."""

from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from spcmfh_app.encoders import registry
from spcmfh_app.errors import InputError, SPCMFHError
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.model import Model
from spcmfh_app.library.model_file import load_model
from spcmfh_app.library.shelf import StoredModel
from spcmfh_app.workflows import advice, untrained
from spcmfh_app.workflows.catch_up import catch_up, fill_codes, fill_features, inherit_caption_codes

_CHOSEN = "chosen_model"


def install(collection: Collection, model: Model, job: Job, imported_from: str | None = None) -> int:
    model_id = _store_with_codes(collection, model, job, imported_from=imported_from)
    _use(collection, model_id)
    return model_id


def install_automatic(
    collection: Collection, model: Model, after: StoredModel | None, job: Job, base_id: int | None = None
) -> int | None:
    """Takes the place of the last automatic model, so that they do not pile up.

    It is dropped if `after` is no longer in use: another job, or the user, has chosen meanwhile.
    `base_id` is the model from which it differs by tags alone.
    """

    def is_overtaken() -> bool:
        return collection.database.setting("model") != (after and after.id)

    try:
        model_id = _store_with_codes(collection, model, job, base_id, automatic=True, imported_from=None)
    except InputError:
        if is_overtaken():  # and the winner has deleted this one
            return None
        raise
    with collection.database.writing():
        if has_won := not is_overtaken():
            collection.models.use(model_id)
    older = [each.id for each in collection.models.all() if model_id < each.id < 0]
    for stale in older if has_won else [model_id]:
        delete_model(collection, stale)
    catch_up(collection, Job())  # for items that arrived meanwhile
    return model_id if has_won else None


def _store_with_codes(
    collection: Collection, model: Model, job: Job, base_id: int | None = None, **notes: Any
) -> int:
    model_id = collection.models.add(model, added=datetime.now(UTC).isoformat(timespec="seconds"), **notes)
    try:
        if base_id is not None:
            inherit_caption_codes(collection, base_id, model_id, job)
        fill_codes(collection, model_id, job)
    except BaseException:
        with suppress(SPCMFHError):
            delete_model(collection, model_id)
        raise
    return model_id


def switch_model(collection: Collection, model_id: int, job: Job) -> None:
    """0 stands for the automatic model."""
    model_id = model_id or min(
        (each.id for each in collection.models.all() if each.is_automatic and each.reads_text), default=0
    )
    fill_codes(collection, model_id, job)
    collection.database.set(_CHOSEN, model_id)
    _use(collection, model_id)


def was_chosen(collection: Collection, stored: StoredModel) -> bool:
    return collection.database.setting(_CHOSEN) == stored.id


def _use(collection: Collection, model_id: int) -> None:
    collection.models.use(model_id)
    # For items that arrived meanwhile. Stop comes too late now: it would report a change that was made.
    catch_up(collection, Job())


def import_model(collection: Collection, path: Path, job: Job) -> int:
    model = load_model(path)
    if not (model.picture_encoder and model.text_encoder):
        raise InputError(f"{path} was trained on feature files, so it cannot read pictures and texts.")
    try:  # or the collection would hold a model that it cannot list
        advice.describe_quality(StoredModel(0, model.summary))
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
    if stored and not stored.is_automatic:
        return
    if stored and stored.is_trained:
        if untrained.is_outgrown(collection, stored):
            from spcmfh_app.workflows.teaching import update_model

            update_model(collection, job)
        return
    is_for_these = stored and stored.summary["picture_encoder"] == encoder_name
    if registry.is_two_tower(names):
        if not (stored and is_for_these and stored.reads_text) or untrained.is_outgrown(collection, stored):
            fill_features(collection, names, job)
            install_automatic(collection, untrained.aligned_model(collection, names, job), stored, job)
    elif not is_for_these:
        install_automatic(collection, untrained.picture_only_model(encoder_name), stored, job)
