"""The model that a collection has before any training, fitted to what it holds so far."""

import numpy as np

from spcmfh_app.encoders import registry
from spcmfh_app.encoders.base import TextEncoder
from spcmfh_app.hashing.alignment import DEFAULT_BITS, SAMPLED_ROWS, align
from spcmfh_app.hashing.functions import HashFunction
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.model import Model
from spcmfh_app.library.shelf import ALIGNED, StoredModel
from spcmfh_app.locations import bundled

_PICTURE_ONLY_BITS = 512
_GROWTH = 2  # pictures that the model has seen, for each that it has not
_encoded_phrases: dict[TextEncoder, np.ndarray] = {}


def picture_only_model(encoder_name: str, job: Job) -> Model:
    """Random hyperplanes give pictures codes that keep their angles."""
    encoder = registry.picture_encoder(encoder_name)
    encoder.load(job)
    planes = np.random.default_rng(0).standard_normal((encoder.n_features, _PICTURE_ONLY_BITS))
    function = HashFunction(
        np.zeros(encoder.n_features), planes.astype(np.float16), np.zeros(_PICTURE_ONLY_BITS)
    )
    return Model([function], ["images"], encoder)


def aligned_model(
    collection: Collection, names: registry.EncoderNames, job: Job, n_bits: int = DEFAULT_BITS
) -> Model:
    """For two-tower encoders, from the stored features alone."""
    pictures, texts = registry.picture_encoder(names.picture), registry.stored_text_encoder(names.text)
    assert texts
    rng = np.random.default_rng(0)
    ids = collection.pictures.with_features(pictures.name)
    sample = collection.pictures.features(pictures.name, rng.permutation(ids)[:SAMPLED_ROWS])
    rows = np.array(list(sample.values())).reshape(-1, pictures.n_features)
    functions = align([rows, everyday_texts(texts, job)], n_bits, rng, job)
    summary = {"preset": ALIGNED, "mark": collection.pictures.last_stored()}
    return Model(functions, picture_encoder=pictures, text_encoder=texts, summary=summary)


def is_outgrown(collection: Collection, stored: StoredModel) -> bool:
    """So many pictures have come since it was fitted that they may lie elsewhere."""
    summary = stored.summary
    return "mark" in summary and collection.pictures.are_many_after(
        summary["picture_encoder"], summary["mark"], _GROWTH
    )


def everyday_texts(encoder: TextEncoder, job: Job) -> np.ndarray:
    """They show where a model puts texts, which a collection without captions cannot."""
    if encoder not in _encoded_phrases:
        job.progress("Preparing search by words")
        phrases = (bundled("resources") / "everyday_phrases.txt").read_text(encoding="utf-8").splitlines()
        _encoded_phrases[encoder] = encoder.encode(phrases, job)
    return _encoded_phrases[encoder]
