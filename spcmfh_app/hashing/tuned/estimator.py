"""The `tuned` method behind the estimator interface."""

from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from typing import Any

import numpy as np

from spcmfh_app.errors import InputError
from spcmfh_app.hashing.base import Hasher
from spcmfh_app.hashing.functions import HashFunction, unit_rows
from spcmfh_app.hashing.held_back import hold_back
from spcmfh_app.hashing.itq import itq_rotation
from spcmfh_app.hashing.tuned.factorisation import ITERATIONS, Factorisation, standardised
from spcmfh_app.hashing.tuned.recipe import ALL, LADDERS, PER_VIEW, Recipe, first_guess
from spcmfh_app.hashing.tuned.scaling import SCALINGS, likely_scalings
from spcmfh_app.hashing.tuned.search import search
from spcmfh_app.hashing.tuned.space import Space
from spcmfh_app.hashing.tuned.trials import Trials
from spcmfh_app.hashing.updates import FACTORISING, TrainingStep
from spcmfh_app.hashing.validation import (
    check_bits,
    check_choice,
    check_count,
    check_labels,
    check_number,
    check_seed,
    check_views,
    one_per_view,
)
from spcmfh_app.jobs import Job

_ROTATION_ROWS = 20_000


class TunedSPCMFH(Hasher):
    """Minimises Eq. 3 on scaled and reduced views. Each setting left at None is chosen on held-back items.

    Labels given to `fit` are never trained on: those of the held-back quarter judge the settings.
    Without labels, the judge is how well an item finds its own partner.

    Parameters:
        scaling: "plain", "unit", "root", "standard" or "tf-idf", or a list with one for each view.
        n_components, whitening: how many components of a view are kept, and how far evened out, from 0 to 1.
        latent_size: columns of V, which a rotation spreads over the bits, or "all" for one per bit.
        alpha, beta, mu, gamma: the weights of Eq. 3, in units that follow the size of the data.
        kernel_width, ridge: of the hash functions, or a list with one for each view. A width of 0 is linear.
        n_anchors: most anchors of a kernel.

    Learnt: `hash_functions_`, `parameters_` (every setting), `latent_` (V) and `objective_history_`.
    """

    def __init__(
        self,
        n_bits: int = 32,
        *,
        scaling: str | Sequence[str] | None = None,
        n_components: int | None = None,
        whitening: float | None = None,
        latent_size: int | str | None = None,
        alpha: float | None = None,
        beta: float | None = None,
        mu: float | None = None,
        gamma: float | None = None,
        kernel_width: float | Sequence[float] | None = None,
        ridge: float | Sequence[float] | None = None,
        n_anchors: int = 2000,
        random_state: int | None = None,
    ) -> None:
        self.n_bits = n_bits
        self.scaling = scaling
        self.n_components = n_components
        self.whitening = whitening
        self.latent_size = latent_size
        self.alpha = alpha
        self.beta = beta
        self.mu = mu
        self.gamma = gamma
        self.kernel_width = kernel_width
        self.ridge = ridge
        self.n_anchors = n_anchors
        self.random_state = random_state

    def _fit(self, views: list[np.ndarray], labels: np.ndarray | None, job: Job) -> list[HashFunction]:
        recipe = self._choose(views, labels, job)
        rng = check_seed(self.random_state)
        job.progress("Preparing the features")
        anchors = rng.permutation(len(views[0]))[: self.n_anchors]
        spaces = [
            Space(rows, anchors, scaling, recipe.n_components, job)
            for rows, scaling in zip(views, recipe.scaling, strict=True)
        ]
        reduced = [space.reduced(recipe.n_components, recipe.whitening) for space in spaces]
        history = []
        for state in Factorisation(reduced, int(rng.integers(2**32)), job).states(recipe, self.n_bits):
            history.append(state.objective)
            job.publish(TrainingStep(FACTORISING, len(history), state.objective, dict(state.terms)))
            job.progress(FACTORISING, len(history), ITERATIONS)

        targets = _spread_over_bits(standardised(state.latent.rows), self.n_bits, rng, job)
        functions: list[HashFunction] = []
        for space, width, ridge in zip(spaces, recipe.kernel_width, recipe.ridge, strict=True):
            job.progress("Fitting the kernel", len(functions), len(spaces))
            functions.append(space.hash_function(targets, width, ridge))
        self.parameters_, self.latent_, self.objective_history_ = asdict(recipe), state.latent.rows, history
        return functions

    def _choose(self, views: list[np.ndarray], labels: np.ndarray | None, job: Job) -> Recipe:
        given = self._given(len(views))
        scalings = [likely_scalings(rows) for rows in views]
        guess = replace(first_guess(tuple(own[0] for own in scalings), by_class=labels is not None), **given)
        rng, rows = check_seed(self.random_state), np.arange(len(views[0]))
        parts = hold_back(rows, rows, rng)
        if parts is None or len(given) == len(fields(Recipe)):
            return guess
        held_back, kept = rng.permutation(parts[0]), parts[1]  # so that ties do not fall in the file's order
        trials = Trials(
            [view[kept] for view in views],
            [view[held_back] for view in views],
            None if labels is None else labels[held_back],
            self.n_bits,
            given.get("n_components", max(LADDERS["n_components"])),
            int(rng.integers(2**32)),
            job,
        )
        return search(trials, guess, scalings, given, self.n_bits, job)

    def _given(self, n_views: int) -> dict[str, Any]:
        """The settings that are not to be chosen, checked."""
        check_count(self.n_anchors, "n_anchors")
        given = {
            field.name: value for field in fields(Recipe) if (value := getattr(self, field.name)) is not None
        }
        for name, value in given.items():
            if name in PER_VIEW:
                given[name] = tuple(
                    one_per_view([value] * n_views if np.isscalar(value) else value, name, n_views)
                )
            for own in given[name] if name in PER_VIEW else [value]:
                _check_setting(name, own)
        return given


def choose_parameters(hasher: TunedSPCMFH, views: Sequence[Any], labels: Any, job: Job) -> dict[str, Any]:
    """The `parameters_` that `fit` would learn, without the final training."""
    check_bits(hasher.n_bits)
    arrays = check_views(views)
    return asdict(
        hasher._choose(arrays, None if labels is None else check_labels(labels, len(arrays[0])), job)
    )


def _check_setting(name: str, value: Any) -> None:
    if name == "scaling":
        check_choice(value, name, SCALINGS)
    elif name == "n_components" or (name == "latent_size" and value != ALL):
        check_count(value, name)
    elif name != "latent_size":
        check_number(value, name, zero_allowed=name in ("alpha", "beta", "whitening", "kernel_width"))
    if name == "whitening" and value > 1:
        raise InputError(f"whitening must be from 0 to 1, not {value!r}.")


def _spread_over_bits(latent: np.ndarray, n_bits: int, rng: np.random.Generator, job: Job) -> np.ndarray:
    """Eq. 3 is the same for every rotation of V, so the one that suits the sign function is free to take."""
    sample = unit_rows(latent[rng.permutation(len(latent))[:_ROTATION_ROWS]])
    rotation = itq_rotation(np.pad(sample, ((0, 0), (0, n_bits - latent.shape[1]))), rng, job=job)
    return latent @ rotation[: latent.shape[1]]
