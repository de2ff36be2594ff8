"""Moves for a simple problem that gives only a box: its vectors are searched as they stand."""

import numpy as np

from workbench.core.space.box import UnitCube, reflected

DECADES = 6
"""Steps range from an entry's whole span down to this many powers of ten below it, so that none needs tuning."""
OBLIQUE_SHARE = 0.25
"""This share of the steps goes in any direction. The others go along one axis."""


class BoxMoves:
    """A space of points of the unit cube, with the methods `start`, `neighbour` and `crossover`."""

    def __init__(self, cube: UnitCube) -> None:
        self._cube = cube

    def start(self, rng: np.random.Generator) -> np.ndarray:
        return rng.random(self._cube.size)

    def neighbour(self, shares: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        length = 0.5 * 10 ** (-DECADES * rng.random() ** 2)
        if rng.random() < OBLIQUE_SHARE:
            shares += length * rng.standard_normal(len(shares)) / len(shares) ** 0.5
            return reflected(shares)
        axis = rng.integers(len(shares))
        direction = 1 if rng.random() < 0.5 else -1
        shares[axis] = reflected(shares[axis] + direction * max(length, self._cube.least_steps[axis]))
        return shares

    def crossover(self, first: np.ndarray, second: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Eshelman and Schaffer's (1993) blend lies between the parents, or up to half their distance beyond."""
        blend = first + rng.uniform(-0.5, 1.5, len(first)) * (second - first)
        return blend.clip(0, 1)
