"""Measures of a set of points, each a row of costs that are all to be minimised."""

from typing import Any

import numpy as np

from workbench.core.jit.clock import not_timed

_MOST_POINTS = {5: 200, 6: 120, 7: 70, 8: 45, 9: 30}
_MOST_POINTS_BEYOND = 20
_THINNING_STEPS = 50  # the crowding is worked out afresh after each such share of the excess is dropped


def moocore() -> Any:
    """The library of measures for fronts, which is imported only when it is needed."""
    with not_timed():
        import moocore
    return moocore


def hypervolume(points: np.ndarray, reference: np.ndarray) -> float:
    return float(moocore().hypervolume(points, reference)) if len(points) else 0.0


def undominated(points: np.ndarray) -> np.ndarray:
    """The numbers of the points that no other dominates. Of equal points, the first is kept."""
    return np.flatnonzero(moocore().is_nondominated(points))


def most_measurable(objectives: int) -> int | None:
    """How many points a front may have, if their number matters: the time for a hypervolume grows as a power of it."""
    return None if objectives < min(_MOST_POINTS) else _MOST_POINTS.get(objectives, _MOST_POINTS_BEYOND)


def crowding(points: np.ndarray) -> np.ndarray:
    """Deb and others' (2002) distance: the sides of the box between a point's neighbours, or infinity at an end."""
    distances = np.zeros(len(points))
    for values in points.T:
        order = np.argsort(values, kind="stable")
        distances[order[1:-1]] += (values[order[2:]] - values[order[:-2]]) / (np.ptp(values) or 1)
        distances[order[[0, -1]]] = np.inf
    return distances


def thinned(points: np.ndarray, most: int | None) -> np.ndarray:
    """The numbers of the undominated points. If there are too many, the most crowded are left out."""
    kept = undominated(points)
    most = min(filter(None, (most, most_measurable(points.shape[1]))), default=len(kept))
    while len(kept) > most:
        dropped = 1 + (len(kept) - most) // _THINNING_STEPS
        kept = np.delete(kept, np.argsort(crowding(points[kept]), kind="stable")[:dropped])
    return kept
