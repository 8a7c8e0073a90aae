"""Improves a recipe step by step, and only for a gain that stands out from the noise."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spcmfh_app.hashing.tuned.recipe import ALL, LADDERS, PER_VIEW, SHRUNK, Recipe
from spcmfh_app.hashing.tuned.trials import Trials
from spcmfh_app.jobs import Job

STAGE = "Choosing parameters"
_STANDARD_ERRORS = 2.5  # a search makes dozens of comparisons, so a lower bar lets luck in
_LEAST_GAIN = 0.002


def search(
    trials: Trials,
    guess: Recipe,
    scalings: Sequence[Sequence[str]],
    fixed: Collection[str],
    n_bits: int,
    job: Job,
) -> Recipe:
    """`scalings` are the candidates of each view, and `fixed` names the settings to leave alone."""
    best = _Best(trials, guess)
    names = [name for name in LADDERS if name not in fixed]
    job.progress(STAGE, 0, len(names) + 1)
    if "scaling" not in fixed:
        best = _with_best_scalings(best, trials, scalings)
    if second_start := {name: value for name, value in SHRUNK.items() if name not in fixed}:
        best.offer_all(second_start)
    for done, name in enumerate(names, 1):
        job.progress(STAGE, done, len(names) + 1)
        ladder = LADDERS[name]
        if name == "latent_size":
            ladder = tuple(size for size in ladder if size == ALL or size < n_bits)
        for own in range(len(scalings)) if name in PER_VIEW else [None]:
            best.climb(name, ladder, own)
    return best.recipe


def _with_best_scalings(best: "_Best", trials: Trials, scalings: Sequence[Sequence[str]]) -> "_Best":
    # Where features of mixed units spoil every view, V is spoilt too, and no view gains by changing alone.
    standard = tuple(own if own == "tf-idf" else "standard" for own in best.recipe.scaling)
    if standard != best.recipe.scaling:
        best.offer("scaling", standard, None)
    before = best.recipe
    for view, candidates in enumerate(scalings):
        for scaling in candidates:
            if scaling != before.scaling[view]:
                best.offer("scaling", scaling, view)
    return best if best.recipe == before else _Best(trials, best.recipe)


class _Best:
    def __init__(self, trials: Trials, recipe: Recipe) -> None:
        self._trials, self.recipe = trials, recipe
        self._latent = trials.latent(recipe)
        self._merits = trials.merits(recipe, self._latent)

    def climb(self, name: str, ladder: tuple, view: int | None) -> None:
        """Walks up the ladder for as long as the merit rises, or else down it."""
        value = getattr(self.recipe, name) if view is None else getattr(self.recipe, name)[view]
        start = ladder.index(value) if value in ladder else len(ladder) - 1
        before = self.recipe
        for onward in (ladder[start + 1 :], ladder[:start][::-1]):
            last = self._merits.mean()
            for candidate in onward:
                merit = self.offer(name, candidate, view)
                if merit <= last:
                    break
                last = merit
            if self.recipe != before:
                return

    def offer(self, name: str, value: Any, view: int | None) -> float:
        """One view's setting keeps V."""
        if view is not None:
            value = tuple(
                value if index == view else old for index, old in enumerate(getattr(self.recipe, name))
            )
        return self.offer_all({name: value}, keeps_latent=view is not None)

    def offer_all(self, settings: Mapping[str, Any], *, keeps_latent: bool = False) -> float:
        """Takes the settings if they are clearly better, and returns their merit."""
        recipe = replace(self.recipe, **settings)
        latent = self._latent if keeps_latent else self._trials.latent(recipe)
        merits = self._trials.merits(recipe, latent)
        gains = merits - self._merits
        if gains.mean() > max(_STANDARD_ERRORS * gains.std() / np.sqrt(len(gains)), _LEAST_GAIN):
            self.recipe, self._latent, self._merits = recipe, latent, merits
        return float(merits.mean())
