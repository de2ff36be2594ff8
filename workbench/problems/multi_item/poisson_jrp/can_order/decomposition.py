"""The decomposition of Silver (1974) and of Federgruen, Groenevelt and Tijms (1984).

Each item takes the orders that the others set off for a Poisson stream of rate μ, and chooses its best (s, c, S) for
that. The rates are updated until no item changes. Real orders come more evenly, so its own estimate is too high.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.core.jit.compiled import compiled, jitable
from workbench.problems.multi_item.poisson_jrp.can_order.shelves import Shelves

MOST_SWEEPS = 100


class Decomposed(NamedTuple):
    reorder_points: np.ndarray
    can_order_points: np.ndarray
    up_to: np.ndarray
    estimate: float


def decompose(shelves: Shelves) -> Decomposed:
    count = len(shelves.places)
    columns, (triggers, costs) = np.zeros((3, count), dtype=np.int64), np.zeros((2, count))
    _sweep(shelves, columns, triggers, costs)
    low, can_order, up_to = shelves.cheapest + shelves.most - columns
    return Decomposed(low, can_order, up_to, float(costs.sum()) + shelves.unstocked)


@compiled
def _sweep(shelves: Shelves, columns: np.ndarray, triggers: np.ndarray, costs: np.ndarray) -> None:
    """Levels are columns of the table of g, so a lower level is a later column."""
    for _ in range(MOST_SWEEPS):
        settled = True
        for item in range(len(costs)):
            others = 0.0
            for other in range(len(costs)):
                others += triggers[other] * (other != item)
            middle = shelves.most[item]
            levels = middle + 1, middle + 1, middle
            cost, trigger = _cycle(shelves, item, others, levels)
            while True:
                trial = _to_beat(shelves, item, others, cost)
                trial_cost, trial_trigger = _cycle(shelves, item, others, trial)
                if not trial_cost < cost * (1 - 1e-13):
                    break
                levels, cost, trigger = trial, trial_cost, trial_trigger
            settled &= abs(trigger - triggers[item]) <= 1e-10 * trigger
            columns[0, item], columns[1, item], columns[2, item] = levels
            costs[item], triggers[item] = cost, trigger
        if settled:
            break


@jitable
def _cycle(shelves: Shelves, item: int, others: float, levels: tuple[int, int, int]) -> tuple[float, float]:
    """The cost per time unit, and the rate at which the item sets off orders."""
    low, can_order, up_to = levels
    rate, cost, time, reach = shelves.demand[item], shelves.order[item], 0.0, 1.0
    for column in range(up_to, low):
        leaving = rate + others * (column >= can_order)
        cost, time = cost + reach * shelves.costs[item, column] / leaving, time + reach / leaving
        reach *= rate / leaving
    return (cost + reach * shelves.major) / time, reach / time


@jitable
def _to_beat(shelves: Shelves, item: int, others: float, aim: float) -> tuple[int, int, int]:
    """The levels with the least cost less aim × time over a cycle. `ahead` is that from a level on, but for a."""
    rate, ahead, least = shelves.demand[item], shelves.major, math.inf
    low = can_order = 2 * shelves.most[item]
    best = low, low, low - 1
    for column in range(low - 1, -1, -1):
        ahead += (shelves.costs[item, column] - aim) / rate
        if ahead < least:
            least, best = ahead, (low, can_order, column)
        if ahead > 0 and can_order == column + 1:  # joining an order pays
            ahead, can_order = ahead * rate / (rate + others), column
            if ahead >= shelves.major and low == column + 1:  # and so does setting one off
                ahead, low = shelves.major, column
    return best
