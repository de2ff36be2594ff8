"""The limits on a plan: `min_order`, `cycle_step` and `resource_limit`."""

import math
from collections.abc import Callable

import numpy as np

from workbench.problems.multi_item.jrp.cost import SLACK, Costs, item_costs, own_intervals

TOLERANCE = 1e-9
"""Relative, in checking a solution."""


def priced(costs: Costs, price: float) -> Costs:
    """The problem without its resource limit, in which a unit of the resource costs `price` instead."""
    limited = bool(costs.step or costs.least.any())
    return costs._replace(holding=costs.holding + 2 * price * costs.use, capacity=math.inf, limited=limited)


def unlimited(costs: Costs) -> Costs:
    return costs._replace(least=np.zeros_like(costs.least), capacity=math.inf, step=0.0, limited=False)


def fewest_multiples(costs: Costs, cycle: float) -> np.ndarray:
    """Those that just fill every `min_order`."""
    return np.maximum(1, np.ceil(costs.least / cycle * (1 - SLACK)))


def least_use(costs: Costs) -> float:
    """No plan uses less of the resource."""
    return float(costs.use @ (costs.step * fewest_multiples(costs, costs.step) if costs.step else costs.least))


def fitting_price(costs: Costs, intervals: Callable[[Costs], np.ndarray]) -> float:
    """The least price at which the intervals that the priced problem gets fit the resource limit."""

    def fits(price: float) -> bool:
        return bool(costs.use @ intervals(priced(costs, price)) <= costs.capacity * (1 + SLACK))

    if math.isinf(costs.capacity) or fits(0.0):
        return 0.0
    low, high = 0.0, float(costs.holding.sum() / costs.use.sum())
    while not fits(high):
        low, high = high, 4 * high
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (low, middle) if fits(middle) else (middle, high)
    return high


def separate_intervals(costs: Costs) -> np.ndarray:
    """Each item on orders of its own, within the limits."""

    def alone(costs: Costs) -> np.ndarray:
        paying = costs._replace(order=costs.order + costs.major)
        free, step = np.maximum(own_intervals(costs, paying.order), costs.least), costs.step
        if not step:
            return free
        below = step * np.maximum(np.floor(free / step), fewest_multiples(costs, step))
        return np.where(item_costs(paying, below) <= item_costs(paying, below + step), below, below + step)

    return alone(priced(costs, fitting_price(costs, alone)))


def within_limits(costs: Costs, cycles: np.ndarray, intervals: np.ndarray) -> bool:
    """`cycles` are the times between orders: the base cycle, or each item's own."""
    steps = cycles / costs.step if costs.step else np.ones(1)
    return bool(
        (intervals >= costs.least * (1 - TOLERANCE)).all()
        and costs.use @ intervals <= costs.capacity * (1 + TOLERANCE)
        and (np.abs(steps - np.rint(steps)) <= TOLERANCE * steps).all()
    )
