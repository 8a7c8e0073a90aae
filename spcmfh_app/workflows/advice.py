"""What the window and the command line tell users about their collection and its model, in plain words."""

from typing import Any

from spcmfh_app.encoders.registry import EncoderNames
from spcmfh_app.library.collection import Collection
from spcmfh_app.library.shelf import StoredModel
from spcmfh_app.sources.text.language import looks_english

NO_CAPTIONS = (
    "Search by picture works now. To search with words, use a two-tower model, or tag a few pictures."
)
NOT_ENGLISH = "The captions do not look English, so the multilingual text encoder should suit them better."
_TRUSTED_PICTURES = 500
_SURE_EXAMPLES = 3
_NAMED_TAGS = 4


def lacks_captions(collection: Collection) -> bool:
    stored, counts = collection.models.in_use(), collection.items.counts()
    return bool(counts.pictures) and not counts.captioned and not (stored and stored.reads_text)


def needs_multilingual(collection: Collection, encoders: EncoderNames) -> bool:
    captions = collection.items.sample_captions(200) if encoders.text == "minilm" else []
    return bool(captions) and not looks_english(captions)


def describe_model(stored: StoredModel) -> str:
    summary = stored.summary
    parts = [f"{summary['bits']:,} bits"]
    if not stored.is_trained:
        parts.append("not trained")
    elif not stored.is_automatic:
        parts.append(summary.get("preset") or "")
    elif "base" in summary:
        parts.append(f"model {summary['base']}")
    if isinstance(summary.get("pictures"), int) and not stored.is_automatic:
        parts.append(f"{summary['pictures']:,} pictures")
    if tags := taught_tags(stored):
        parts.append("1 tag" if len(tags) == 1 else f"{len(tags):,} tags")
    if summary["imported_from"]:
        parts.append(f"from {summary['imported_from']}")
    return ", ".join(str(part) for part in parts if part)


def taught_tags(stored: StoredModel) -> dict[str, int]:
    """Each with the number of its examples."""
    return {str(name): int(count) for name, count in dict(stored.summary.get("tags", {})).items()}


def describe_quality(stored: StoredModel) -> list[str]:
    """The headline first."""
    summary = stored.summary
    lines = (
        _describe_contest(summary["contest"])
        if "contest" in summary
        else _describe_recall(summary.get("quality"))
    )
    if tags := taught_tags(stored):
        named = [f"“{name[:40]}”" for name in list(tags)[:_NAMED_TAGS]]
        named += [f"{len(tags) - _NAMED_TAGS:,} more"] if len(tags) > _NAMED_TAGS else []
        listed = " and ".join(filter(None, [", ".join(named[:-1]), named[-1]]))
        lines.append(f"It has learnt {listed} from your pictures.")
    return lines


def _describe_recall(quality: dict[str, Any] | None) -> list[str]:
    if not quality:
        return []
    right = "the right" if quality["texts"] >= quality["pictures"] else "a fitting"  # tags fit many
    return [
        f"For {quality['text_to_image']:.0%} of unseen captions {right} picture is "
        f"{_place(quality, 'pictures')}.",
        f"By chance it would be {_share(quality['text_to_image_chance'])}.",
        f"For {quality['image_to_text']:.0%} of unseen pictures one of their own captions is "
        f"{_place(quality, 'texts')}, against {_share(quality['image_to_text_chance'])} by chance.",
    ]


def _describe_contest(contest: dict[str, Any]) -> list[str]:
    """Of a two-tower model before and after training."""
    if "after" not in contest:
        return [
            "The earlier model stays in use.",
            "The captions are too few to check that training would help. Their words are found anyway.",
        ]
    before, after = contest["before"], contest["after"]
    return [
        f"Training raised recall from {before['text_to_image']:.1%} to {after['text_to_image']:.1%}."
        if contest["won"]
        else "Training did not find clearly more, so the earlier model stays in use.",
        f"For held-back captions, the right picture is {_place(after, 'pictures')}: "
        f"{before['text_to_image']:.1%} before training, {after['text_to_image']:.1%} after.",
        f"The other way: {before['image_to_text']:.1%} before, {after['image_to_text']:.1%} after.",
    ]


def _place(quality: dict[str, Any], among: str) -> str:
    top = f"in the top {quality['top']}" if quality["top"] > 1 else "the first"
    return f"{top} of {quality[among]:,}"


def cautions(stored: StoredModel) -> list[str]:
    summary, lines = stored.summary, []
    if summary["imported_from"]:
        return ["This model was trained elsewhere, and its figures are not from this collection."]
    pictures, quality = summary.get("pictures", 0), summary.get("quality")
    # A two-tower model knew words before, so a few captions cannot make it untrustworthy.
    if 0 < pictures < _TRUSTED_PICTURES and "contest" not in summary:
        lines.append(
            f"{pictures:,} captioned pictures teach only some words, so expect rough results for others. "
            f"Aim for {_TRUSTED_PICTURES} or more, or use a two-tower model."
        )
    if quality and quality["text_to_image"] < min(2 * quality["text_to_image_chance"], 0.9):
        lines.append("This is little better than chance. Do the captions describe what the pictures show?")
    if summary.get("left_out"):
        lines.append(
            f"It learnt from a random part of the collection, without {summary['left_out']:,} pictures."
        )
    if summary.get("knows_only_tags"):
        lines.append(
            "It knows only your tags and words like them. A two-tower model knows everyday words too."
        )
    if thin := [name for name, count in taught_tags(stored).items() if count < _SURE_EXAMPLES]:
        which = f"“{thin[0][:40]}” has" if len(thin) == 1 else f"{len(thin):,} tags have"
        lines.append(f"{which} only one or two examples. About five make a tag surer.")
    return lines


def _share(value: float) -> str:
    return f"{value:.0%}" if value >= 0.0095 else "under 1%"
