"""Choosing a collection's encoders: by default, by the user's word, and again after a folder has moved."""

import os
from contextlib import suppress

from spcmfh_app.encoders import registry
from spcmfh_app.encoders.hub import REPOSITORY
from spcmfh_app.encoders.registry import TWO_TOWER_MODELS, EncoderNames
from spcmfh_app.encoders.two_tower import memory
from spcmfh_app.encoders.two_tower.model import TwoTower, introduce
from spcmfh_app.encoders.two_tower.opening import open_folder, open_repository, point_to
from spcmfh_app.errors import DownloadError, InputError, SPCMFHError
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.sources.caption_count import has_captioned
from spcmfh_app.sources.found import Survey
from spcmfh_app.workflows.models import ensure_picture_search
from spcmfh_app.workflows.named_models import open_named

DEFAULT_VARIABLE = "SPCMFH_ENCODER"
ENOUGH_CAPTIONED = 500  # pictures, from which a model of the collection's own is the default


def default_choice() -> str | None:
    """The two-tower model for a new collection with few captions, as `--encoder` would name it."""
    choice = os.environ.get(DEFAULT_VARIABLE) or "clip"
    return None if choice == "none" else choice


def resolve(choice: str, collection: Collection | None, job: Job) -> EncoderNames:
    """The encoders that a short name, a folder or OWNER/REPO[@REVISION] means, fetched and tried out.

    Changes no collection. A model that `collection` already knows is recognised in a new folder.
    """
    known = [registry.two_tower(name) for name in _tower_names(collection)] if collection else []
    name = _open(choice, known, job).record.name
    return EncoderNames(name, name)


def resolve_or_go_on(choice: str, collection: Collection | None, job: Job) -> EncoderNames:
    """For adding, which goes on with the encoders that it had if a model with a short name fails."""
    if collection and _is_bound(collection) and not _tower_names(collection):
        raise _needs_training(collection)  # now, and not after a download
    try:
        return resolve(choice, collection, job)
    except (DownloadError, InputError) as error:
        if not _named_repository(choice):
            raise
        job.tell(f"{str(error).removesuffix('.')}, so adding goes on without it.")
        return collection.models.encoders() if collection else EncoderNames()


def choose_encoders(collection: Collection, names: EncoderNames) -> None:
    """Before there is a trained model, which would need its own encoders for each new item."""
    with collection.database.writing():
        if _is_bound(collection) and names != collection.models.encoders():
            raise _needs_training(collection)
        collection.models.set_encoders(names)


def use_encoder(collection: Collection, choice: str | os.PathLike[str] | EncoderNames, job: Job) -> None:
    """What `add --encoder` does before it adds."""
    if not isinstance(choice, EncoderNames):
        choice = resolve_or_go_on(
            choice if isinstance(choice, str) else os.path.abspath(choice), collection, job
        )
    choose_encoders(collection, choice)


def choose_default(collection: Collection, found: Survey, use_captions: bool, job: Job) -> None:
    """Before an add. Does nothing unless the collection is new and its encoders were not named."""
    if choice := due_default(collection, found, use_captions, job):
        use_encoder(collection, choice, job)


def describe_choice(choice: str | None) -> str:
    """What it costs to use, for showing before the user agrees. Uses no network."""
    if choice is None:
        return "Words will find pictures once you have trained on their captions."
    if size := download_size(choice):
        return f"{TWO_TOWER_MODELS[choice].title} is downloaded from Hugging Face first, once: about {size}."
    if _is_remote(choice) and choice not in TWO_TOWER_MODELS and not memory.remembered(choice):
        return (
            f"{choice} is downloaded from Hugging Face first, once. You will be told its size, and can stop."
        )
    return "The model is on this computer. Words find pictures with no captions and no training."


def last_failure(choice: str) -> str | None:
    """Why a model with a short name did not work, unless it has worked since."""
    repository = _named_repository(choice)
    return memory.failure(repository) if repository else None


def download_size(choice: str) -> str | None:
    """Of a model with a short name that is not on this computer yet."""
    if choice not in TWO_TOWER_MODELS:
        return None
    record = memory.remembered(TWO_TOWER_MODELS[choice].repository)
    return None if record and introduce(record).is_present() else TWO_TOWER_MODELS[choice].size


def switch_encoder(collection: Collection, choice: str, job: Job) -> None:
    """Reads the pictures of an untrained collection again, so that words find them.

    If that is stopped, the collection is as it was, and the next try reads only the rest.
    """
    if _is_bound(collection) and not _tower_names(collection):
        raise _needs_training(collection)
    before, names = collection.models.encoders(), resolve(choice, collection, job)
    if names.picture in _tower_names(collection):
        collection.models.note_places(names.picture)
        if _is_bound(collection) and names.picture in (before.picture, before.text):
            return
    choose_encoders(collection, names)
    try:
        ensure_picture_search(collection, names.picture, job)
    except BaseException:
        with suppress(SPCMFHError):
            stored = collection.models.in_use()
            if not stored or stored.summary["picture_encoder"] != names.picture:
                collection.models.set_encoders(before)
        raise


def point_to_folder(collection: Collection, name: str, folder: str, job: Job) -> None:
    """Tells where the two-tower model `name` has moved."""
    if not point_to(registry.two_tower(name), folder, job):
        raise InputError(f"{folder} does not hold the same files as {registry.title(name)} did.")
    collection.models.note_places(name)


def _is_bound(collection: Collection) -> bool:
    """Whether its model was trained or imported, and so needs the encoders that it has."""
    stored = collection.models.in_use()
    return bool(stored and not stored.is_automatic)


def _needs_training(collection: Collection) -> InputError:
    return InputError(
        f"The model of {collection.folder} reads new items with its own encoders: "
        "to change them, train again."
    )


def _tower_names(collection: Collection) -> list[str]:
    """Those in use first."""
    current = collection.models.encoders()
    names = [current.picture, current.text]
    for stored in collection.models.all():
        names += [stored.summary["picture_encoder"], stored.summary["text_encoder"]]
    return [name for name in dict.fromkeys(names) if name and registry.is_tower(name)]


def _named_repository(choice: str) -> str | None:
    named = TWO_TOWER_MODELS.items()
    return next((model.repository for name, model in named if choice in (name, model.repository)), None)


def _is_remote(choice: str) -> bool:
    # Where the first part is a folder here, the second is more likely mistyped than on the hub.
    could_be = REPOSITORY.fullmatch(choice.partition("@")[0]) and not os.path.isdir(choice.partition("/")[0])
    return bool(could_be or _named_repository(choice))


def _open(choice: str, known: list[TwoTower], job: Job) -> TwoTower:
    repository, _, revision = (_named_repository(choice) or choice).partition("@")
    folder = os.path.expanduser(choice)
    if not _is_remote(choice):
        if not os.path.lexists(folder):
            raise InputError(
                f"There is no two-tower model {choice!r}: "
                f"name {', '.join(TWO_TOWER_MODELS)}, a hub repository as OWNER/REPO, or a folder."
            )
        return next((model for model in known if point_to(model, folder, job)), None) or open_folder(
            folder, job
        )
    if not _named_repository(choice):
        memory.note_named_by_user(repository)
    if not revision:  # the commit that was resolved before, and not whatever is newest
        earlier = [model for model in known if any(each.repository == repository for each in model.records)]
        if earlier:
            earlier[0].locate(job)
            return earlier[0]
        if _named_repository(choice):
            return open_named(repository, job)
        if record := memory.remembered(repository):
            introduce(record).locate(job)
            return introduce(record)
    model = open_repository(repository, revision or "main", job, with_token=True)
    if revision in ("", "main") and not _named_repository(repository):
        memory.remember(repository, model.record)
    return model


def due_default(collection: Collection | None, found: Survey, use_captions: bool, job: Job) -> str | None:
    """The two-tower model that adding `found` would start the collection with, if any. Uses no network."""
    choice = default_choice()
    if not choice or not (found.pictures or found.texts) or (collection and collection.models.has_encoders()):
        return None
    if last_failure(choice) or (use_captions and has_captioned(found, ENOUGH_CAPTIONED, job)):
        return None
    return choice
