"""Moves for a simple problem that gives only a box: its vectors are searched as they stand."""

from collections.abc import Callable
from typing import Any

import numpy as np

from workbench.core.space.box import UnitCube, reflected

DECADES = 6
"""Steps range from an entry's whole span down to this many powers of ten below it, so that none needs tuning."""


class BoxMoves:
    """The `start`, `neighbour`, `crossover` and `cost` of points of the unit cube."""

    def __init__(self, cube: UnitCube, cost: Callable[[np.ndarray], float]) -> None:
        self.cube, self._cost = cube, cost
        self.violation_of: Any = None
        self._least = cube.least_steps

    def start(self, rng: np.random.Generator) -> np.ndarray:
        return rng.random(self.cube.size)

    def neighbour(self, shares: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Mostly along one axis, and otherwise in any direction."""
        length = 0.5 * 10 ** (-DECADES * rng.random() ** 2)
        if rng.random() < 0.25:
            shares += length * rng.standard_normal(len(shares)) / len(shares) ** 0.5
            return reflected(shares)
        at = rng.integers(len(shares))
        shares[at] = reflected(shares[at] + max(length, self._least[at]) * (1 if rng.random() < 0.5 else -1))
        return shares

    def crossover(self, first: np.ndarray, second: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Eshelman and Schaffer's (1993) blend: between the parents, or up to half their distance beyond."""
        return (first + rng.uniform(-0.5, 1.5, len(first)) * (second - first)).clip(0, 1)

    def cost(self, shares: Any) -> float:
        return self._cost(self.cube.vectors(shares))
