"""Open feature files, list their arrays, and suggest what each is for."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from spcmfh_app.errors import InputError
from spcmfh_app.jobs import Job
from spcmfh_app.sources.features.arrays import MAX_ARRAYS, TEXT, StoredArray, reading
from spcmfh_app.sources.features.assembly import assemble
from spcmfh_app.sources.features.dataset import Dataset
from spcmfh_app.sources.features.indices import split_from_indices
from spcmfh_app.sources.features.labels import some_of
from spcmfh_app.sources.features.layout import lay_out
from spcmfh_app.sources.features.naming import split_named_in
from spcmfh_app.sources.features.numpy_files import list_npy, list_npz
from spcmfh_app.sources.features.recognition import raw_material, recognise
from spcmfh_app.sources.features.roles import INDICES, LABELS, Assignment, Role, modalities_of
from spcmfh_app.sources.features.tables import list_table

_HDF5_SUFFIXES = (".mat", ".h5", ".hdf5")
_NUMPY_READERS = {".npz": list_npz, ".npy": list_npy}
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".list")
SUFFIXES = (*_HDF5_SUFFIXES, *_NUMPY_READERS, *_TABLE_SUFFIXES)

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_MATLAB_HEADER_BYTES = 512


class FeatureFiles:
    """The arrays of one or more files. Either `suggested` assigns them, or `doubt` says why not.

    `guessed` holds the roles that the names suggest even then, as a start for the user to correct.
    Where no assignment would help, `refusal` says so.
    """

    def __init__(self, arrays: Sequence[StoredArray], name: str) -> None:
        self.arrays = tuple(arrays)
        self.name = name
        self._by_name = {array.name: array for array in arrays}
        found = recognise(arrays)
        self.guessed: Assignment = found.roles
        self._left_out = found.left_out
        self.refusal = self._lacking_features()
        self.doubt: str | None = self.refusal or self.problem_with(self.guessed) or self._unexplained()
        self.suggested: Assignment | None = None if self.doubt else self.guessed

    def problem_with(self, assignment: Assignment) -> str | None:
        """Why the shapes rule the assignment out, if they do. Reads no data."""
        try:
            lay_out(self._by_name, assignment, self.name)
        except InputError as error:
            return str(error)
        return None

    def assign(self, choices: Iterable[str]) -> Assignment:
        """The guessed roles, changed by choices such as `feats=image:train` and `extra=ignore`."""
        chosen: dict[str, Role | None] = {}
        for choice in choices:
            name, _, role = (part.strip() for part in choice.rpartition("="))
            if name not in self._by_name:
                raise InputError(f"'{choice}' is not ARRAY=ROLE for one of {self.listing()}.")
            chosen[name] = None if role == "ignore" else Role.parse(role)
        taken = {(role.content, role.split) for role in chosen.values() if role}
        kept = {name: role for name, role in self.guessed.items() if (role.content, role.split) not in taken}
        return {name: role for name, role in {**kept, **chosen}.items() if role}

    def load(self, assignment: Assignment | None = None, job: Job | None = None) -> Dataset:
        """Read the assigned arrays, by default the suggested ones."""
        if assignment is None:
            if self.suggested is None:
                raise InputError(
                    self.refusal or f"{self.doubt} Assign the arrays yourself: {self.listing()}."
                )
            assignment = self.suggested
        layout = lay_out(self._by_name, assignment, self.name)
        try:
            dataset = assemble(layout, modalities_of(assignment), self.name, job or Job())
        except MemoryError as error:
            raise InputError(f"{self.name} does not fit in memory.") from error
        unused = [f"{name} {reason}" for name, reason in self._left_out.items() if name not in assignment]
        if unused:
            dataset.notes = [f"Left out: {some_of(unused)}.", *dataset.notes]
        lists = {
            role.split: self._by_name[name] for name, role in assignment.items() if role.content == INDICES
        }
        if lists:
            try:
                dataset.split, notes = split_from_indices(lists, len(dataset))
                dataset.notes = [*dataset.notes, *notes]
            except InputError as error:  # a random split does not need them
                dataset.split_fault = str(error)
                dataset.notes = [*dataset.notes, f"The file's own split cannot be used: {error}"]
        return dataset

    def _lacking_features(self) -> str | None:
        raw = [(array, kind) for array in self.arrays if (kind := raw_material(array))]
        spare = [a for a in self.arrays if a.is_matrix and a.name not in (*self.guessed, *self._left_out)]
        if not raw or len(modalities_of(self.guessed)) + len(spare) > 1:
            return None
        array, kind = max(raw, key=lambda entry: len(entry[0].shape))
        return (
            f"{array.title} {kind}, and a modality must be a matrix of features: extract one row of numbers "
            "for each item, or add the pictures to a collection and evaluate that."
        )

    def _unexplained(self) -> str | None:
        """An array with an entry per item and no role may be a modality, or the missing labels."""
        layout = lay_out(self._by_name, self.guessed, self.name)
        counts = {part.n_items for parts in layout.values() for part in parts.values()}
        has_labels = any(role.content == LABELS for role in self.guessed.values())
        for array in self.arrays:
            could_be_labels = not has_labels and array.is_vector and array.dtype != TEXT
            is_known = array.name in self.guessed or array.name in self._left_out
            is_spare = is_known or split_named_in(array.name) not in (None, *layout)
            if not is_spare and (array.is_matrix or could_be_labels) and counts & set(array.shape):
                return f"{array.title} has an entry for each item, but its name does not say what it holds."
        return None

    def listing(self) -> str:
        return ", ".join(f"{array.name} ({array.extent})" for array in self.arrays)


def open_feature_files(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]], job: Job | None = None
) -> FeatureFiles:
    """List the arrays of the files. A MATLAB file without labels takes them from lists beside it."""
    job = job or Job()
    given = [paths] if isinstance(paths, str | os.PathLike) else paths
    files = list(dict.fromkeys(Path(path) for path in given))
    if not files:
        raise InputError("Name at least one feature file.")
    arrays = _named_apart([array for path in files for array in _arrays_of(path, job)])
    if files[0].suffix.lower() == ".mat":
        arrays = _named_apart([*arrays, *_label_lists_beside(files[0], arrays, job)])
    name = files[0].name if len(files) == 1 else f"{files[0].name} (+{len(files) - 1} more)"
    return FeatureFiles(arrays, name)


def _arrays_of(path: Path, job: Job) -> list[StoredArray]:
    job.progress(f"Reading {path.name}")
    if path.is_dir():
        raise InputError(f"{path} is a folder: name the feature files in it.")
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path.name} is not a feature file. These are read: {', '.join(SUFFIXES)}.")
    with reading(path):
        if not path.stat().st_size:
            raise InputError(f"{path.name} is empty.")
        arrays = list(islice(_list(path, job), MAX_ARRAYS + 1))
    if len(arrays) > MAX_ARRAYS:
        raise InputError(f"{path.name} holds more than {MAX_ARRAYS} arrays: save one matrix per modality.")
    if not arrays:
        raise InputError(f"{path.name} holds no arrays.")
    return [array.squeezed() for array in arrays]


def _list(path: Path, job: Job) -> Iterator[StoredArray]:
    if path.suffix.lower() in _TABLE_SUFFIXES:
        return list_table(path, job)
    if path.suffix.lower() in _NUMPY_READERS:
        return _NUMPY_READERS[path.suffix.lower()](path)
    with path.open("rb") as file:
        start = file.read(2 * _MATLAB_HEADER_BYTES)
    # h5py and SciPy are slow to import, and each file needs only one of them.
    if start.startswith(_HDF5_SIGNATURE) or start.startswith(_HDF5_SIGNATURE, _MATLAB_HEADER_BYTES):
        from spcmfh_app.sources.features.hdf5 import list_hdf5

        return list_hdf5(path)
    from spcmfh_app.sources.features.matlab import list_matlab

    return list_matlab(path)


def _named_apart(arrays: list[StoredArray]) -> list[StoredArray]:
    """Where files share an array's name, put the file's name before it, or its folder's."""
    uses = Counter(array.name for array in arrays)
    renamed = []
    for array in arrays:
        owner = (
            array.file.absolute().parent.name if array.name.startswith(array.file.stem) else array.file.stem
        )
        renamed.append(replace(array, name=f"{owner}/{array.name}") if uses[array.name] > 1 else array)
    seen: dict[str, Path] = {}
    for array in renamed:
        if array.name in seen:
            raise InputError(f"{seen[array.name]} and {array.file} both hold {array.name}: rename one.")
        seen[array.name] = array.file
    return renamed


def _label_lists_beside(path: Path, arrays: list[StoredArray], job: Job) -> list[StoredArray]:
    """Lists that are named for a split of the file, and have a line for each of its items."""
    roles = recognise(arrays).roles
    if any(role.content == LABELS for role in roles.values()):
        return []
    counts = {(roles[array.name].split, n) for array in arrays if array.name in roles for n in array.shape}
    found = []
    with suppress(OSError):
        for other in sorted(path.parent.iterdir()):
            says_labels = "label" in other.stem.lower()
            split = split_named_in(other.stem) or ("all" if says_labels else None)
            is_list = other.suffix.lower() == ".list" or (says_labels and other.suffix.lower() == ".txt")
            if is_list and any(split == wanted for wanted, _ in counts):
                # A list that fits in name only is offered too, so that its fault is reported.
                found += [replace(array, is_label_list=True) for array in _arrays_of(other, job)]
    fitting = [array for array in found if (split_named_in(array.name) or "all", array.shape[0]) in counts]
    covered = {split_named_in(array.name) for array in fitting}
    return fitting + [array for array in found if fitting and split_named_in(array.name) not in covered]
