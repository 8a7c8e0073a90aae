"""Correct what the names suggest by what the arrays are: class names, labels twice over, raw material."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from spcmfh_app.sources.features.arrays import TEXT, StoredArray
from spcmfh_app.sources.features.labels import classes_in
from spcmfh_app.sources.features.naming import (
    content_named_in,
    guess_roles,
    indices_named_in,
    name_less_split,
)
from spcmfh_app.sources.features.roles import GROUPS, INDICES, LABELS, Role

# Larger matrices are not read to see whether they repeat the labels.
_WIDEST_LABELS = 1000
_MOST_COMPARED_VALUES = 20_000_000


@dataclass
class Recognition:
    roles: dict[str, Role]
    left_out: dict[str, str] = field(default_factory=dict)  # what each such array is, by its name

    def leave_out(self, array: StoredArray, reason: str) -> None:
        self.roles.pop(array.name, None)
        self.left_out[array.name] = reason


def recognise(arrays: Sequence[StoredArray]) -> Recognition:
    """The roles may still be incomplete, or contradict each other."""
    found = Recognition(guess_roles(arrays))
    counts = _item_counts(arrays, found.roles)
    _leave_out_legends(arrays, found, counts)
    for split, n_items in counts.items():
        _leave_out_copies(arrays, found, split, n_items)
    for array in arrays:
        if kind := raw_material(array):
            found.leave_out(array, kind)
    if list(counts) == ["all"]:
        _find_indices(arrays, found)
    return found


def raw_material(array: StoredArray) -> str | None:
    """What the array holds, if that is something to extract features from."""
    if len(array.shape) > 2 and array.size:
        return f"has {len(array.shape)} dimensions ({array.extent}), as raw pixels or sequences do"
    if array.dtype == TEXT and array.size > 1 and content_named_in(array.name) in ("image", "text"):
        return "holds words or file names"
    return None


def _item_counts(arrays: Sequence[StoredArray], roles: dict[str, Role]) -> dict[str, int]:
    """For each split with a modality, the length that most of its arrays share."""
    counts = {}
    for split in dict.fromkeys(role.split for role in roles.values() if role.is_modality):
        members = [array for array in arrays if array.name in roles and roles[array.name].split == split]
        views = [array for array in members if roles[array.name].is_modality]
        votes = Counter(n for array in [*views, *views, *members] for n in dict.fromkeys(array.shape))
        counts[split] = max((n for array in views for n in array.shape), key=votes.__getitem__)
    return counts


def _leave_out_legends(arrays: Sequence[StoredArray], found: Recognition, counts: dict[str, int]) -> None:
    """Such as class names. A misfit that has no rival stays, so that its missing rows are reported."""
    named = [(array, found.roles[array.name]) for array in arrays if array.name in found.roles]
    served = {role.content for array, role in named if counts.get(role.split) in array.shape}
    filled = {role for array, role in named if counts.get(role.split) in array.shape}
    for array, role in named:
        if not counts or counts.get(role.split) in array.shape:
            continue
        has_rival = role in filled or (role.split == "all" and "all" not in counts and role.content in served)
        is_list = (
            array.dtype == TEXT and len(np.unique(array.read())) == array.size < max(counts.values()) / 2
        )
        if has_rival or is_list:
            found.leave_out(array, f"has no entry for each item ({array.extent})")


def _leave_out_copies(arrays: Sequence[StoredArray], found: Recognition, split: str, n_items: int) -> None:
    """Labels are often stored twice. A one-hot copy that passed for a modality would flatter any method."""
    for content in (LABELS, GROUPS):
        role = Role(content, split)
        holders = [array for array in arrays if found.roles.get(array.name) == role]
        if not holders:
            continue
        # Every split must settle on the same form.
        kept = min(holders, key=lambda a: (a.is_matrix, a.dtype == TEXT, name_less_split(a.name)))
        others = [
            array
            for array in arrays
            if array is not kept
            and (array in holders or (content == LABELS and _may_repeat_labels(array, found, split, n_items)))
        ]
        classes = classes_in(kept, n_items) if others else None
        for array in others:
            if classes is not None and classes_in(array, n_items) == classes:
                found.leave_out(array, f"repeats the {content} in {kept.name}")


def _may_repeat_labels(array: StoredArray, found: Recognition, split: str, n_items: int) -> bool:
    if not array.is_matrix or array.size > min(n_items * _WIDEST_LABELS, _MOST_COMPARED_VALUES):
        return False
    role = found.roles.get(array.name)
    if role is None:
        return True
    # One of only two modalities is meant as one, as where the tags are the labels.
    rivals = {own.content for own in found.roles.values() if own.is_modality and own.split == split}
    return role.is_modality and role.split == split and len(rivals) > 2


def _find_indices(arrays: Sequence[StoredArray], found: Recognition) -> None:
    for array in arrays:
        is_free = array.name not in found.roles and array.dtype not in (TEXT, "object")
        if is_free and array.is_vector and array.size > 1 and (split := indices_named_in(array.name)):
            if Role(INDICES, split) in found.roles.values():
                found.leave_out(array, f"is a second list of {split} rows")
            else:
                found.roles[array.name] = Role(INDICES, split)
