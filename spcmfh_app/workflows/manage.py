"""Editing the captions of an item."""

from collections.abc import Sequence

from spcmfh_app.errors import InputError
from spcmfh_app.library.collection import Collection
from spcmfh_app.sources.limits import MAX_CAPTION_CHARS
from spcmfh_app.sources.text import clean_caption


def edit_captions(collection: Collection, item_id: int, captions: Sequence[str]) -> None:
    """Saves at once. The new captions get their codes at the next `catch_up`."""
    item = collection.items.get([item_id])[item_id]
    cleaned = [caption for caption in map(clean_caption, captions) if caption]
    if any(len(caption) > MAX_CAPTION_CHARS for caption in cleaned):
        raise InputError(f"A caption of {item.name} is over the limit of {MAX_CAPTION_CHARS:,} characters.")
    if not item.is_picture and not cleaned:
        raise InputError("A text cannot be empty. Remove the item instead.")
    collection.edits.edit_captions(item_id, cleaned if item.is_picture else [" ".join(cleaned)])
