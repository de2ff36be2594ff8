"""Plans in which each order covers whole periods, up to the next set-up. An optimal plan is among them."""

import itertools
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from workbench.core.jit.compiled import jitable
from workbench.core.model.problem import Solution


class Lots(NamedTuple):
    """Running sums, from which any lot is priced in O(1). H_t is the cost of holding a unit from period 0 to t."""

    demand: np.ndarray
    order: np.ndarray
    unit: np.ndarray  # the unit cost less H_t
    asked: np.ndarray  # Σ d before t
    busy: np.ndarray  # the periods with demand before t
    held: np.ndarray  # Σ d H before t


def lots_of(demand: np.ndarray, order: np.ndarray, holding: np.ndarray, unit: np.ndarray) -> Lots:
    def before(values: np.ndarray) -> np.ndarray:
        return np.append(0.0, np.cumsum(values))

    carry = before(holding)[:-1]
    return Lots(demand, order, unit - carry, before(demand), before(demand > 0), before(demand * carry))


@jitable
def lot_cost(lots: Lots, start: Any, stop: Any) -> Any:
    """Of an order in `start` for the periods before `stop`. With no demand in them there is no set-up."""
    fixed = lots.order[start] * (lots.busy[stop] > lots.busy[start])
    return fixed + lots.unit[start] * (lots.asked[stop] - lots.asked[start]) + (lots.held[stop] - lots.held[start])


def plan_of(lots: Lots, set_ups: Iterable[int]) -> Solution:
    orders = [0.0] * len(lots.demand)
    for start, stop in itertools.pairwise([*sorted(set_ups), len(orders)]):
        orders[start] = math.fsum(lots.demand[start:stop])
    return {"orders": orders}


def best_plan(lots: Lots) -> Solution:
    """Wagner and Whitin's recursion over the period of the last order."""
    periods = len(lots.demand)
    least, last = np.zeros(periods + 1), np.zeros(periods + 1, dtype=int)
    for stop in range(1, periods + 1):
        costs = least[:stop] + lot_cost(lots, slice(stop), stop)
        last[stop] = stop - 1 - costs[::-1].argmin()  # of equal plans, the one that orders later
        least[stop] = costs[last[stop]]
    set_ups = [int(last[periods])]
    while set_ups[-1]:
        set_ups.append(int(last[set_ups[-1]]))
    return plan_of(lots, set_ups)
