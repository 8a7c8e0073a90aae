"""A trained model: encoders, preprocessing and hash functions."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from spcmfh_app.encoders.base import PictureEncoder, TextEncoder, map_on_all_cores
from spcmfh_app.errors import InputError
from spcmfh_app.hashing.functions import HashFunction

if TYPE_CHECKING:
    from PIL import Image

PICTURES, TEXTS = 0, 1


@dataclass(frozen=True, eq=False)
class Model:
    """View 0 is pictures and view 1 is texts. A model trained on feature files has no encoders.

    Public: `n_bits`, `encode_images`, `encode_texts`, `encode` and `project`.
    """

    hash_functions: Sequence[HashFunction]
    view_names: Sequence[str] = ("images", "texts")
    picture_encoder: PictureEncoder | None = None
    text_encoder: TextEncoder | None = None
    summary: dict[str, Any] = field(default_factory=dict)  # how it was trained, as JSON values

    @classmethod
    def from_hasher(cls, hasher: Any, view_names: Sequence[str] | None = None) -> "Model":
        if not hasattr(hasher, "hash_functions_"):
            raise InputError(f"This {type(hasher).__name__} is not trained yet: call fit first.")
        names = view_names or [f"view{index}" for index in range(len(hasher.hash_functions_))]
        return cls(hasher.hash_functions_, list(names), summary={"method": type(hasher).__name__})

    @property
    def n_bits(self) -> int:
        return self.hash_functions[0].n_bits

    def encode_images(self, paths: "Iterable[str | os.PathLike[str] | Image.Image]") -> np.ndarray:
        """Packed (n, n_bits / 8) uint8 codes of picture files or Pillow images."""
        from PIL import Image

        from spcmfh_app.sources.pictures import load_picture

        encoder = self.picture_encoder
        if encoder is None:
            raise InputError("This model was trained on features and cannot read pictures: use encode().")
        sources = [paths] if isinstance(paths, str | os.PathLike | Image.Image) else paths
        rows = list(
            map_on_all_cores(lambda source: encoder.encode(load_picture(source, encoder.min_side)), sources)
        )
        return self.encode(np.array(rows).reshape(len(rows), encoder.n_features), PICTURES)

    def encode_texts(self, strings: Iterable[str]) -> np.ndarray:
        """Packed (n, n_bits / 8) uint8 codes of texts."""
        if self.text_encoder is None:
            raise InputError("This model was trained on features and cannot read texts: use encode().")
        texts = [strings] if isinstance(strings, str) else list(strings)
        return self.encode(self.text_encoder.encode(texts), TEXTS)

    def encode(self, features: Any, view: int = 0) -> np.ndarray:
        """Packed codes of feature rows of one modality."""
        return self._function(view).encode(features)

    def project(self, features: Any, view: int = 0) -> np.ndarray:
        """The (n, n_bits) real values whose signs are the codes."""
        return self._function(view).project(features)

    def _function(self, view: int) -> HashFunction:
        if not 0 <= view < len(self.hash_functions):
            raise InputError(f"view must be from 0 to {len(self.hash_functions) - 1}, not {view}.")
        return self.hash_functions[view]
