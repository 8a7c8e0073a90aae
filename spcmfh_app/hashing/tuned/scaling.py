"""The ways to scale a view before distances are taken in it."""

from dataclasses import replace

import numpy as np

from spcmfh_app.hashing.functions import HashFunction

SCALINGS = ("plain", "unit", "root", "standard", "tf-idf")

_SPARSE, _MAYBE_SPARSE = 0.7, 0.2  # shares of zeros
_VARIANCE_FLOOR = 0.1  # of the median deviation, so that a nearly constant feature is not blown up


def likely_scalings(rows: np.ndarray) -> list[str]:
    """Those worth a trial, the likeliest first: for word counts, for histograms, or for anything else."""
    zeros = 1 - np.count_nonzero(rows) / rows.size
    first = "tf-idf" if zeros > _SPARSE else "root" if rows.min() >= 0 else "unit"
    return [
        first,
        *(name for name in SCALINGS if name != first and (name != "tf-idf" or zeros > _MAYBE_SPARSE)),
    ]


def fit_scaling(rows: np.ndarray, scaling: str) -> HashFunction:
    """A function without bits yet, whose `prepare` scales."""
    n_rows, width = rows.shape
    blank = HashFunction(
        np.zeros(width), np.zeros((width, 0)), np.zeros(0), square_root=scaling in ("root", "tf-idf")
    )
    if scaling == "tf-idf":
        rarity = np.log((n_rows + 1) / (np.count_nonzero(rows, axis=0) + 1))
        return replace(blank, scale=rarity, unit_length=True)
    values = blank.prepare(rows)
    deviations = values.std(axis=0)
    varying = deviations[np.ptp(values, axis=0) > 0]
    usual = np.median(varying) if len(varying) else 1.0
    divisors = deviations + _VARIANCE_FLOOR * usual if scaling == "standard" else np.full(width, usual)
    return replace(
        blank, mean=values.mean(axis=0), scale=1 / divisors, unit_length=scaling in ("unit", "standard")
    )
