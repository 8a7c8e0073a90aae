"""Check an assignment against the shapes alone, and find which way each array lies."""

from collections.abc import Mapping
from dataclasses import dataclass

from spcmfh_app.errors import InputError
from spcmfh_app.sources.features.arrays import TEXT, StoredArray
from spcmfh_app.sources.features.roles import GROUPS, INDICES, Assignment, Role, modalities_of


@dataclass(frozen=True)
class Part:
    """One array in its role."""

    array: StoredArray
    role: Role
    transposed: bool

    @property
    def n_items(self) -> int:
        return self.array.shape[self.transposed]

    @property
    def width(self) -> int:
        return self.array.size // self.n_items


# By split, then by content.
Layout = dict[str, dict[str, Part]]


def lay_out(arrays: Mapping[str, StoredArray], assignment: Assignment, source: str) -> Layout:
    by_split: dict[str, dict[str, tuple[StoredArray, Role]]] = {}
    for name, role in assignment.items():
        if name not in arrays:
            raise InputError(f"{source} has no array named {name}. It has {', '.join(arrays)}.")
        _check_fit(arrays[name], role)
        members = by_split.setdefault(role.split, {})
        if role.content in members:
            rival = members[role.content][0]
            raise InputError(f"Both {rival.title} and {arrays[name].title} have the role {role}.")
        members[role.content] = arrays[name], role

    # Row numbers point into the whole set, and have no entry per item.
    listed = [members.pop(INDICES)[0] for members in by_split.values() if INDICES in members]
    by_split = {split: members for split, members in by_split.items() if members}
    if listed and set(by_split) - {"all"}:
        raise InputError(f"{listed[0].title} holds row numbers, but the other arrays are split already.")

    if len(modalities := modalities_of(assignment)) < 2:
        found = f"only {modalities[0]}" if modalities else "none"
        raise InputError(f"Two or more modalities are needed, and {found} was found in {source}.")
    if "all" in by_split and len(by_split) > 1:
        whole, _ = next(iter(by_split["all"].values()))
        raise InputError(f"{whole.title} needs a split, as the other arrays have: train, query or database.")
    for split, members in by_split.items():
        for role in assignment.values():
            if role.content not in (*members, INDICES):
                raise InputError(f"{source} has {role} but no {role.content}:{split}.")

    # The largest split is the least ambiguous, and tells the others how wide each array is.
    largest = max(by_split, key=lambda split: sum(array.size for array, _ in by_split[split].values()))
    model = _orient_by_count(list(by_split[largest].values()))
    layout = {
        split: {content: _orient_like(model[content], *member) for content, member in members.items()}
        for split, members in by_split.items()
    }
    for parts in layout.values():
        _check_pairing(list(parts.values()))
    return layout


def _check_fit(array: StoredArray, role: Role) -> None:
    if array.dtype == "object":
        array.read()  # raises the reader's own reason
    if len(array.shape) not in (1, 2) or not array.size:
        raise InputError(f"{array.title} has the shape {array.shape}, but {role.content} needs a matrix.")
    if role.is_modality and array.dtype == TEXT:
        raise InputError(f"{array.title} holds text, but the features of {role.content} must be numbers.")
    if role.content == GROUPS and not array.is_vector:
        raise InputError(f"{array.title} has the shape {array.shape}, but groups are one id per row.")
    if role.content == INDICES and (not array.is_vector or array.dtype == TEXT):
        raise InputError(f"{array.title} is not a list of row numbers.")
    if role.content == INDICES and role.split == "all":
        raise InputError(f"Say whose row numbers {array.title} holds: train, query or database.")


def _ways(array: StoredArray, role: Role) -> list[Part]:
    """The readings that remain open, the likelier first."""
    if len(array.shape) == 1:
        options = [False]
    elif role.samples_in:
        options = [role.samples_in == "columns"]
    else:
        options = [False, True]
    return [Part(array, role, transposed) for transposed in options]


def _orient_by_count(members: list[tuple[StoredArray, Role]]) -> dict[str, Part]:
    """Find the number of items that all arrays share."""
    ways = [_ways(*member) for member in members]
    for count in [part.n_items for part in ways[0]]:
        fitting = [next((part for part in parts if part.n_items == count), None) for parts in ways]
        parts = [part for part in fitting if part]
        # 100 × 20 beside 99 × 20 is a missing row, not 20 items in columns.
        accidental = all(
            part.transposed and part.width > count and not part.role.samples_in for part in parts
        )
        if len(parts) == len(members) and count > 1 and not accidental:
            return {part.role.content: part for part in parts}
    # Nothing fits. Read each the likeliest way, so that the message names the right counts.
    likeliest = [parts[-1] if parts[0].n_items == 1 else parts[0] for parts in ways]
    return {part.role.content: part for part in likeliest}


def _orient_like(model: Part, array: StoredArray, role: Role) -> Part:
    fitting = [part for part in _ways(array, role) if part.width == model.width]
    if not fitting:
        raise InputError(
            f"{array.title} has the shape {array.shape}, "
            f"but {model.array.title} has {model.width} values per item."
        )
    return min(fitting, key=lambda part: part.transposed != model.transposed)


def _check_pairing(parts: list[Part]) -> None:
    first = parts[0]
    for part in parts:
        if part.n_items != first.n_items:
            raise InputError(
                f"{part.array.title} has {part.n_items} rows and {first.array.title} has {first.n_items}: "
                f"row {min(part.n_items, first.n_items)} (counting from 0) has no partner."
            )
    named = [(part.array.title, part.array.row_ids) for part in parts if part.array.row_ids]
    for title, ids in named:
        if ids != named[0][1] and sorted(ids) == sorted(named[0][1]):
            raise InputError(f"{title} and {named[0][0]} list the same ids in different orders: sort both.")
