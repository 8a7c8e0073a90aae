"""Models that know a collection's tags: on top of another model, or from the pictures' looks alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from spcmfh_app.encoders import registry
from spcmfh_app.encoders.tagged import TaggedTexts, tag_key, tags_of, without_tags
from spcmfh_app.hashing.crowd import SAMPLED_PICTURES, Crowd
from spcmfh_app.hashing.tags.detectors import Lessons, forget, teach
from spcmfh_app.hashing.tags.looks import blank_functions
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.model import Model
from spcmfh_app.workflows.lessons import Tag
from spcmfh_app.workflows.untrained import everyday_texts

_MOST_LABELLED = 2500
_FEWEST_KEPT_EXAMPLES = 5


@dataclass(frozen=True, eq=False)
class Classroom:
    """The examples of some tags, among a sample of all other pictures."""

    crowd: Crowd
    tags: list[Tag]
    members: np.ndarray
    rejected: np.ndarray

    @classmethod
    def of(
        cls, collection: Collection, encoder: str, tags: Sequence[Tag], seed: int, job: Job
    ) -> "Classroom":
        job.progress("Studying the pictures")
        rng = np.random.default_rng(seed)
        each = max(_MOST_LABELLED // (len(tags) + 1), _FEWEST_KEPT_EXAMPLES)
        refused: dict[tuple[str, ...], list[int]] = {tag_key(tag.name): [] for tag in tags}
        for name, some in collection.rejections.by_tag().items():
            refused.get(tag_key(name), []).extend(some)
        groups = [*(tag.item_ids for tag in tags), *refused.values()]
        chosen = [key for some in groups for key in rng.permutation(some)[:each].tolist()]
        everyone = rng.permutation(collection.pictures.with_features(encoder)).tolist()
        wanted = list(dict.fromkeys([*chosen, *everyone[:SAMPLED_PICTURES]]))
        features = collection.pictures.features(encoder, wanted[: max(SAMPLED_PICTURES, 2 * len(chosen))])
        ids = np.array(list(features))

        def marks(groups: list[list[int]]) -> np.ndarray:
            return np.array([np.isin(ids, some) for some in groups], bool).reshape(-1, len(ids)).T

        # Another program may have removed a tag's pictures since they were listed.
        present = [tag for tag in tags if np.isin(tag.item_ids, ids).any()]
        members = marks([tag.item_ids for tag in present])
        rejected = marks([refused[tag_key(tag.name)] for tag in present])
        return cls(Crowd.of(np.array(list(features.values())), job), present, members, rejected)


def with_tags(model: Model, room: Classroom, job: Job, *, knows_words: bool = True) -> Model:
    """Tags that the model was taught before stay, unless they are taught anew."""
    if not room.tags:
        return model
    job.progress("Learning the tags")
    names = [tag.name for tag in room.tags]
    model = without(model, names)
    assert model.text_encoder
    lessons = Lessons(room.members, room.rejected, model.text_encoder.encode(names, job))
    functions = teach(model.hash_functions, room.crowd, lessons, job, knows_words=knows_words)
    encoder = TaggedTexts(without_tags(model.text_encoder), [*tags_of(model.text_encoder), *names])
    taught = {tag.name: len(tag.item_ids) for tag in room.tags}
    summary = model.summary | {"tags": model.summary.get("tags", {}) | taught}
    return replace(model, hash_functions=functions, text_encoder=encoder, summary=summary)


def without(model: Model, names: Sequence[str]) -> Model:
    known, keys = tags_of(model.text_encoder), set(map(tag_key, names))
    kept = np.array([tag_key(name) not in keys for name in known], bool)
    if kept.all():
        return model
    assert model.text_encoder
    base, left = without_tags(model.text_encoder), [name for name in known if tag_key(name) not in keys]
    examples = {name: count for name, count in model.summary.get("tags", {}).items() if name in left}
    return replace(
        model,
        hash_functions=forget(model.hash_functions, len(known), kept),
        text_encoder=TaggedTexts(base, left) if left else base,
        summary=model.summary | {"tags": examples},
    )


def from_looks(names: registry.EncoderNames, room: Classroom, n_bits: int, seed: int, job: Job) -> Model:
    """For separate encoders, where tags are all that there is to learn from."""
    texts = registry.fit_text_encoder(names.text, lambda: [tag.name for tag in room.tags], seed, job)
    centre = np.zeros(texts.n_features)
    if not texts.is_fitted_to_captions:
        centre = everyday_texts(texts, job).mean(axis=0, dtype=np.float64)
    blank = Model(
        blank_functions(room.crowd, centre, n_bits, np.random.default_rng(seed)),
        picture_encoder=registry.picture_encoder(names.picture),
        text_encoder=texts,
        summary={"knows_only_tags": True},
    )
    return with_tags(blank, room, job, knows_words=False)
