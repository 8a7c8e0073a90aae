"""Tries recipes on held-back pairs, measures the best on other ones, and trains it on all."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from spcmfh_app.errors import InputError
from spcmfh_app.hashing.auto import factorise, held_back
from spcmfh_app.hashing.auto.fitting import ROUNDS, Fitting
from spcmfh_app.hashing.auto.held_back import Quality
from spcmfh_app.hashing.auto.network import Network
from spcmfh_app.hashing.auto.pairs import Pairs
from spcmfh_app.hashing.auto.recipe import Recipe, first_guess
from spcmfh_app.hashing.auto.scarcity import Scarcity
from spcmfh_app.hashing.functions import HashFunction
from spcmfh_app.hashing.rounding import with_feedback
from spcmfh_app.hashing.updates import REFINING, TrainingStep
from spcmfh_app.jobs import Job

_MOST_TUNING_ITEMS = 8000
_TUNING_ITEMS_WANTED = 150  # small collections use several folds to come near it
_FEWEST_TUNING_ITEMS = 150  # below, the first guess is better than a choice made on a handful
_CLEAR_GAIN = 0.01  # in log rank. Less is noise, and the first guess stays.
_RIDGE_FACTORS = (1 / 3, 3)
_NOISE_FACTORS = (1.5, 1 / 1.5)


@dataclass(frozen=True, eq=False)
class Trained:
    functions: Sequence[HashFunction]
    parameters: dict[str, Any]
    quality: Quality | None  # None where there are too few items to hold any back


def tune_and_train(
    pairs: Pairs,
    n_bits: int,
    rng: np.random.Generator,
    job: Job,
    *,
    measure: bool = True,
    tune: bool = True,
    scarcity: Scarcity | None = None,
) -> Trained:
    """`scarcity` lets the pictures without captions help."""
    if pairs.n_items < 2:
        raise InputError("Training needs at least 2 different items.")
    seed = int(rng.integers(2**32))
    pairs = scarcity.weighted(pairs) if scarcity else pairs
    some = (
        pairs
        if pairs.n_items <= _MOST_TUNING_ITEMS
        else pairs.take(rng.permutation(pairs.n_items)[:_MOST_TUNING_ITEMS])
    )
    wanted = (
        -(-_TUNING_ITEMS_WANTED * held_back.FOLDS // some.n_items)
        if tune and some.n_items >= _FEWEST_TUNING_ITEMS
        else 0
    )
    splits = held_back.folds(some, 1 + wanted, rng)
    job.progress("Preparing the trials")
    recipe = guess = first_guess(some, n_bits)
    if scarcity:
        recipe = guess = scarcity.cautious(guess)
        splits = [(scarcity.softened(kept), unseen) for kept, unseen in splits]
    if splits[1:]:
        recipe = _tune([_Trial(*split, n_bits, seed, job) for split in splits[1:]], guess)
    # The first split chose nothing, so its figures are not flattered by the choice.
    quality = (
        _Trial(*splits[0], n_bits, seed, job).run(recipe, "Measuring")[recipe.feedback]
        if splits and measure
        else None
    )
    del splits

    full = first_guess(pairs, n_bits)
    recipe = replace(
        recipe,
        ridge=recipe.ridge * full.ridge / guess.ridge,
        noise=recipe.noise * full.noise / guess.noise,
        hidden_width=full.hidden_width,
        steps=full.steps if recipe.steps else 0,
    )
    if scarcity:
        functions = train(scarcity.softened(pairs), recipe, n_bits, seed, job, keep_apart=False)
        functions = scarcity.completed(functions, pairs, rng)
    else:
        functions = train(pairs, recipe, n_bits, seed, job)
    return Trained(functions, asdict(recipe), quality)


def train(
    pairs: Pairs, recipe: Recipe, n_bits: int, seed: int, job: Job, *, keep_apart: bool = True
) -> list[HashFunction]:
    stage = "Learning from all pairs"
    job.progress(stage)
    fitting = Fitting(pairs, n_bits, seed, job)
    reporting = _reporting(job, stage, recipe)
    networks = fitting.start(recipe, reporting)
    fitting.refine(
        networks, recipe, lambda number, loss: reporting.publish(TrainingStep(REFINING, number, loss)), job
    )
    if keep_apart:
        fitting.keep_pictures_apart(networks)
    return fitting.hash_functions(networks, recipe)


def _tune(trials: list["_Trial"], guess: Recipe) -> Recipe:
    """One setting after another: the ridge on the factorisation alone, then the noise, then the rounding."""
    ranks: dict[Recipe, float] = {}
    clear_gain = max(_CLEAR_GAIN, held_back.luck([trial.unseen for trial in trials]))

    def rank(recipe: Recipe) -> float:
        if recipe not in ranks:
            stage = f"Trial {len(ranks) // 2 + 1}"
            plain, rounded = zip(*(trial.run(recipe, stage) for trial in trials), strict=True)
            for feedback, qualities in ((True, rounded), (False, plain)):
                ranks[replace(recipe, feedback=feedback)] = float(
                    np.mean([each.log_rank for each in qualities])
                )
        return ranks[recipe]

    def first_better(recipe: Recipe, *others: Recipe) -> Recipe:
        bar = rank(recipe) - clear_gain
        return next((other for other in others if rank(other) < bar), recipe)

    linear = replace(guess, steps=0)
    linear = first_better(linear, *(replace(linear, ridge=guess.ridge * factor) for factor in _RIDGE_FACTORS))
    best = replace(guess, ridge=linear.ridge)
    best = first_better(best, *(replace(best, noise=guess.noise * factor) for factor in _NOISE_FACTORS))
    best = first_better(best, linear)
    return first_better(best, replace(best, feedback=not best.feedback))


class _Trial:
    def __init__(self, kept: Pairs, unseen: Pairs, n_bits: int, seed: int, job: Job) -> None:
        self._fitting, self.unseen, self._job = Fitting(kept, n_bits, seed, job), unseen, job
        self._coordinates = self._fitting.coordinates(unseen, job)

    def run(self, recipe: Recipe, stage: str) -> tuple[Quality, Quality]:
        """With plain signs, and with feedback."""
        recipe = recipe.hurried()
        reporting = _reporting(self._job, stage, recipe)
        networks = self._fitting.start(recipe, reporting)

        def on_round(number: int, loss: float | None) -> None:
            is_measured = number % 2 == 0
            recall = (
                held_back.measure(self.unseen, *self._embed(networks)).text_to_image if is_measured else None
            )
            reporting.publish(TrainingStep(REFINING, number, loss, held_back_recall=recall))

        on_round(0, None)
        self._fitting.refine(networks, recipe, on_round, self._job)
        self._fitting.keep_pictures_apart(networks)
        embedded, feedbacks = self._embed(networks), self._fitting.feedbacks(networks)
        self._job.check()
        rounded = held_back.measure(self.unseen, *map(with_feedback, embedded, feedbacks))
        if recipe.steps and recipe.feedback:
            self._job.publish(TrainingStep("Rounding", ROUNDS + 1, held_back_recall=rounded.text_to_image))
        return held_back.measure(self.unseen, *embedded), rounded

    def _embed(self, networks: Sequence[Network]) -> list[np.ndarray]:
        return [networks[view].forward(self._coordinates[view])[0] for view in (0, 1)]


def _reporting(job: Job, stage: str, recipe: Recipe) -> Job:
    """Passes training steps on, and counts them as the progress of one run."""

    def on_step(step: object) -> None:
        assert isinstance(step, TrainingStep)
        job.publish(step)
        is_counted = step.stage == REFINING or not recipe.steps
        job.progress(
            stage, step.iteration if is_counted else 0, ROUNDS if recipe.steps else factorise.ITERATIONS
        )

    return job.quiet(on_step)
