"""Encoders by the names that collections and model files store."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

from spcmfh_app.errors import InputError

if TYPE_CHECKING:
    from spcmfh_app.encoders.base import Encoder, PictureEncoder, TextEncoder
    from spcmfh_app.encoders.two_tower.model import TwoTower
    from spcmfh_app.jobs import Job

# Classes are named, not imported, so that listing the choices loads nothing heavy.
PICTURE_ENCODERS = {
    "dinov2-small": ("DINOv2-small, pretrained", "dinov2.DinoV2"),
    "visual-words": ("Visual bag of words, classic", "bag_of_words.VisualWords"),
}
TEXT_ENCODERS = {
    "minilm": ("MiniLM for English, pretrained", "minilm.MiniLM"),
    "multilingual": ("MiniLM for 50 languages, pretrained", "minilm.MultilingualMiniLM"),
    "tfidf": ("TF-IDF, classic", "classic_text.TfIdf"),
    "tags": ("Tag occurrence, classic", "classic_text.TagOccurrence"),
    "lda": ("LDA topics, classic", "classic_text.Topics"),
}


@dataclass(frozen=True)
class NamedModel:
    title: str
    languages: str
    repository: str
    size: str  # of the download, roughly


TWO_TOWER_MODELS = {
    "clip": NamedModel("CLIP", "English", "Xenova/clip-vit-base-patch32", "600 MB"),
    "siglip2": NamedModel(
        "SigLIP 2", "many languages", "onnx-community/siglip2-base-patch32-256-ONNX", "1.5 GB"
    ),
}
# Both towers of a model go by one name: this, and a digest of the checksums of its files.
TWO_TOWER_PREFIX = "towers-"


@dataclass(frozen=True)
class EncoderNames:
    picture: str = "dinov2-small"
    text: str = "minilm"


CLASSIC = EncoderNames("visual-words", "tfidf")


def is_tower(name: str) -> bool:
    return name.startswith(TWO_TOWER_PREFIX)


def is_two_tower(names: EncoderNames) -> bool:
    """Whether they are the towers of one model, so that their features share a space without training."""
    return names.picture == names.text and is_tower(names.picture)


def two_tower(name: str) -> "TwoTower":
    from spcmfh_app.encoders.two_tower.model import known

    return known(name)


def record_of(name: str) -> dict[str, Any] | None:
    """What must be stored with an encoder's name so that another process finds it, as JSON values."""
    return two_tower(name).record.to_json() if is_tower(name) else None


def introduce(record: dict[str, Any]) -> str:
    """Takes what `record_of` gave, and returns the name that works from then on. Raises `ValueError`."""
    from spcmfh_app.encoders.two_tower import model
    from spcmfh_app.encoders.two_tower.record import Record

    return model.introduce(Record.from_json(record)).record.name


def title(name: str) -> str:
    """An encoder's name for users."""
    if not is_tower(name):
        return name
    own = two_tower(name).record.title
    return next((model.title for model in TWO_TOWER_MODELS.values() if model.repository == own), own)


def picture_encoder(name: str) -> "PictureEncoder":
    if is_tower(name):
        return two_tower(name).pictures
    return _shared(_class(name, PICTURE_ENCODERS))


def stored_text_encoder(name: str) -> "TextEncoder | None":
    """The encoder if a collection keeps its features, or None if it is fitted anew to each model."""
    if is_tower(name):
        return two_tower(name).texts
    kind = _class(name, TEXT_ENCODERS)
    return None if kind.is_fitted_to_captions else _shared(kind)


def restore_text_encoder(name: str, state: dict[str, Any]) -> "TextEncoder":
    return stored_text_encoder(name) or _class(name, TEXT_ENCODERS)(**state)


def fit_text_encoder(name: str, captions: Callable[[], list[str]], seed: int, job: "Job") -> "TextEncoder":
    return stored_text_encoder(name) or _class(name, TEXT_ENCODERS).fit(captions(), seed, job)


def pretrained(names: EncoderNames) -> "list[Encoder]":
    chosen = (picture_encoder(names.picture), stored_text_encoder(names.text))
    return [encoder for encoder in chosen if encoder and (encoder.downloads or is_tower(encoder.name))]


def _class(name: str, known: dict[str, tuple[str, str]]) -> Any:
    if name not in known:
        raise InputError(f"There is no encoder named {name!r}: choose one of {', '.join(known)}.")
    module, kind = known[name][1].split(".")
    return getattr(import_module(f"spcmfh_app.encoders.{module}"), kind)


@cache
def _shared(kind: type) -> Any:
    return kind()
