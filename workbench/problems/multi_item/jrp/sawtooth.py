"""A bound, for all base cycles at once, on the cost of the many items whose best interval is set by `min_order`.

Such an item takes the first multiple that reaches its least interval L, so its cost is a sawtooth in T. It lies above
g(L) by at least s (kT − L) − c T², where s is the slope of g at L and c = h z σ / (8 (L + t)^1.5). The sum Σ s k rises
with 1/T, by s wherever an item's multiple does. One pass over those places gives it on a fine grid of 1/T.
"""

from typing import NamedTuple

import numpy as np

from workbench.core.jit.compiled import compiled, jitable

PRECISION = 1e-3
"""The share of the sawtooth's mean height that the grid gives away."""
MOST_CELLS, MOST_TEETH = 8_000_000, 2e9
BLOCK = 32_768
"""The cells that are filled at a time, so that they stay in the processor's cache."""
FEWEST_ITEMS = 500
"""With fewer, it is quicker to take them one by one."""


class Sawtooth(NamedTuple):
    bounds: np.ndarray  # on the items' cost, for each cell of 1/T; empty if there is no table
    width: float  # of a cell


def sawtooth_of(columns: np.ndarray, shortest: float) -> Sawtooth:
    """For base cycles from `shortest` on. The rows of `columns` are a, h D, h z σ, t, L and g(L)."""
    order, holding, safety, lead, least, floors = columns[:, columns[4] > 0]
    slopes = (holding / 2 + safety / (2 * np.sqrt(least + lead)) - order / least**2).clip(min=0)
    if len(least) < FEWEST_ITEMS or least.sum() / shortest > MOST_TEETH or not slopes.any():
        return Sawtooth(np.zeros(0), 1.0)
    level, concavity = float(slopes @ least), float((safety / (8 * (least + lead) ** 1.5)).sum())
    width = max(PRECISION * float(slopes.sum()) / (2 * level), 1 / (shortest * MOST_CELLS))
    bounds = np.zeros(int(1 / (shortest * width)) + 2)
    _fill(bounds, width, slopes, least, level * (1 + 1e-10), concavity, float(columns[5].sum()) - 1e-11 * floors.sum())
    return Sawtooth(bounds, width)


@compiled
def _fill(
    bounds: np.ndarray,
    width: float,
    slopes: np.ndarray,
    least: np.ndarray,
    level: float,
    concavity: float,
    floor: float,
) -> None:
    for start in range(0, len(bounds) - 2, BLOCK):
        end = min(start + BLOCK, len(bounds) - 2)
        for item in range(len(least)):
            stride, slope = (1 + 1e-10) / (least[item] * width), slopes[item]  # a tooth counts from the cell after it
            for multiple in range(int(start / stride) + 1, int(end / stride) + 1):
                bounds[np.uint64(int(multiple * stride) + 1)] += slope
    for slope in slopes:
        bounds[0] += slope
    total = 0.0
    for cell in range(len(bounds)):
        total += bounds[cell]
        excess = total / ((cell + 1) * width) - level - concavity / (cell * width) ** 2 if cell else 0.0
        bounds[cell] = floor + max(excess, 0.0)


@jitable
def sawtooth_bounds(sawtooth: Sawtooth, low: float, high: float) -> tuple[float, float]:
    """On the span, and what splitting can make of that at `high`. It cannot part two neighbouring cells."""
    bounds, end = sawtooth.bounds, len(sawtooth.bounds) - 1
    first, last = min(int(1 / (high * sawtooth.width)), end), min(int(1 / (low * sawtooth.width)), end)
    least = bounds[first]
    for cell in range(first, last + 1):
        least = bounds[cell] if bounds[cell] < least else least
    return least, bounds[first] if last > first + 1 else least
