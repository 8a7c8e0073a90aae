"""Keeps the model in step with the owner's tags, in seconds and without being asked."""

from dataclasses import replace

from spcmfh_app.encoders import registry
from spcmfh_app.encoders.tagged import tags_of
from spcmfh_app.hashing.alignment import DEFAULT_BITS
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.model import Model
from spcmfh_app.library.shelf import ALIGNED, StoredModel
from spcmfh_app.workflows import models, untrained
from spcmfh_app.workflows.catch_up import fill_features
from spcmfh_app.workflows.lessons import Syllabus, find_tags
from spcmfh_app.workflows.train_settings import SEPARATE_BITS, TrainSettings


class _Overtaken(Exception):
    """Another model came into use while this one trained."""


def needs_consent(collection: Collection) -> bool:
    """The user chose the model in use, so ask before `update_model` puts another in its place."""
    stored = collection.models.in_use()
    if not stored or stored.is_automatic:
        return False
    summary = stored.summary
    return (
        bool(summary["imported_from"])
        or summary.get("preset") == "paper"
        or models.was_chosen(collection, stored)
    )


def is_due(collection: Collection) -> bool:
    """The owner's tags or rejections are not those that the model in use was taught."""
    stored = collection.models.in_use()
    if not stored:
        return False
    syllabus = _syllabus(collection, stored, _base(collection, stored))
    taught = stored.summary.get("syllabus")
    is_owners = any(tag.is_users for tag in syllabus.tags) or (taught and not stored.summary["imported_from"])
    return bool(is_owners) and taught != syllabus.digest


def update_model(collection: Collection, job: Job) -> StoredModel | None:
    """Teaches the present tags to the model in use, as the automatic model. That one stays on the shelf.

    Returns None, and changes nothing, if another model came into use meanwhile.
    """
    from spcmfh_app.workflows import tag_models

    stored, names = collection.models.in_use(), collection.models.encoders()
    if not stored:
        return None
    base = _base(collection, stored)
    syllabus = _syllabus(collection, stored, base)
    if not (base or registry.is_two_tower(names)) and syllabus.other_captions:
        from spcmfh_app.workflows.train import train

        # Once: later updates build on this model.
        def yield_to_another(_: object) -> None:
            if collection.database.setting("model") != stored.id:
                raise _Overtaken

        try:
            return train(
                collection, TrainSettings(encoders=names, tune=False), job.overheard(yield_to_another)
            )
        except _Overtaken:
            return None
    fill_features(collection, names, job)
    room = (
        tag_models.Classroom.of(collection, names.picture, syllabus.tags, 0, job) if syllabus.tags else None
    )
    if base:
        model = collection.models.load(base.id)
        if not base.summary["imported_from"]:
            model = tag_models.without(model, tags_of(model.text_encoder))
        model = replace(model, summary=model.summary | {"base": base.id})
    elif registry.is_two_tower(names):
        model = untrained.aligned_model(collection, names, job, _bits(stored, names))
    elif room and room.tags:
        model, room = tag_models.from_looks(names, room, _bits(stored, names), 0, job), None
    else:
        model = untrained.picture_only_model(names.picture)
    model = _described(tag_models.with_tags(model, room, job) if room else model, collection, syllabus)
    model_id = models.install_automatic(collection, model, stored, job, base.id if base else None)
    return next((each for each in collection.models.all() if each.id == model_id), None)


def _described(model: Model, collection: Collection, syllabus: Syllabus) -> Model:
    summary = {key: value for key, value in model.summary.items() if key not in ("syllabus", "mark")}
    if "base" not in summary:
        summary["mark"] = collection.pictures.last_stored()
    if tags_of(model.text_encoder):
        summary["syllabus"] = syllabus.digest
        if summary.get("preset", ALIGNED) == ALIGNED:
            summary["preset"] = "auto"
    return replace(model, summary=summary)


def _base(collection: Collection, stored: StoredModel) -> StoredModel | None:
    """The model that holds more than this collection's tags and looks give, if the one in use has such."""
    if stored.is_automatic:
        return next((each for each in collection.models.all() if each.id == stored.summary.get("base")), None)
    return stored if stored.summary["imported_from"] or stored.summary.get("pictures") else None


def _bits(stored: StoredModel, names: registry.EncoderNames) -> int:
    if stored.reads_text:
        return stored.summary["bits"]
    return DEFAULT_BITS if registry.is_two_tower(names) else SEPARATE_BITS


def _syllabus(collection: Collection, stored: StoredModel, base: StoredModel | None) -> Syllabus:
    return find_tags(collection, _bits(base or stored, collection.models.encoders()))
