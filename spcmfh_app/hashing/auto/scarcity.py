"""What the other pictures add where few have captions. It fades out as the captions grow in number."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from spcmfh_app.hashing.auto.pairs import Pairs
from spcmfh_app.hashing.auto.recipe import Recipe
from spcmfh_app.hashing.crowd import Crowd
from spcmfh_app.hashing.functions import HashFunction
from spcmfh_app.hashing.rounding import fit_feedback
from spcmfh_app.hashing.tags.looks import looks_map

_SCARCE, PLENTY = 300, 3000  # captioned pictures
_PULL = 0.7
_CAPTIONS_FOR_HALF_THE_CODE = 40
_SAMPLED_ROWS = 3000


@dataclass(frozen=True, eq=False)
class Scarcity:
    crowd: Crowd
    n_captioned: int
    text_reliability: np.ndarray | None = None  # per text feature, how far a few pairs should trust it

    @property
    def text_scale(self) -> np.ndarray | None:
        return None if self.text_reliability is None else self.text_reliability ** np.float32(self._degree)

    @property
    def _degree(self) -> float:
        return float(np.interp(np.log(self.n_captioned), np.log([_SCARCE, PLENTY]), [1, 0]))

    def cautious(self, recipe: Recipe) -> Recipe:
        """Few pairs show only the strongest directions, and the refinement would learn them by heart."""
        return replace(
            recipe,
            agreement=recipe.agreement + 0.6 * self._degree,
            learning_rate=recipe.learning_rate * (1 - 0.8 * self._degree),
        )

    def weighted(self, pairs: Pairs) -> Pairs:
        scale = self.text_scale
        return pairs if scale is None else replace(pairs, rows=[pairs.rows[0], pairs.rows[1] * scale])

    def softened(self, pairs: Pairs) -> Pairs:
        """A caption then speaks for its picture's neighbours too."""
        uncaptioned = max(1 - self.n_captioned / len(self.crowd.rows), 0)
        pictures = self.crowd.drawn_to_neighbours(pairs.rows[0], _PULL * self._degree * uncaptioned)
        return replace(pairs, rows=[pictures, *pairs.rows[1:]])

    def completed(
        self, functions: Sequence[HashFunction], pairs: Pairs, rng: np.random.Generator
    ) -> list[HashFunction]:
        """Centres the pictures on all of them, and gives the directions that no caption uses to their looks.

        Without that, pictures that the few captions do not tell apart would get one code.
        """
        pictures, texts = functions
        if (scale := self.text_scale) is not None:
            texts = replace(texts, mean=texts.mean / scale, scale=scale)
        prepared = pictures.prepare(self.crowd.rows[:_SAMPLED_ROWS])
        embedded = pictures.embed_prepared(prepared)
        looks = self.crowd.space.axes @ looks_map(self.crowd, pictures.n_bits, rng)
        if (feedback := pictures.feedback) is not None:
            looks -= looks @ feedback / (np.linalg.norm(feedback, 2) + 1e-9)
        spread = np.sqrt(embedded.var(axis=0).sum() / ((prepared @ looks).var(axis=0).sum() + 1e-12))
        looks *= spread * _CAPTIONS_FOR_HALF_THE_CODE / max(len(pairs.rows[1]), _CAPTIONS_FOR_HALF_THE_CODE)
        embedded += prepared @ looks
        centre = embedded.mean(axis=0)
        bias = (pictures.bias - centre).astype(np.float32)
        return [
            replace(pictures, weights=pictures.weights + looks, bias=bias),
            texts if texts.feedback is None else replace(texts, feedback=fit_feedback(embedded - centre)),
        ]
