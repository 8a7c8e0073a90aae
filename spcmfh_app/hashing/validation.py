"""Checks of what `fit` is given. Rows are counted from 0, as NumPy counts them."""

from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from spcmfh_app.errors import InputError

MAX_BITS = 4096


def check_bits(n_bits: int) -> None:
    if not isinstance(n_bits, Integral) or not 8 <= n_bits <= MAX_BITS or n_bits % 8:
        raise InputError(f"The code length must be a multiple of 8 from 8 to {MAX_BITS} bits, not {n_bits}.")


def check_number(value: Any, name: str, *, zero_allowed: bool = False) -> None:
    if not isinstance(value, Real) or not 0 <= float(value) < np.inf or (value == 0 and not zero_allowed):
        wanted = "zero or a positive number" if zero_allowed else "a positive number"
        raise InputError(f"{name} must be {wanted}, not {value!r}.")


def check_count(value: Any, name: str) -> None:
    if not isinstance(value, Integral) or value < 1:
        raise InputError(f"{name} must be a whole number of 1 or more, not {value!r}.")


def check_choice(value: Any, name: str, choices: tuple[str | None, ...]) -> None:
    if not isinstance(value, str | None) or value not in choices:
        raise InputError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}.")


def one_per_view(values: object, name: str, n_views: int) -> list:
    entries = values.tolist() if isinstance(values, np.ndarray) else values
    if not isinstance(entries, Sequence) or len(entries) != n_views:
        raise InputError(f"{name} must list one value for each of the {n_views} modalities, not {values!r}.")
    return list(entries)


def check_seed(seed: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError) as error:
        raise InputError(f"The seed must be a whole number of 0 or more, not {seed!r}.") from error


def dense(rows: Any) -> np.ndarray:
    return rows.toarray() if hasattr(rows, "toarray") else rows


def check_matrix(matrix: Any, name: str) -> np.ndarray:
    """A dense, finite float32 or float64 array, copied only where it has to be."""
    try:
        array = np.asarray(dense(matrix))
        if array.dtype not in (np.float32, np.float64):
            array = array.astype(np.float32 if array.dtype.itemsize <= 2 else np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not a matrix of numbers.") from error
    if array.ndim != 2 or array.shape[1] == 0:
        raise InputError(f"{name} must have the shape (items, features), not {array.shape}.")
    broken = np.flatnonzero(~np.isfinite(array).all(axis=1))
    if len(broken):
        raise InputError(f"{name} holds NaN or infinity in row {broken[0]} (counting from 0).")
    return array


def check_views(views: Sequence[Any]) -> list[np.ndarray]:
    if hasattr(views, "shape") or len(views) < 2:
        raise InputError("Training needs a list of two or more matrices, one per modality.")
    arrays = [check_matrix(view, f"View {index}") for index, view in enumerate(views)]
    for index, array in enumerate(arrays):
        if len(array) != len(arrays[0]):
            raise InputError(
                f"View {index} has {len(array)} rows and view 0 has {len(arrays[0])}: "
                f"row {min(len(array), len(arrays[0]))} has no partner."
            )
    if len(arrays[0]) < 2:
        raise InputError(f"Training needs at least 2 pairs, not {len(arrays[0])}.")
    return arrays


def check_labels(labels: Any, n_items: int, name: str = "The labels") -> np.ndarray:
    """Class names, class numbers or a membership matrix, as a boolean (n, classes) matrix."""
    array = np.asarray(dense(labels))
    if array.ndim not in (1, 2) or len(array) != n_items:
        raise InputError(f"{name} have the shape {array.shape}, but there are {n_items} items.")
    array = array.reshape(n_items, -1)
    if array.dtype.kind == "f":
        check_matrix(array, f"{name} matrix")
    if array.shape[1] > 1:
        return array > 0
    classes, members = np.unique(array[:, 0], return_inverse=True)
    return members[:, None] == np.arange(len(classes))
