"""A split that is given as lists of row numbers, or as masks."""

from collections.abc import Mapping

import numpy as np

from spcmfh_app.errors import InputError
from spcmfh_app.hashing.validation import dense
from spcmfh_app.sources.features.arrays import StoredArray
from spcmfh_app.sources.features.dataset import Split


def split_from_indices(lists: Mapping[str, StoredArray], n_items: int) -> tuple[Split, list[str]]:
    """From an array for each part that the file names; the other rows fill in. Also says how it read them."""
    values = {part: dense(array.read()).ravel() for part, array in lists.items()}
    rows = {part: np.flatnonzero(marks) for part, marks in values.items() if _is_mask(marks, n_items)}
    numbered = [part for part in lists if part not in rows]
    notes = []
    if numbered:
        first = _first_number([values[part] for part in numbered], n_items, lists[numbered[0]])
        rows |= {part: _rows(lists[part], values[part], first, n_items) for part in numbered}
        names = " and ".join(lists[part].name for part in numbered)
        notes.append(f"The file's own split is the row numbers in {names}, counted from {first}.")

    everything = np.arange(n_items)
    query = rows.get("query", np.setdiff1d(everything, np.concatenate(list(rows.values()))))
    others = np.setdiff1d(everything, query)
    database = rows.get("database", rows.get("train", others))
    train = rows.get("train", np.setdiff1d(database, query))
    title = next(iter(lists.values())).title
    if not len(query) or not len(train) or not len(database):
        raise InputError(f"{title} leaves no rows for {'training' if len(query) else 'the queries'}.")
    if n_shared := len(np.intersect1d(train, query)):
        raise InputError(
            f"{lists['train'].title} and {lists['query'].title} share {n_shared:,} rows: "
            "queries must not be trained on."
        )
    return Split(train, query, database), notes


def _is_mask(values: np.ndarray, n_items: int) -> bool:
    return len(values) == n_items and bool(np.isin(values, (0, 1)).all())


def _first_number(lists: list[np.ndarray], n_items: int, array: StoredArray) -> int:
    """Where neither end of the range occurs, the format decides: MATLAB counts from 1."""
    numbers = np.concatenate(lists)
    if numbers.min() == 0:
        return 0
    return int(numbers.max() == n_items or array.file.suffix.lower() == ".mat")


def _rows(array: StoredArray, numbers: np.ndarray, first: int, n_items: int) -> np.ndarray:
    fitting = np.isin(numbers, np.arange(first, first + n_items))
    if not fitting.all():
        raise InputError(
            f"{array.title} holds {numbers[~fitting][0]:g}, "
            f"which is not a row number from {first} to {first + n_items - 1}."
        )
    return np.unique(numbers.astype(np.intp)) - first
