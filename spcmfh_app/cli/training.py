"""The commands that train, import and switch models."""

from argparse import Namespace

from spcmfh_app.cli.encoder_choice import encoders_for_training, suggest_multilingual
from spcmfh_app.cli.printing import print_rows
from spcmfh_app.cli.terminal import tell
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.workflows import advice, models
from spcmfh_app.workflows.encoders import switch_encoder
from spcmfh_app.workflows.train_settings import TrainSettings


def run_train(arguments: Namespace, job: Job) -> None:
    from spcmfh_app.workflows.train import train

    with Collection(arguments.collection) as collection:
        encoders = encoders_for_training(arguments, collection, job)
        suggest_multilingual(collection, encoders)
        stored = train(
            collection, TrainSettings(arguments.bits, arguments.preset, arguments.seed, encoders), job
        )
    for line in (advice.describe_model(stored), *advice.describe_quality(stored), *advice.cautions(stored)):
        tell(line)


def run_import(arguments: Namespace, job: Job) -> None:
    with Collection(arguments.collection) as collection:
        tell(f"Model {models.import_model(collection, arguments.file, job)} is now in use.")


def run_models(arguments: Namespace, job: Job) -> None:
    with Collection(arguments.collection) as collection:
        if arguments.encoder is not None:
            switch_encoder(collection, arguments.encoder, job)
        if arguments.use is not None:
            models.switch_model(collection, arguments.use, job)
        in_use = collection.models.in_use()
        print_rows(
            (
                f"{stored.number}{'*' if stored == in_use else ''}",
                advice.describe_model(stored),
                *advice.describe_quality(stored)[:1],
            )
            for stored in collection.models.all()
            if stored.reads_text
        )
