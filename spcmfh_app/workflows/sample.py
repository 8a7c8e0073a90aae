"""The bundled sample, as a trained collection of its own."""

from pathlib import Path

import numpy as np

from spcmfh_app.encoders.registry import EncoderNames
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.feature_blobs import from_blob
from spcmfh_app.locations import bundled, home_folder
from spcmfh_app.workflows.encoders import choose_encoders
from spcmfh_app.workflows.mirror import AddOptions, add, plan_add
from spcmfh_app.workflows.models import install, trained_model
from spcmfh_app.workflows.train_settings import TrainSettings

EXAMPLE_QUERIES = ("sea creature", "something sweet", "public transport", "musical instrument", "bad weather")


def sample_folder() -> Path:
    return home_folder() / "Sample"


def shipped_features(encoder: str) -> dict[bytes, np.ndarray]:
    """By the digest of each of the sample's pictures. Empty unless they were made with this encoder."""
    path = bundled("sample_data") / f"{encoder}.npz"
    if not path.is_file():
        return {}
    with np.load(path) as arrays:
        pairs = zip(arrays["digests"], arrays["blobs"], strict=True)
        return {digest.tobytes(): from_blob(blob.tobytes()) for digest, blob in pairs}


def prepare_sample(collection: Collection, encoders: EncoderNames, job: Job) -> None:
    """Does only what is not done yet."""
    from spcmfh_app.workflows.train import train

    stored = collection.models.in_use()
    is_trained = stored and stored.is_trained
    if not is_trained:
        choose_encoders(collection, encoders)
    data = bundled("sample_data")
    options = AddOptions(caption_file=str(data / "captions.csv"))
    plan = plan_add(collection, [str(data / "images")], options, job)
    add(collection, plan, job, shipped_features(collection.models.encoders().picture))
    if not is_trained:
        train(collection, TrainSettings(encoders=encoders, tune=False), job)


def use_sample_model(collection: Collection, encoders: EncoderNames, job: Job) -> None:
    """A rough search by words for a collection without captions."""
    with Collection(sample_folder(), create=True) as sample:
        prepare_sample(sample, encoders, job)
        install(collection, trained_model(sample), job, imported_from="the sample")
