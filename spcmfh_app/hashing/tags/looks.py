"""Hash functions that keep the pictures' own looks, for a collection with few captions to learn from."""

import numpy as np

from spcmfh_app.hashing.crowd import RIDGE, Crowd
from spcmfh_app.hashing.functions import HashFunction
from spcmfh_app.hashing.rounding import FEWEST_BITS, fit_feedback

_AXES_PER_ROOT_BIT = 6


def looks_map(crowd: Crowd, n_bits: int, rng: np.random.Generator) -> np.ndarray:
    """From the crowd's coordinates to bits: its main axes, half whitened."""
    count = min(round(_AXES_PER_ROOT_BIT * n_bits**0.5), n_bits // 2, len(crowd.space.variances))
    frame = np.linalg.qr(rng.standard_normal((n_bits, count))).Q.T
    weights = np.zeros((len(crowd.space.variances), n_bits), np.float32)
    weights[:count] = (crowd.space.variances[:count, None] + RIDGE) ** -0.25 * frame
    return weights


def blank_functions(
    crowd: Crowd, text_mean: np.ndarray, n_bits: int, rng: np.random.Generator
) -> list[HashFunction]:
    """Pictures find pictures that look alike. Texts mean nothing until tags are taught."""
    weights, bias = looks_map(crowd, n_bits, rng), np.zeros(n_bits, np.float32)
    feedback = fit_feedback(crowd.coordinates @ weights) if n_bits >= FEWEST_BITS else None
    return [
        HashFunction(crowd.space.mean, crowd.space.axes @ weights, bias, unit_length=True, feedback=feedback),
        HashFunction(text_mean, np.zeros((len(text_mean), n_bits), np.float32), bias, unit_length=True),
    ]
