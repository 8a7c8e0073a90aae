"""What the encoder flags of `add` and `train` come to."""

from argparse import Namespace

from spcmfh_app.cli.terminal import tell
from spcmfh_app.encoders.registry import CLASSIC, EncoderNames
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows import advice


def chosen_encoders(arguments: Namespace, collection: Collection) -> EncoderNames:
    default = CLASSIC if arguments.classic else collection.models.encoders()
    return EncoderNames(arguments.picture_encoder or default.picture, arguments.text_encoder or default.text)


def suggest_multilingual(collection: Collection, encoders: EncoderNames) -> None:
    if advice.needs_multilingual(collection, encoders):
        tell(f"{advice.NOT_ENGLISH} Train with --text-encoder multilingual.")
