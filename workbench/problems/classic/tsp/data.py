"""The problem's data, and the length of a tour."""

from functools import cached_property
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.problems.classic.orders import SQUARE, TABLE, Ordering
from workbench.problems.classic.tsp.distances import MATRIX, Map, Metric, distances, map_of
from workbench.problems.classic.tsp.links import Links, greedy_tour, links_of

NEAREST = 5


class TspData(Ordering):
    coordinates: Annotated[np.ndarray | None, TABLE] = Field(None, description="a row for each city, with 2 or 3")
    metric: Metric = Field("euclidean", description="between coordinates; all but the first round as TSPLIB does")
    distances: Annotated[np.ndarray | None, SQUARE] = Field(
        None, description="in the place of coordinates: from the row's city to the column's"
    )

    @model_validator(mode="after")
    def _has_one_map(self) -> Self:
        if (self.coordinates is None) == (self.distances is None):
            raise ValueError("give either coordinates or distances")
        if self.coordinates is not None and self.coordinates.shape[1] not in (2, 3):
            raise ValueError(f"coordinates must have 2 or 3 numbers for each city, not {self.coordinates.shape[1]}")
        return self

    @cached_property
    def cities(self) -> Map:
        if self.coordinates is not None:
            return map_of(self.coordinates, self.metric)
        return Map(MATRIX, np.asarray(self.distances))

    @property
    def size(self) -> int:
        return len(self.cities.table)

    @cached_property
    def symmetric(self) -> bool:
        return self.distances is None or np.array_equal(self.distances, self.distances.T)

    @cached_property
    def _links(self) -> dict[int, Links]:
        return {}

    def links(self, nearest: int) -> Links:
        if nearest not in self._links:
            self._links[nearest] = links_of(self.cities, nearest)
        return self._links[nearest]

    @cached_property
    def greedy_order(self) -> np.ndarray:
        return greedy_tour(self.cities, self.links(NEAREST), self.symmetric)

    def legs(self, order: np.ndarray) -> np.ndarray:
        return distances(self.cities, order, np.roll(order, -1))

    def cost_of(self, order: np.ndarray) -> float:
        return float(self.legs(order).sum())

    def features(self) -> dict[str, float]:
        return {"cities": self.size}
