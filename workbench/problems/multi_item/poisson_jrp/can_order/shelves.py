"""The stocked items, with the cost rate g of each inventory position that a can-order policy may visit."""

from typing import NamedTuple

import numpy as np

from workbench.core.jit.compiled import by_reference
from workbench.core.model.budget import Budget
from workbench.core.run.run import Run
from workbench.problems.multi_item.poisson_jrp.data import PoissonData
from workbench.problems.multi_item.poisson_jrp.levels import Rates, TooManyLevels
from workbench.problems.multi_item.poisson_jrp.policy import Policy
from workbench.problems.multi_item.poisson_jrp.reviews import best_policy

MOST_DEPTH = 10_000


@by_reference
class Shelves(NamedTuple):
    places: np.ndarray  # among the items with demand
    demand: np.ndarray
    order: np.ndarray
    major: float
    most: np.ndarray  # the largest S − s
    cheapest: np.ndarray  # the position with the least g
    alone: np.ndarray  # the reorder point on orders of its own
    costs: np.ndarray  # g, from cheapest + most down to cheapest − most
    unstocked: float  # the cost of the other items

    def policy(self, count: int, reorder_points: np.ndarray, can_order_points: np.ndarray, up_to: np.ndarray) -> Policy:
        levels = np.full((4, count), np.nan)
        levels[:, self.places] = reorder_points, up_to, np.ones(len(up_to)), can_order_points
        return Policy("can-order", np.nan, *levels)


def position_rates(problem: PoissonData, item: int, positions: np.ndarray) -> Rates:
    """What holds one lead time after the item is at each of these positions."""
    from scipy.special import pdtrc

    rate = problem.arrays.demand[item]
    mean = rate * problem.arrays.lead[item]
    reaches, exceeds = (np.where(y < 0, 1.0, pdtrc(np.maximum(y, 0), mean)) for y in (positions - 1, positions))
    owed = mean * reaches - positions * exceeds
    return Rates(np.zeros(len(positions)), np.maximum(0, positions - mean + owed), owed, rate * reaches)


def guide(problem: PoissonData) -> Policy:
    """The cheaper of two exact policies. It decides which items are worth stocking."""
    run = Run(0, Budget())
    joint = best_policy(problem, "quantity-ss", run)
    return joint if run.tally.best < problem.independent.cost.sum() else best_policy(problem, "independent", run)


def shelves_of(problem: PoissonData, stocked: np.ndarray) -> Shelves:
    items, alone, places = problem.arrays, problem.independent, np.flatnonzero(stocked)
    economic = np.sqrt(2 * (problem.major_cost + items.order) * items.demand / items.holding)
    most = (2 * np.fmax(alone.up_to - alone.reorder_point, economic) + 10).astype(np.int64)[places]
    with problem.naming_large_items():
        if most.max(initial=0) > MOST_DEPTH:
            raise TooManyLevels(places[most.argmax()])
    cheapest = problem.alone(-items.order).up_to[places].astype(np.int64)
    costs = np.zeros((len(places), 2 * most.max(initial=0) + 1))
    for row, item in enumerate(places.tolist()):
        _, stock, owed, short = position_rates(problem, item, cheapest[row] + np.arange(most[row], -most[row] - 1, -1))
        costs[row, : len(stock)] = (
            items.holding[item] * stock + items.backorder[item] * owed + items.shortage[item] * short
        )
    unstocked = float((items.shortage * items.demand)[~stocked].sum())
    major, low = float(problem.major_cost), np.fmin(alone.reorder_point[places], cheapest - 1)
    return Shelves(places, items.demand[places], items.order[places], major, most, cheapest, low, costs, unstocked)
