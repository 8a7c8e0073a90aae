"""What the window and the command line tell users about their collection and its model, in plain words."""

from spcmfh_app.encoders.registry import EncoderNames
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.shelf import StoredModel
from spcmfh_app.sources.text.language import looks_english

NO_CAPTIONS = (
    "Search by picture works now. To search with words, some of the pictures need captions to learn from."
)
NOT_ENGLISH = "The captions do not look English, so the multilingual text encoder should suit them better."
_TRUSTED_PICTURES = 500


def lacks_captions(collection: Collection) -> bool:
    stored, counts = collection.models.in_use(), collection.items.counts()
    return bool(counts.pictures) and counts.captioned < 2 and not (stored and stored.reads_text)


def needs_multilingual(collection: Collection, encoders: EncoderNames) -> bool:
    captions = collection.items.sample_captions(200) if encoders.text == "minilm" else []
    return bool(captions) and not looks_english(captions)


def describe_model(stored: StoredModel) -> str:
    summary = stored.summary
    parts = [f"{summary['bits']} bits", summary.get("preset")]
    if not stored.is_trained:
        parts[1] = "not trained"
    if isinstance(summary.get("pictures"), int):
        parts.append(f"{summary['pictures']:,} pictures")
    if summary["imported_from"]:
        parts.append(f"from {summary['imported_from']}")
    return ", ".join(str(part) for part in parts if part)


def describe_quality(stored: StoredModel) -> list[str]:
    """The headline first."""
    quality = stored.summary.get("quality")
    if not quality:
        return []
    top = f"in the top {quality['top']}" if quality["top"] > 1 else "the first"
    right = "the right" if quality["texts"] >= quality["pictures"] else "a fitting"  # tags fit many
    return [
        f"For {quality['text_to_image']:.0%} of unseen captions {right} picture is {top} "
        f"of {quality['pictures']:,}.",
        f"By chance it would be {_share(quality['text_to_image_chance'])}.",
        f"For {quality['image_to_text']:.0%} of unseen pictures one of their own captions is {top} "
        f"of {quality['texts']:,}, against {_share(quality['image_to_text_chance'])} by chance.",
    ]


def cautions(stored: StoredModel) -> list[str]:
    summary, lines = stored.summary, []
    if summary["imported_from"]:
        return ["This model was trained elsewhere, and its figures are not from this collection."]
    pictures, quality = summary.get("pictures", 0), summary.get("quality")
    if stored.is_trained and pictures < _TRUSTED_PICTURES:
        lines.append(
            f"{pictures:,} captioned pictures are too few to trust the model"
            f"{' or these figures' if quality else ' or to measure it'}. Aim for {_TRUSTED_PICTURES} or more."
        )
    if quality and quality["text_to_image"] < min(2 * quality["text_to_image_chance"], 0.9):
        lines.append("This is little better than chance. Do the captions describe what the pictures show?")
    if summary.get("left_out"):
        lines.append(
            f"It learnt from a random part of the collection, without {summary['left_out']:,} pictures."
        )
    return lines


def _share(value: float) -> str:
    return f"{value:.0%}" if value >= 0.0095 else "under 1%"
