"""The structure of a collection's pictures, captioned or not: how they spread, and which are neighbours."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spcmfh_app.hashing.auto.space import Space
from spcmfh_app.hashing.functions import unit_rows
from spcmfh_app.hashing.neighbors import exact_neighbors
from spcmfh_app.jobs import Job

SAMPLED_PICTURES = 5000
# A variance, as a share of the total. Whitening lifts no direction that is much weaker than this.
RIDGE = 0.003
_NEIGHBOURS = 10
_GRAPH_AXES = 256
_SAME_PICTURE = 0.9999


@dataclass(frozen=True, eq=False)
class Crowd:
    rows: np.ndarray
    space: Space
    coordinates: np.ndarray
    job: Job

    @classmethod
    def of(cls, rows: np.ndarray, job: Job) -> "Crowd":
        space = Space.of(rows, np.random.default_rng(0), job)
        return cls(rows, space, space.coordinates(rows, job), job)

    def whitened(self, coordinates: np.ndarray, ridge: float = RIDGE) -> np.ndarray:
        width = coordinates.shape[1]
        return unit_rows(coordinates / np.sqrt(self.space.variances[:width] + ridge).astype(np.float32))

    @cached_property
    def _places(self) -> np.ndarray:
        return self.whitened(self.coordinates[:, :_GRAPH_AXES])

    @property
    def _n_neighbours(self) -> int:
        # In a small collection, the tenth nearest picture shows something else.
        return min(_NEIGHBOURS, len(self.rows) // 30)

    @cached_property
    def _neighbours(self) -> np.ndarray:
        return exact_neighbors(self._places, self._n_neighbours, self.job)

    def around(self, values: np.ndarray) -> np.ndarray:
        """For each picture, the mean of its neighbours' rows of `values`."""
        if not self._n_neighbours:
            return values
        return np.asarray(sum(values[column] for column in self._neighbours.T)) / self._n_neighbours

    def drawn_to_neighbours(self, rows: np.ndarray, pull: float) -> np.ndarray:
        """Pictures mixed with their neighbours, which keeps what they share and blurs what is accident."""
        count = self._n_neighbours
        if not (count and pull):
            return rows
        closeness = self.whitened(self.space.coordinates(rows, self.job)[:, :_GRAPH_AXES]) @ self._places.T
        closeness[closeness > _SAME_PICTURE] = -1
        nearest = np.argpartition(closeness, -count, axis=1)[:, -count:]
        around = sum(self.rows[column].astype(np.float32) for column in nearest.T) / count
        return (rows + pull * around) / (1 + pull)
