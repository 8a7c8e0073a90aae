"""The settings of one training run, with first guesses that follow the size of the data."""

from dataclasses import dataclass, replace

import numpy as np

from spcmfh_app.hashing.auto import batches
from spcmfh_app.hashing.auto.pairs import Pairs
from spcmfh_app.hashing.rounding import FEWEST_BITS

_EPOCHS = 26


@dataclass(frozen=True)
class Recipe:
    ridge: float  # of the whitening before the factorisation
    noise: float
    temperature: float
    sharpness: float  # of tanh at the last step. It starts at half of that.
    learning_rate: float
    steps: int  # of the refinement; 0 leaves it out
    hidden_width: int
    feedback: bool
    mixing: float = 0.3
    agreement: float = 0.75  # see `factorise`

    def hurried(self) -> "Recipe":
        """For a trial: fewer and larger steps come close to the same result."""
        steps = min(self.steps, int(np.clip(0.3 * self.steps, 30, 100)))
        rate = self.learning_rate * (self.steps / steps) ** 0.6 if steps else self.learning_rate
        return replace(self, steps=steps, learning_rate=rate, hidden_width=min(self.hidden_width, 512))


def first_guess(pairs: Pairs, n_bits: int) -> Recipe:
    # Further captions of a picture teach less than further pictures do.
    size = (pairs.n_items * len(pairs.links)) ** 0.5
    return Recipe(
        ridge=0.3 * size**-0.7,
        noise=0.28 * size**-0.255,
        temperature=float(
            np.interp(np.log(size), np.log([300, 5000]), [0.16, 0.075]) * max(256 / n_bits, 1) ** 0.25
        ),
        sharpness=1.0 if n_bits > 128 else 2.0,
        learning_rate=3e-3 if n_bits > 128 else 1e-2,
        feedback=n_bits >= FEWEST_BITS,
        hidden_width=min(pairs.n_items // 5, 1024),
        steps=int(np.clip(_EPOCHS * batches.per_epoch(pairs.n_items), 50, 2000)),
    )
