"""Training a collection's model. A stopped or failed run leaves the previous model in use."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from spcmfh_app.encoders import registry
from spcmfh_app.errors import InputError
from spcmfh_app.hashing.alignment import DEFAULT_BITS
from spcmfh_app.hashing.auto import adapting, held_back
from spcmfh_app.hashing.auto.pairs import Pairs
from spcmfh_app.hashing.auto.scarcity import PLENTY, Scarcity
from spcmfh_app.hashing.auto.tuning import Trained, tune_and_train
from spcmfh_app.hashing.functions import HashFunction
from spcmfh_app.hashing.spcmfh import SPCMFH
from spcmfh_app.hashing.updates import FACTORISING, TrainingStep
from spcmfh_app.hashing.validation import check_bits, check_seed
from spcmfh_app.jobs import Job
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.model import Model
from spcmfh_app.library.shelf import StoredModel
from spcmfh_app.workflows import tag_models, teaching, untrained
from spcmfh_app.workflows.catch_up import fill_features
from spcmfh_app.workflows.curves import last_runs
from spcmfh_app.workflows.lessons import find_tags
from spcmfh_app.workflows.models import install
from spcmfh_app.workflows.pairs import CaptionedPictures, captioned_pictures
from spcmfh_app.workflows.train_settings import SEPARATE_BITS, TrainSettings


def train(collection: Collection, settings: TrainSettings, job: Job) -> StoredModel:
    """Returns the model that is in use afterwards: the earlier one, where training did not beat it."""
    is_two_tower = registry.is_two_tower(settings.encoders)
    bits = (DEFAULT_BITS if is_two_tower else SEPARATE_BITS) if settings.bits is None else settings.bits
    check_bits(bits)
    check_seed(settings.seed)
    if not collection.items.counts().captioned:
        raise InputError(
            f"Training needs a picture with a caption or a tag, and {collection.folder} has none: "
            "tag some, add a caption table, use folder names as captions, or import a model."
        )
    updates: list[object] = []
    run = _Run(collection, settings, bits, job.overheard(updates.append))
    model = run.on_two_towers() if is_two_tower and settings.preset == "auto" else run.on_separate_encoders()
    notes = run.notes | {"curves": last_runs(updates)}
    if model is None:
        if run.syllabus.tags:
            teaching.update_model(collection, job)
        earlier = collection.models.in_use()
        assert earlier
        collection.models.annotate(earlier.id, **notes)
        model_id = earlier.id
    else:
        summary = model.summary | notes | {"preset": settings.preset, "seed": settings.seed}
        summary.pop("mark", None)
        model_id = install(collection, replace(model, summary=summary), job)
    return next(stored for stored in collection.models.all() if stored.id == model_id)


@dataclass(eq=False)
class _Run:
    collection: Collection
    settings: TrainSettings
    bits: int
    job: Job

    def __post_init__(self) -> None:
        self.names, self.seed = self.settings.encoders, self.settings.seed
        self.notes: dict[str, Any] = {}
        self.syllabus = find_tags(self.collection, self.bits)

    @cached_property
    def room(self) -> tag_models.Classroom:
        fill_features(self.collection, self.names, self.job)
        return tag_models.Classroom.of(
            self.collection, self.names.picture, self.syllabus.tags, self.seed, self.job
        )

    def on_separate_encoders(self) -> Model:
        if self.settings.preset == "auto" and not self.syllabus.other_captions:
            self._refuse_a_tag_on_everything()
            return self._taught(tag_models.from_looks(self.names, self.room, self.bits, self.seed, self.job))
        found = captioned_pictures(self.collection, self.names, self.seed, self.job)
        for rows, what in zip(found.pairs.rows, ("picture", "caption"), strict=True):
            if len(rows) < 2:
                raise InputError(
                    f"Every pair in {self.collection.folder} has the same {what}: there is nothing to learn."
                )
        if self.settings.preset != "auto":
            return self._model(found, _train_as_published(found.pairs, self.settings, self.bits, self.job))
        count = found.pairs.n_items
        scarcity = (
            Scarcity(self.room.crowd, count, found.text_encoder.reliability()) if count < PLENTY else None
        )
        rng = check_seed(self.seed)
        trained = tune_and_train(
            found.pairs, self.bits, rng, self.job, tune=self.settings.tune, scarcity=scarcity
        )
        return self._with_tags(self._model(found, trained))

    def on_two_towers(self) -> Model | None:
        """None where the model in use should stay."""
        fill_features(self.collection, self.names, self.job)
        if self.syllabus.other_captions and (model := self._adapted()):
            return self._with_tags(model)
        earlier = self.collection.models.in_use()
        asked = (self.names.picture, self.names.text, self.bits)
        is_as_asked = earlier and asked == tuple(
            earlier.summary[key] for key in ("picture_encoder", "text_encoder", "bits")
        )
        if (
            self.syllabus.other_captions
            and is_as_asked
            and not (self.syllabus.tags and teaching.needs_consent(self.collection))
        ):
            return None
        return self._with_tags(untrained.aligned_model(self.collection, self.names, self.job, self.bits))

    def _adapted(self) -> Model | None:
        self.notes["contest"] = {"won": False}
        if self.collection.items.counts().captioned < adapting.FEWEST_ITEMS:
            return None
        found = captioned_pictures(self.collection, self.names, self.seed, self.job)
        if min(found.pairs.n_items, len(found.pairs.rows[1])) < adapting.FEWEST_ITEMS:
            return None
        everything = untrained.unpaired_rows(self.collection, self.names, self.job)
        result = adapting.adapt(found.pairs, everything, self.bits, check_seed(self.seed), self.job)
        self.notes["contest"] = {
            "won": bool(result.functions),
            "before": asdict(result.before),
            "after": asdict(result.after),
        }
        if not result.functions:
            return None
        return self._model(found, Trained(result.functions, {"share": result.share}, result.after))

    def _refuse_a_tag_on_everything(self) -> None:
        pictures = self.collection.items.counts().pictures
        if pictures > 1 and all(len(tag.item_ids) == pictures for tag in self.syllabus.tags):
            raise InputError(
                f"Every picture in {self.collection.folder} has the same caption: there is nothing to learn."
            )

    def _model(self, found: CaptionedPictures, trained: Trained) -> Model:
        summary = {
            "parameters": trained.parameters,
            "pictures": len(set(found.item_ids.tolist())),
            "left_out": found.left_out,
            "quality": trained.quality and asdict(trained.quality),
        }
        pictures = registry.picture_encoder(self.names.picture)
        return Model(
            trained.functions, picture_encoder=pictures, text_encoder=found.text_encoder, summary=summary
        )

    def _with_tags(self, model: Model) -> Model:
        return self._taught(tag_models.with_tags(model, self.room, self.job)) if self.syllabus.tags else model

    def _taught(self, model: Model) -> Model:
        self.notes["syllabus"] = self.syllabus.digest
        return model


def _train_as_published(pairs: Pairs, settings: TrainSettings, bits: int, job: Job) -> Trained:
    """Once without the held-back pictures, to measure it, and once on all."""
    is_neural = bool(registry.pretrained(settings.encoders))
    hasher = SPCMFH(bits, unit_length=is_neural, random_state=settings.seed)
    hasher.set_params(**settings.paper_parameters)

    def fit(part: Pairs) -> Sequence[HashFunction]:
        return hasher.fit([part.item_means(0), part.item_means(1)], job=job).hash_functions_

    quality = None
    for kept, unseen in held_back.folds(pairs, 1, check_seed(settings.seed)):
        projections = (function.project(rows) for function, rows in zip(fit(kept), unseen.rows, strict=True))
        quality = held_back.measure(unseen, *projections)
        job.publish(TrainingStep(FACTORISING, 0, held_back_recall=quality.text_to_image))
    return Trained(fit(pairs), hasher.get_params(), quality)
