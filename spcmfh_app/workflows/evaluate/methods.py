"""The methods that can be compared, and what each of them tunes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from spcmfh_app.errors import InputError
from spcmfh_app.hashing.auto import AutoSPCMFH
from spcmfh_app.hashing.base import Hasher
from spcmfh_app.hashing.baselines import CCA3V, CCAITQ, CMFH, IMH
from spcmfh_app.hashing.rotated import RotatedSPCMFH
from spcmfh_app.hashing.spcmfh import SPCMFH
from spcmfh_app.hashing.tuned import TunedSPCMFH
from spcmfh_app.sources.features import Dataset

Grid = Mapping[str, Sequence[float]]

_CCA_GRID = {"regularization": (1e-4, 1e-2, 0.1, 1.0, 10.0), "power": (0.0, 0.5, 1.0, 2.0, 4.0)}
_KERNEL_RIDGES = (0.3, 1.0)
_FIXED_BY_SETTINGS = ("n_bits", "random_state")


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    summary: str
    create: Callable[..., Hasher]
    supervised: bool = False
    # A neighbour graph over a picture's five pairs would only link the picture to itself.
    one_row_per_item: bool = False
    takes_groups: bool = False
    grid: Grid = field(default_factory=dict)
    embedding_grid: Grid = field(default_factory=dict)  # tuned as well for neural features
    # Whether the labels of held-back training items judge the trials. They are never trained on for that.
    tunes_on_labels: bool = True

    def parameter_names(self) -> set[str]:
        return set(self.create().get_params(deep=False)) - set(_FIXED_BY_SETTINGS)

    def given(self, parameters: Mapping[str, object]) -> dict[str, Any]:
        """The user's values that apply here. `method.name` wins over a plain `name`."""
        names = sorted(self.parameter_names())
        shared = {name: parameters[name] for name in names if name in parameters}
        return shared | {
            name: parameters[key] for name in names if (key := f"{self.name}.{name}") in parameters
        }

    def build(self, n_bits: int, seed: int, neural: bool, values: Mapping[str, object]) -> Hasher:
        hasher = self.create(n_bits, random_state=seed)
        if neural and "unit_length" in hasher.get_params(deep=False):
            hasher.set_params(unit_length=True)
        return hasher.set_params(**values)


METHODS = {
    method.name: method
    for method in (
        Method(
            "paper", "SPCMFH", "The paper's method with its own parameters", SPCMFH, one_row_per_item=True
        ),
        Method(
            "kernel",
            "SPCMFH kernel",
            "The paper's factorisation with RBF hash functions and an ITQ rotation",
            partial(RotatedSPCMFH, kernel="rbf"),
            one_row_per_item=True,
            grid={"alpha": (10.0, 30.0, 100.0), "ridge": _KERNEL_RIDGES},
            tunes_on_labels=False,
        ),
        Method(
            "supervised",
            "SPCMFH supervised",
            "The paper's method with its graphs built from the labels",
            SPCMFH,
            supervised=True,
            one_row_per_item=True,
        ),
        Method(
            "supervised-kernel",
            "SPCMFH supervised kernel",
            "The kernel method with its graphs built from the labels",
            partial(RotatedSPCMFH, kernel="rbf"),
            supervised=True,
            one_row_per_item=True,
            grid={"alpha": (30.0, 100.0, 300.0), "ridge": _KERNEL_RIDGES},
        ),
        Method(
            "tuned",
            "SPCMFH tuned",
            "The paper's objective, with its scaling, sizes, weights and kernels chosen on held-back items",
            TunedSPCMFH,
            one_row_per_item=True,
        ),
        Method("auto", "SPCMFH auto", "What a collection trains by default", AutoSPCMFH, takes_groups=True),
        Method(
            "cmfh",
            "CMFH",
            "Collective matrix factorisation hashing, with its authors' parameters",
            CMFH,
            one_row_per_item=True,
            embedding_grid={"mu": (0.1, 1.0, 10.0, 100.0), "gamma": (0.01, 0.1, 1.0, 10.0)},
        ),
        Method(
            "imh",
            "IMH",
            "Inter-media hashing",
            IMH,
            one_row_per_item=True,
            grid={"smoothness": (0.01, 0.1, 1.0, 10.0, 100.0), "ridge": (0.01, 1.0, 100.0, 10_000.0)},
        ),
        Method(
            "cca-itq", "CCA-ITQ", "Canonical correlation, then iterative quantisation", CCAITQ, grid=_CCA_GRID
        ),
        Method(
            "cca-3v",
            "CCA-3V",
            "CCA-ITQ with the labels as a third view",
            CCA3V,
            supervised=True,
            grid=_CCA_GRID,
        ),
    )
}


def default_methods(dataset: Dataset) -> list[str]:
    """Those of the paper's tables that can train on the data, and `auto` for what a collection holds."""
    names = ["paper", *(["auto"] if dataset.neural else []), "cmfh", "imh", "cca-itq", "cca-3v"]
    return [name for name in names if dataset.labels is not None or not METHODS[name].supervised]


def check_methods(names: Sequence[str], parameters: Mapping[str, object], dataset: Dataset) -> None:
    for name in names:
        if name not in METHODS:
            raise InputError(f"There is no method '{name}'. Choose from {', '.join(METHODS)}.")
        if METHODS[name].supervised and dataset.labels is None:
            raise InputError(f"{name} is supervised, but {dataset.name} has no labels.")
    for key in parameters:
        owner, _, parameter = key.rpartition(".")
        if owner and owner not in names:
            raise InputError(f"{key} is set, but {owner} is not among the chosen methods.")
        owners = [owner] if owner else names
        known = {known for name in owners for known in METHODS[name].parameter_names()}
        if parameter not in known:
            raise InputError(
                f"'{parameter}' is not a parameter of {' or '.join(owners)}. "
                f"These are: {', '.join(sorted(known))}."
            )
