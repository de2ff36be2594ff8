"""Where the optimal base cycle and multiples can lie."""

from typing import NamedTuple

import numpy as np

from workbench.problems.jrp.cost import Costs, item_costs, longest_cycle, own_intervals, total_cost


class Ideal(NamedTuple):
    """Each item at its own best interval u*, as if orders had no major cost."""

    intervals: np.ndarray
    costs: np.ndarray


class Box(NamedTuple):
    shortest: float
    longest: float
    most: np.ndarray  # the largest multiple of each item


def ideal(costs: Costs) -> Ideal:
    intervals = own_intervals(costs, costs.order)
    return Ideal(intervals, item_costs(costs, np.maximum(intervals, 1e-300)))


def proven_box(costs: Costs, alone: Ideal) -> Box:
    """A box that holds an optimum.

    Any plan costs at least A/T + Σ g_i(u*_i), so with a known cost U no optimal T lies below
    A / (U − Σ g_i(u*_i)); and for any T the best k_i is one of the integers around u*_i / T.
    """
    longest = longest_cycle(costs)
    if len(costs.order) == 1:
        return Box(min(longest, float(own_intervals(costs, costs.order + costs.major)[0])), longest, np.ones(1))
    floor = float(alone.costs.sum())
    known, cycle = np.inf, longest
    while costs.major / cycle < known - floor and cycle > 1e-9 * longest:
        known = min(known, total_cost(costs, cycle, np.maximum(1, np.rint(alone.intervals / cycle))))
        cycle /= 2
    shortest = costs.major / (known * (1 + 1e-14) - floor)
    return Box(min(shortest, longest), longest, np.maximum(1, np.ceil(alone.intervals / shortest)))


def published_box(costs: Costs, *, program: bool, widened: bool) -> Box:
    """The bounds of Hernández González (2010), which often cut off the optimum."""
    economic = np.sqrt(2 * costs.order / costs.holding)
    least = float(economic.min())
    most = np.floor(economic / least)
    if widened:
        return Box(least / 4, longest_cycle(costs), most + 1)
    return Box(least / 2, max(0.5, least / 2), most) if program else Box(least, longest_cycle(costs), most)
