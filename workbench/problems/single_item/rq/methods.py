"""The cost-optimal policy, and the textbook rule."""

import math

import numpy as np

from workbench.core.errors import InputError
from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Algorithm, Outcome
from workbench.core.run.run import Run
from workbench.problems.single_item.rq.data import RqData

MOST_LEVELS = 10_000_000


def _policy(reorder_point: float, quantity: float) -> dict[str, float]:
    return {"reorder_point": reorder_point, "order_quantity": quantity}


@register("service-level", problem="rq")
class ServiceLevel(Algorithm):
    """Q from the EOQ with planned shortages, and R as the service_level quantile of lead-time demand."""

    stochastic = False
    preference = 100

    def obstacle(self, problem: RqData) -> str | None:
        return "it needs a service_level" if problem.service_level is None else None

    def solve(self, problem: RqData, run: Run) -> Outcome:
        quantity = problem.economic_quantity
        if problem.demand.is_whole:
            quantity = max(1, math.floor(quantity + 0.5))
        return Outcome(_policy(problem.least_reorder_point, quantity))


@register("exact", problem="rq")
class Exact(Algorithm):
    """The (R, Q) of least cost, among those that meet the service_level if there is one.

    The position is uniform over (R, R + Q], so the best range holds just the levels at which G is below its cost.
    """

    stochastic = False
    preference = 50

    def solve(self, problem: RqData, run: Run) -> Outcome:
        return Outcome(_in_whole_units(problem) if problem.demand.is_whole else _on_the_line(problem), optimal=True)


def _best_position(problem: RqData, lowest: float) -> float:
    h, p = problem.holding_cost, problem.shortage_cost
    return max(problem.exposure.quantile(min(p / (p + h), 1 - 1e-16)), lowest) if p else lowest


def _in_whole_units(problem: RqData) -> dict[str, float]:
    """Federgruen and Zheng (1992): take in the cheapest next level while that lowers the mean."""
    lowest = problem.least_reorder_point + 1
    centre, reach = int(_best_position(problem, lowest)), int(problem.economic_quantity + problem.exposure.sd) + 2
    while reach <= MOST_LEVELS:
        levels = np.arange(int(max(centre - reach, lowest)), centre + reach + 1)
        costs = problem.period_cost(levels)
        order = np.lexsort((np.abs(levels - centre), costs))
        means = (problem.order_cost * problem.rate + np.cumsum(costs[order])) / np.arange(1, len(levels) + 1)
        quantity = int(np.argmax(means <= means.min() * (1 + 1e-14))) + 1
        first = int(levels[order[:quantity]].min())
        if (first > levels[0] or first == lowest) and first + quantity <= levels[-1]:
            return _policy(first - 1, quantity)
        reach *= 2
    raise InputError(f"rq: the order quantity is past the limit of {MOST_LEVELS:,} units. Count demand in larger units")


def _on_the_line(problem: RqData) -> dict[str, float]:
    """Zheng (1992): the optimal cost c is where the area between c and G equals K times the demand rate."""
    from scipy.optimize import brentq

    lowest, mean = problem.least_reorder_point, problem.exposure.mean
    centre, flow = _best_position(problem, lowest), problem.order_cost * problem.rate
    h, p = problem.holding_cost, problem.shortage_cost
    least = float(problem.period_cost(centre))

    def crossing(cost: float, end: float) -> float:
        if problem.period_cost(end) <= cost:
            return end
        return brentq(lambda y: problem.period_cost(y) - cost, centre, end, xtol=1e-15 * abs(end - centre))

    def span(cost: float) -> tuple[float, float]:
        # G(y) is at least p (E D − y) and h (y − E D), which brackets both ends.
        left = crossing(cost, max(mean - 2 * cost / p, lowest) if p else lowest)
        return left, crossing(cost, mean + 2 * cost / h) - left

    def spare_area(cost: float) -> float:
        left, width = span(cost)
        return width * (cost - problem.mean_period_cost(left, width)) - flow

    if not flow:
        return _policy(centre, 0.0)
    highest = least + 2 * math.sqrt(2 * flow * h) + 1e-9 * least
    return _policy(*span(brentq(spare_area, least, highest, xtol=1e-15 * highest, maxiter=500)))
