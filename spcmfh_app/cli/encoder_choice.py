"""What the encoder flags of `add` and `train` come to."""

from argparse import Namespace

from spcmfh_app.cli.terminal import tell
from spcmfh_app.encoders.registry import CLASSIC, EncoderNames, is_two_tower
from spcmfh_app.errors import InputError
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows import advice, encoders


def encoders_for_adding(arguments: Namespace, collection: Collection | None, job: Job) -> EncoderNames | None:
    """None if no flag names any. Call it before creating the collection, so that a mistake leaves none."""
    separate = _separate_encoders(arguments, collection)
    if arguments.encoder is None:
        return separate
    return encoders.resolve_or_go_on(arguments.encoder, collection, job)


def encoders_for_training(arguments: Namespace, collection: Collection, job: Job) -> EncoderNames:
    separate = _separate_encoders(arguments, collection)
    if arguments.encoder is None:
        return separate or collection.models.encoders()
    return encoders.resolve(arguments.encoder, collection, job)


def _separate_encoders(arguments: Namespace, collection: Collection | None) -> EncoderNames | None:
    if not (arguments.classic or arguments.picture_encoder or arguments.text_encoder):
        return None
    if arguments.encoder is not None:
        raise InputError("--encoder reads both pictures and texts, so it goes with no other encoder flag.")
    default = CLASSIC if arguments.classic else collection.models.encoders() if collection else EncoderNames()
    if is_two_tower(default):  # one tower is of no special use without the other
        default = EncoderNames()
    return EncoderNames(arguments.picture_encoder or default.picture, arguments.text_encoder or default.text)


def suggest_multilingual(collection: Collection, names: EncoderNames) -> None:
    if advice.needs_multilingual(collection, names):
        tell(f"{advice.NOT_ENGLISH} Train with --text-encoder multilingual.")
