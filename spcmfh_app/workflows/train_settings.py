"""What a training run is asked for. Light to import, unlike the training itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from spcmfh_app.encoders.registry import EncoderNames

PAPER_DEFAULTS = {"alpha": 100.0, "beta": 1.0, "mu": 100.0, "gamma": 0.01, "n_neighbors": 5, "max_iter": 100}
SEPARATE_BITS = 256


@dataclass(frozen=True)
class TrainSettings:
    bits: int | None = None  # by default, what suits the encoders
    preset: str = "auto"
    seed: int = 0
    encoders: EncoderNames = field(default_factory=EncoderNames)
    paper_parameters: Mapping[str, Any] = field(default_factory=dict)  # arguments of `SPCMFH`
    tune: bool = True  # or else the first guesses train, without trials
