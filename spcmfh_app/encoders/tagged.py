"""A text encoder that also says which of a model's taught tags a text holds."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from spcmfh_app.encoders.base import TextEncoder
from spcmfh_app.encoders.words import split_words
from spcmfh_app.hashing.functions import TAG_ALONE, TAG_WITHIN
from spcmfh_app.jobs import Job


def tag_key(text: str) -> tuple[str, ...]:
    """Equal for the spellings of one tag."""
    return tuple(split_words(text) or text.split())


class TaggedTexts(TextEncoder):
    """The features of `base`, and then one per tag."""

    def __init__(self, base: TextEncoder, tags: Sequence[str]) -> None:
        self.base, self.tags = base, list(tags)
        self.name, self.downloads = base.name, base.downloads
        self.is_fitted_to_captions = base.is_fitted_to_captions
        self.n_features = base.n_features + len(tags)
        self._columns = {tag_key(tag): column for column, tag in enumerate(tags)}
        self._lengths = sorted({len(key) for key in self._columns if key}, reverse=True)

    def load(self, job: Job) -> None:
        self.base.load(job)

    def is_downloaded(self) -> bool:
        return self.base.is_downloaded()

    def state(self) -> dict[str, Any]:
        return self.base.state()

    def encode(self, texts: Sequence[str], job: Job | None = None) -> np.ndarray:
        return self.extend(texts, self.base.encode(texts, job))

    def extend(self, texts: Sequence[str], rows: np.ndarray) -> np.ndarray:
        """Takes the base encoder's rows of the texts."""
        marks = np.zeros((len(texts), len(self.tags)), rows.dtype)
        for row, words in enumerate(map(tag_key, texts)):
            marks[row, self._found(words)] = TAG_ALONE if words in self._columns else TAG_WITHIN
        return np.hstack([rows, marks])

    def knows_any_word(self, text: str) -> bool:
        return self.finds_a_tag(text) or self.base.knows_any_word(text)

    def finds_a_tag(self, text: str) -> bool:
        return bool(self._found(tag_key(text)))

    def _found(self, words: tuple[str, ...]) -> list[int]:
        """The longest tag wins, so that “hot dog” does not ask for the tag “dog”."""
        found, start = [], 0
        while start < len(words):
            runs = (words[start : start + length] for length in self._lengths)
            run = next((run for run in runs if run in self._columns), ())
            found += [self._columns[run]] if run else []
            start += len(run) or 1
        return found


def without_tags(encoder: TextEncoder) -> TextEncoder:
    return encoder.base if isinstance(encoder, TaggedTexts) else encoder


def tags_of(encoder: TextEncoder | None) -> list[str]:
    return encoder.tags if isinstance(encoder, TaggedTexts) else []
