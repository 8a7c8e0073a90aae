"""Puts the terms of a query, and stored items, into the real-valued space of a model's codes."""

import os
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spcmfh_app.hashing.functions import unit_rows
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.folding import fold
from spcmfh_app.library.model import PICTURES, TEXTS, Model
from spcmfh_app.workflows.query import Term

_AGAINST = -0.5  # a full minus would cancel what the terms have in common
_REMEMBERED_PICTURES = 32


def can_embed(model: Model | None, term: Term) -> bool:
    if model is None or term.text is None:
        return model is not None
    return bool(model.text_encoder and fold(term.text) and model.text_encoder.knows_any_word(term.text))


def with_bytes(term: Term) -> Term:
    """A picture file is read once for all steps of a search."""
    if term.text is not None or term.item_id is not None or term.data is not None:
        return term
    from spcmfh_app.sources.pictures import read_picture_file

    return replace(term, data=read_picture_file(term.path or ""))


class Embedder:
    def __init__(self, collection: Collection) -> None:
        self._collection = collection
        self._pictures: OrderedDict[tuple[str, bytes], np.ndarray] = OrderedDict()

    def project(self, model: Model, terms: Sequence[Term], job: Job) -> tuple[np.ndarray, np.ndarray]:
        """The query's real values, and its code. At least one term must be wanted."""
        parts = [self._embed(model, term, job) * (1 if term.wanted else _AGAINST) for term in terms]
        projection, leading = np.sum(parts, axis=0), next(term for term in terms if term.wanted)
        function = model.hash_functions[PICTURES if leading.text is None else TEXTS]
        return projection, function.round(projection[None])[0]

    def cosines(self, model: Model, view: int, projection: np.ndarray, ids: np.ndarray) -> np.ndarray:
        """Of pictures or captions, by their stored features. One that has lost them comes last."""
        if view == PICTURES:
            assert model.picture_encoder
            features = self._collection.pictures.features(model.picture_encoder.name, ids)
        else:
            from spcmfh_app.workflows.catch_up import caption_features

            assert model.text_encoder
            texts = self._collection.items.caption_texts(ids)
            rows = caption_features(self._collection, model.text_encoder, texts, Job())
            features = dict(zip(texts, rows, strict=True))
        if not features:
            return np.zeros(len(ids))
        embedded = unit_rows(model.hash_functions[view].embed(np.array(list(features.values()))))
        found = dict(zip(features, (embedded @ unit_rows(projection)).tolist(), strict=True))
        return np.array([found.get(key, -2.0) for key in ids.tolist()])

    def same_items(self, term: Term) -> list[int]:
        """The items that are this very picture, the one at its path first."""
        if term.item_id is not None:
            return [term.item_id]
        twins = self._collection.items.with_digest(_digest(term.data))
        path = term.path and os.path.abspath(term.path)
        return [key for key, _ in sorted(twins, key=lambda twin: twin[1] != path)]

    def _embed(self, model: Model, term: Term, job: Job) -> np.ndarray:
        if term.text is None:
            view, features = PICTURES, self._picture_features(model, term, job)[None]
        else:
            assert model.text_encoder
            view, features = TEXTS, model.text_encoder.encode([term.text], job)
        return unit_rows(model.hash_functions[view].embed(features)[0])

    def _picture_features(self, model: Model, term: Term, job: Job) -> np.ndarray:
        from spcmfh_app.sources.pictures import load_picture

        encoder = model.picture_encoder
        assert encoder
        for features in self._collection.pictures.features(encoder.name, self.same_items(term)).values():
            return features
        data = term.data if term.item_id is None else self._collection.items.thumbnail(term.item_id)
        key = (encoder.name, _digest(data))
        if key not in self._pictures:
            picture = load_picture(data or b"", encoder.min_side, name=term.path or "the pasted picture")
            encoder.load(job)
            self._pictures[key] = encoder.encode(picture)
            if len(self._pictures) > _REMEMBERED_PICTURES:
                self._pictures.popitem(last=False)
        return self._pictures[key]


def _digest(data: bytes | None) -> bytes:
    from spcmfh_app.workflows.mirror.contents import digest_of

    return digest_of(data or b"")
