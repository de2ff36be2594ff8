"""The cost of a can-order policy, from fresh samples.

The simulation leaps from order to order. Each item's time to its reorder point is gamma, the least of those times sets
off the order, and the other items' demands until then are binomial. Only the sizes of each item's orders are kept:
every demand stands for a mean time 1/λ at the position that it met, and g covers the lead time.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.core.jit.compiled import compiled
from workbench.problems.multi_item.poisson_jrp.can_order.shelves import MOST_DEPTH, position_rates
from workbench.problems.multi_item.poisson_jrp.data import PoissonData
from workbench.problems.multi_item.poisson_jrp.levels import Rates, TooManyLevels
from workbench.problems.multi_item.poisson_jrp.policy import Policy

SEED = 19880101
"""An objective must repeat. No search sees these samples."""
BATCHES = 30
STUDENT = 2.0452  # for 95%, with BATCHES − 1 degrees of freedom
DRAWS = 2_000_000  # orders × items
FEWEST_ORDERS = 1000  # in a batch


class Estimate(NamedTuple):
    rates: Rates
    orders: float  # per time unit
    margin: float  # the half width of the cost's 95% interval, by the jackknife over batches


def estimate(problem: PoissonData, policy: Policy) -> Estimate:
    items, places = problem.arrays, np.flatnonzero(policy.stocked)
    # The first row is of all batches, and each other leaves one out.
    rates, orders = np.zeros((4, 1 + BATCHES, len(items.demand))), np.zeros(1 + BATCHES)
    rates[3] = items.demand
    if len(places):
        depths, joins = (policy.up_to - [policy.reorder_points, policy.can_order_points])[:, places].astype(np.int64)
        with problem.naming_large_items():
            if depths.max() > MOST_DEPTH:
                raise TooManyLevels(places[depths.argmax()])
        length, rng = max(FEWEST_ORDERS, DRAWS // (BATCHES * len(places))), np.random.default_rng(SEED)
        sizes, demands = np.zeros((1 + BATCHES, len(places), depths.max() + 1), dtype=np.int32), np.zeros(1 + BATCHES)
        _leap(
            items.demand[places], depths, joins, rng.integers(joins), np.zeros(len(places)), length, rng, sizes, demands
        )
        orders = _left_out(np.full(BATCHES, length)) / _left_out(demands[1:]) * items.demand[places].sum()
        for row, item in enumerate(places.tolist()):
            counts = _left_out(sizes[1:, row, : depths[row] + 1])
            counts[:, joins[row]] += ~counts.any(axis=1)  # so slow an item is ordered as soon as it can be
            met = counts[:, :0:-1].cumsum(axis=1)[:, ::-1]
            at = position_rates(problem, item, policy.up_to[item] - np.arange(depths[row]))
            rates[:, :, item] = np.array(at) @ met.T / met.sum(axis=1)
            rates[0, :, item] = items.demand[item] * met[:, 0] / met.sum(axis=1)
    costs = problem.major_cost * orders + (items.order * rates[0] + sum(Rates(*rates).stock_costs(items))).sum(axis=1)
    return Estimate(Rates(*rates[:, 0]), float(orders[0]), STUDENT * math.sqrt((BATCHES - 1) * costs[1:].var()))


def _left_out(batches: np.ndarray) -> np.ndarray:
    total = batches.sum(axis=0, keepdims=True)
    return np.concatenate([total, total - batches])


@compiled
def _leap(
    rates: np.ndarray,
    depths: np.ndarray,
    joins: np.ndarray,
    deficits: np.ndarray,
    times: np.ndarray,
    length: int,
    rng: np.random.Generator,
    sizes: np.ndarray,
    demands: np.ndarray,
) -> None:
    """Depths are S − s, joins S − c and deficits S less the position. The first batch is the warm-up."""
    for batch in range(len(demands)):
        for _ in range(length):
            first = 0
            for item in range(len(rates)):
                times[item] = rng.standard_gamma(float(depths[item] - deficits[item])) / rates[item]
                first = item if times[item] < times[first] else first
            for item in range(len(rates)):
                count = depths[item] - deficits[item]
                if item != first:
                    count = rng.binomial(count - 1, times[first] / times[item])
                demands[batch] += count
                deficits[item] += count
                if deficits[item] >= joins[item]:
                    sizes[batch, item, deficits[item]] += 1
                    deficits[item] = 0
