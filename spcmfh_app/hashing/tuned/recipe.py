"""The settings of one training run, the first guess at them, and the values that are tried."""

from dataclasses import dataclass

from spcmfh_app.hashing.tuned.space import LINEAR

ALL = "all"  # as a latent size: one direction for each bit

PER_VIEW = ("scaling", "kernel_width", "ridge")
# Each in order, as the search walks from a value to its neighbours.
LADDERS: dict[str, tuple] = {
    "latent_size": (3, 5, 8, 12, 20, 32, 64, 128, ALL),
    "alpha": (0.0, 0.3, 2.0, 6.0, 20.0),
    "beta": (0.0, 0.1, 0.3, 1.0, 3.0),
    "n_components": (12, 40, 128, 256),
    "whitening": (0.0, 0.25, 0.6, 1.0),
    "mu": (0.01, 0.1, 1.0, 10.0),
    "gamma": (0.02, 0.1, 0.5),
    "kernel_width": (0.12, 0.25, 0.5, 1.0, 3.0, LINEAR),
    "ridge": (0.03, 0.2, 1.0, 5.0),
}
# A second start, since these gain only together: many directions, of which γ shrinks the weak ones.
SHRUNK = {"n_components": 256, "latent_size": 20, "beta": 0.1, "mu": 0.01, "gamma": 0.5}


@dataclass(frozen=True)
class Recipe:
    scaling: tuple[str, ...]
    kernel_width: tuple[float, ...]
    ridge: tuple[float, ...]
    n_components: int = 128
    whitening: float = 0.25
    latent_size: int | str = 12
    alpha: float = 2.0
    beta: float = 0.3
    mu: float = 0.1
    gamma: float = 0.1

    def directions(self, n_bits: int) -> int:
        return n_bits if isinstance(self.latent_size, str) else min(self.latent_size, n_bits)


def first_guess(scalings: tuple[str, ...], *, by_class: bool) -> Recipe:
    """Classes want a few smooth directions. Finding an item's own partner wants every one there is."""
    widths, ridges = (0.5,) * len(scalings), (0.2,) * len(scalings)
    if by_class:
        return Recipe(scalings, widths, ridges)
    return Recipe(scalings, widths, ridges, whitening=0.6, latent_size=ALL, alpha=0.3, beta=0.1)
