"""Several costs as one: the weighted Chebyshev distance from an ideal point (Steuer and Choo, 1983)."""

import math
from typing import Any, NamedTuple, Self

import numpy as np

from workbench.core.evaluation.evaluators import Evaluator

AUGMENTATION = 1e-3
"""The weight of the plain sum, which keeps dominated solutions from being optimal."""


class Chebyshev(NamedTuple):
    """Unlike a weighted sum, it can be least in a dent of the front."""

    weights: np.ndarray
    ideal: np.ndarray
    ranges: np.ndarray

    @classmethod
    def over(cls, points: np.ndarray, weights: np.ndarray) -> Self:
        """The distance that is scaled to these points, which are rows of costs."""
        ranges = np.ptp(points, axis=0)
        return cls(weights, points.min(axis=0), np.where(ranges, ranges, 1.0))

    def distance(self, points: np.ndarray) -> Any:
        """The distance of one point, or of each row. One is added, as a search measures progress against the cost."""
        scaled = (points - self.ideal) / self.ranges
        farthest = (self.weights * scaled)[..., self.weights > 0].max(axis=-1)
        return 1 + farthest + AUGMENTATION * scaled.sum(axis=-1)


def scalarised(costs_of: Evaluator, aim: Chebyshev) -> Evaluator:
    def distance(x: Any) -> float:
        point = costs_of(x)
        return float(aim.distance(point)) if np.isfinite(point).all() else math.inf

    return distance
