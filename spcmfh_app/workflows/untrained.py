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


def picture_only_model(encoder_name: str) -> Model:
    """Random hyperplanes give pictures codes that keep their angles."""
    encoder = registry.picture_encoder(encoder_name)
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
    functions = align(unpaired_rows(collection, names, job), n_bits, np.random.default_rng(0), job)
    summary = {"preset": ALIGNED, "mark": collection.pictures.last_stored()}
    return Model(functions, picture_encoder=pictures, text_encoder=texts, summary=summary)


def unpaired_rows(collection: Collection, names: registry.EncoderNames, job: Job) -> list[np.ndarray]:
    """What an alignment is fitted to: a sample of the pictures, and everyday texts."""
    texts = registry.stored_text_encoder(names.text)
    assert texts
    ids = np.random.default_rng(0).permutation(collection.pictures.with_features(names.picture))
    sample = collection.pictures.features(names.picture, ids[:SAMPLED_ROWS])
    pictures = np.array(list(sample.values())).reshape(-1, texts.n_features)
    return [pictures, _likely_queries(everyday_texts(texts, job), pictures)]


def _likely_queries(phrases: np.ndarray, pictures: np.ndarray) -> np.ndarray:
    """Queries resemble the collection, so a phrase counts once more for each picture that it fits best."""
    if not len(pictures):
        return phrases
    centred = [rows.astype(np.float32) - rows.mean(axis=0, dtype=np.float32) for rows in (pictures, phrases)]
    return np.vstack([phrases, phrases[(centred[0] @ centred[1].T).argmax(axis=1)]])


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
