"""Computes whatever features and codes a collection lacks, in chunks. Any run can be stopped and resumed."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from spcmfh_app.encoders import registry
from spcmfh_app.encoders.base import TextEncoder, map_on_all_cores
from spcmfh_app.encoders.tagged import TaggedTexts, without_tags
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.database import ReadOnlyError
from spcmfh_app.library.items import Item
from spcmfh_app.library.model import PICTURES, TEXTS

if TYPE_CHECKING:
    from PIL import Image

_CHUNK = 512
_PICTURES_PER_COMMIT = 8


def chunks(
    values: np.ndarray | Sequence[Any], stage: str, job: Job, size: int = _CHUNK
) -> Iterator[list[Any]]:
    for start in range(0, len(values), size):
        job.progress(stage, start, len(values))
        chunk = values[start : start + size]
        yield chunk.tolist() if isinstance(chunk, np.ndarray) else list(chunk)


def is_behind(collection: Collection) -> bool:
    return collection.database.setting("revision", 0) != collection.database.setting("encoded_revision", 0)


def catch_up(collection: Collection, job: Job) -> None:
    if not is_behind(collection):
        return
    revision = collection.database.setting("revision")
    stored = collection.models.in_use()
    if stored:
        fill_codes(collection, stored.id, job)
    if not (stored and stored.reads_text):
        fill_features(collection, collection.models.encoders(), job)
    collection.database.set("encoded_revision", revision)


def catch_up_if_writable(collection: Collection, job: Job) -> None:
    """Before a search, which a read-only collection allows too."""
    with suppress(ReadOnlyError):
        catch_up(collection, job)


def fill_features(collection: Collection, names: registry.EncoderNames, job: Job) -> None:
    _fill_picture_features(collection, names.picture, job)
    _fill_caption_features(collection, registry.stored_text_encoder(names.text), job)


def fill_codes(collection: Collection, model_id: int, job: Job) -> None:
    model = collection.models.load(model_id)
    assert model.picture_encoder
    _fill_picture_features(collection, model.picture_encoder.name, job)
    for ids in chunks(collection.pictures.lacking_codes(model_id), "Coding pictures", job):
        _code_pictures(collection, model_id, ids)
    if model.text_encoder:
        _fill_caption_features(collection, model.text_encoder, job)
        for ids in chunks(collection.captions.lacking_codes(model_id), "Coding texts", job):
            texts = collection.items.caption_texts(ids)
            rows = caption_features(collection, model.text_encoder, texts, job)
            collection.captions.put_codes(model_id, texts, model.encode(rows, TEXTS))


def inherit_caption_codes(collection: Collection, base_id: int, model_id: int, job: Job) -> None:
    """For a model that adds tags to another: a caption that holds none keeps its code."""
    encoders = [collection.models.load(key).text_encoder for key in (base_id, model_id)]
    tagged = [encoder for encoder in encoders if isinstance(encoder, TaggedTexts)]
    for ids in chunks(collection.captions.lacking_codes(model_id), "Coding texts", job):
        texts = collection.items.caption_texts(ids).items()
        plain = [key for key, text in texts if not any(encoder.finds_a_tag(text) for encoder in tagged)]
        collection.captions.copy_codes(base_id, model_id, plain)


def code_items(collection: Collection, item_ids: Sequence[int], job: Job) -> None:
    """Gives items that were just stored, and their captions, the codes of the model in use."""
    if not (item_ids and (stored := collection.models.in_use())):
        return
    _code_pictures(collection, stored.id, item_ids)
    model = collection.models.load(stored.id)
    if (encoder := model.text_encoder) and (texts := collection.records.captions_of(item_ids)):
        encoder.load(job)
        if not encoder.is_fitted_to_captions:
            _store_caption_features(collection, encoder, texts, job.quiet())
        rows = caption_features(collection, encoder, texts, job.quiet())
        collection.captions.put_codes(stored.id, texts, model.encode(rows, TEXTS))


def _code_pictures(collection: Collection, model_id: int, ids: Sequence[int]) -> None:
    model = collection.models.load(model_id)
    assert model.picture_encoder
    if features := collection.pictures.features(model.picture_encoder.name, ids):
        codes = model.encode(np.array(list(features.values())), PICTURES)
        collection.pictures.put_codes(model_id, list(features), codes)


def caption_features(
    collection: Collection, encoder: TextEncoder, texts: dict[int, str], job: Job
) -> np.ndarray:
    """One row per caption: the stored one where there is one."""
    if isinstance(encoder, TaggedTexts):
        return encoder.extend(list(texts.values()), caption_features(collection, encoder.base, texts, job))
    rows = {} if encoder.is_fitted_to_captions else collection.captions.features(encoder.name, texts)
    if new := list({text for key, text in texts.items() if key not in rows}):
        encoded = dict(zip(new, encoder.encode(new, job), strict=True))
        rows |= {key: encoded[text] for key, text in texts.items() if key not in rows}
    return np.array([rows[key] for key in texts]).reshape(len(texts), encoder.n_features)


def _fill_caption_features(collection: Collection, encoder: TextEncoder | None, job: Job) -> None:
    if encoder and not encoder.is_fitted_to_captions:
        for ids in chunks(collection.captions.lacking_features(encoder.name), "Reading captions", job):
            _store_caption_features(collection, encoder, collection.items.caption_texts(ids), job)


def _store_caption_features(
    collection: Collection, encoder: TextEncoder, texts: dict[int, str], job: Job
) -> None:
    rows = caption_features(collection, without_tags(encoder), texts, job)
    collection.captions.put_features(encoder.name, list(texts), rows)


def _fill_picture_features(collection: Collection, name: str, job: Job) -> None:
    """Needed only after a change of encoder: adding a picture stores its features."""
    lacking = collection.pictures.lacking_features(name)
    if not len(lacking):
        return
    encoder = registry.picture_encoder(name)
    encoder.load(job)
    inputs = ((collection.items.get([key])[key], collection.items.thumbnail(key)) for key in lacking.tolist())
    rows = map_on_all_cores(lambda pair: encoder.encode(_best_picture(*pair, encoder.min_side)), inputs)
    for ids in chunks(lacking, "Reading pictures", job, _PICTURES_PER_COMMIT):
        collection.pictures.put_features(name, ids, list(islice(rows, len(ids))))


def _best_picture(item: Item, thumbnail: bytes | None, min_side: int) -> "Image.Image":
    """An offline picture stays searchable through its thumbnail."""
    from spcmfh_app.sources.pictures import PictureError, load_picture

    try:
        return load_picture(item.path or b"", min_side)
    except PictureError:
        return load_picture(thumbnail or b"", min_side, name=item.path)
