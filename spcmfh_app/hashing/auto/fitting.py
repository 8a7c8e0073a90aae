"""One training run, stage by stage: factorise, refine, and fit the rounding."""

from collections.abc import Callable, Sequence
from itertools import islice

import numpy as np

from spcmfh_app.hashing.auto.batches import batches
from spcmfh_app.hashing.auto.contrast import contrastive_loss
from spcmfh_app.hashing.auto.factorise import factorise
from spcmfh_app.hashing.auto.network import Adam, Network
from spcmfh_app.hashing.auto.pairs import Pairs
from spcmfh_app.hashing.auto.recipe import Recipe
from spcmfh_app.hashing.auto.space import Space
from spcmfh_app.hashing.functions import HashFunction
from spcmfh_app.hashing.rounding import fit_feedback
from spcmfh_app.jobs import Job

ROUNDS = 10
_MOST_FACTORISED = 12_000
_SAMPLED_ROWS = 3000
_FEW_TAGS = 64


class Fitting:
    """Holds what several runs on the same pairs can share."""

    def __init__(self, pairs: Pairs, n_bits: int, seed: int, job: Job) -> None:
        self.pairs, self._n_bits, self._seed = pairs, n_bits, seed
        rng = np.random.default_rng(seed)
        self.spaces = [Space.of(rows, rng, job) for rows in pairs.rows]
        self._coordinates = self.coordinates(pairs, job)
        some = Pairs(self._coordinates, pairs.links, pairs.items).take(
            rng.permutation(pairs.n_items)[:_MOST_FACTORISED]
        )
        self._items = [some.item_means(view) for view in range(len(pairs.rows))]
        self._starts: dict[float, list[np.ndarray]] = {}

    def coordinates(self, pairs: Pairs, job: Job) -> list[np.ndarray]:
        return [space.coordinates(rows, job) for space, rows in zip(self.spaces, pairs.rows, strict=True)]

    def start(self, recipe: Recipe, job: Job) -> list[Network]:
        rng = np.random.default_rng(self._seed)
        if recipe.ridge not in self._starts:
            self._starts[recipe.ridge] = factorise(
                self._items, self.spaces, recipe.ridge, recipe.agreement, self._n_bits, rng.spawn(1)[0], job
            )
        width = recipe.hidden_width if recipe.steps else 0
        return [Network.starting_from(weights, width, rng) for weights in self._starts[recipe.ridge]]

    def refine(
        self, networks: Sequence[Network], recipe: Recipe, on_round: Callable[[int, float], None], job: Job
    ) -> None:
        """In place. `on_round` gets the round's number and mean loss."""
        rng = np.random.default_rng(self._seed)
        optimisers, losses, rounds = [Adam(network) for network in networks], [], 0
        stream = batches(self.pairs, self._coordinates, recipe.noise, recipe.mixing, rng)
        for step, batch in enumerate(islice(stream, recipe.steps), 1):
            job.check()
            share = step / recipe.steps
            outputs = [network.forward(rows) for network, rows in zip(networks, batch.rows, strict=True)]
            sharpness = recipe.sharpness * (1 + share) / 2
            loss, slopes = contrastive_loss(
                [own for own, _ in outputs], batch.partners, sharpness, recipe.temperature
            )
            rate = recipe.learning_rate * min(10 * share, 1) * (1 - share + 1 / recipe.steps)
            for view, network in enumerate(networks):
                optimisers[view].step(
                    network.gradients(batch.rows[view], outputs[view][1], slopes[view]), rate
                )
            losses.append(loss)
            if step * ROUNDS >= (rounds + 1) * recipe.steps:
                rounds += 1
                on_round(rounds, float(np.mean(losses)))
                losses = []

    def keep_pictures_apart(self, networks: Sequence[Network]) -> None:
        """A few tags span a few directions, in which all pictures of a tag would get one code.

        The directions that no text uses get the pictures' own looks, so that search by picture still works.
        """
        pictures, texts = self._coordinates[0][:_SAMPLED_ROWS], self._coordinates[1]
        spare = 1 - len(texts) / min(_FEW_TAGS, self._n_bits / 2)
        if spare <= 0 or len(pictures) < 2 * len(texts):
            return
        used = np.linalg.qr(networks[1].forward(texts)[0].T).Q
        looks = np.random.default_rng(self._seed).standard_normal(networks[0].weights.shape, np.float32)
        looks -= looks @ used @ used.T
        strength = (
            np.sqrt(spare)
            * np.linalg.norm(networks[0].forward(pictures)[0])
            / np.linalg.norm(pictures @ looks)
        )
        networks[0].weights[:] += strength * looks

    def feedbacks(self, networks: Sequence[Network]) -> list[np.ndarray]:
        """Each view's rounding avoids the directions that the other views use."""
        samples = (rows[:: -(-len(rows) // _SAMPLED_ROWS)] for rows in self._coordinates)
        embedded = [network.forward(rows)[0] for network, rows in zip(networks, samples, strict=True)]
        return [
            fit_feedback(np.vstack(embedded[:view] + embedded[view + 1 :])) for view in range(len(networks))
        ]

    def hash_functions(self, networks: Sequence[Network], recipe: Recipe) -> list[HashFunction]:
        feedbacks = self.feedbacks(networks) if recipe.feedback else [None] * len(networks)
        parts = zip(self.spaces, networks, feedbacks, strict=True)
        return [space.hash_function(network, feedback) for space, network, feedback in parts]
