"""The optimum, by branch and bound on intervals of the base cycle.

For a fixed T the items separate, and each item's best multiple can only fall as T grows. So an item with
the same best multiple at both ends of an interval keeps it throughout. Those items and A/T form a function
that is convex in log T, which its two end tangents bound from below. Each other item is bounded by its own
least cost on the interval. Where no other item is left, the interval is solved outright.

All of this holds with `min_order`, which only raises a best multiple. With `cycle_step`, intervals end on steps.
"""

import heapq
import math

import numpy as np

from workbench.core.model.budget import Budget
from workbench.core.plugins.registry import register
from workbench.core.search.algorithm import Algorithm, Outcome
from workbench.core.search.compiled import compiled, jitable
from workbench.core.search.run import Run
from workbench.problems.multi_item.jrp.bounds import Ideal, ideal, proven_region
from workbench.problems.multi_item.jrp.cost import SLACK, Costs, best_curve, best_cycle, curve_cost, safety_terms
from workbench.problems.multi_item.jrp.data import JrpData
from workbench.problems.multi_item.jrp.solution import joint_solution

PROOF_TOLERANCE = 1e-11
"""The relative distance between plan and bound at which the plan counts as optimal."""
MOST_INTERVALS = 500_000
"""Without a budget. Only a major cost that is all but zero needs so many."""


@register("exact", problem="jrp")
class Exact(Algorithm):
    """The optimum with a proven lower bound. If the budget ends first: the best plan, and the bound so far."""

    stochastic = False
    preference = 100

    def obstacle(self, problem: JrpData) -> str | None:
        return "it does not support resource_limit; lagrangian does" if problem.resource_limit else None

    def solve(self, problem: JrpData, run: Run) -> Outcome:
        run.default_to(MOST_INTERVALS)
        multiples, bound, proven = branch_and_bound(problem.costs, run)
        solution = joint_solution(problem.ordered, best_cycle(problem.costs, multiples), multiples)
        return Outcome(solution, min(bound, problem.objective(solution)), optimal=proven)


def optimum(costs: Costs) -> tuple[np.ndarray, float]:
    """The best multiples and a lower bound, outside any run's budget."""
    return branch_and_bound(costs, Run(0, Budget(evaluations=MOST_INTERVALS)))[:2]


def branch_and_bound(costs: Costs, run: Run) -> tuple[np.ndarray, float, bool]:
    """The best multiples, a lower bound, and whether the two meet."""
    alone = ideal(costs)
    shortest, longest, _ = proven_region(costs, alone)
    multiples = np.ones(len(costs.order))
    best, least = multiples.copy(), math.inf
    queue = [(costs.major / longest + float(alone.costs.sum()), shortest, longest)]
    while queue and queue[0][0] < least * (1 - PROOF_TOLERANCE):
        if run.meter.done():
            return best, queue[0][0], False
        inherited, low, high = heapq.heappop(queue)
        if step := costs.step:
            low, high = step * math.ceil(low / step * (1 - SLACK)), step * math.floor(high / step * (1 + SLACK))
            if low > high:
                continue
        bound, cost, settled = examine(costs, alone, low, high, multiples)
        run.meter.spend()
        if settled:
            cost = curve_cost(best_curve(costs, multiples, high, low, high))
        if cost < least:
            best, least = multiples.copy(), cost
            run.meter.improves(cost)
        if not settled and bound < least:
            middle = math.sqrt(low * high)
            heapq.heappush(queue, (max(bound, inherited), low, middle))
            heapq.heappush(queue, (max(bound, inherited), middle, high))
    return best, min(least, queue[0][0]) if queue else least, True


@jitable
def item_at(costs: Costs, item: int, interval: float) -> tuple[float, float]:
    """g_i and its slope."""
    safety, slope, _ = safety_terms(costs.safety[item], interval, costs.lead[item])
    ordering, holding = costs.order[item] / interval, costs.holding[item] * interval / 2
    return ordering + holding + safety, holding + slope - ordering


@jitable
def best_multiple(costs: Costs, item: int, own: float, cycle: float) -> tuple[float, float, float]:
    """The better of the two integers around u*/T that fill `min_order`, with its cost and slope."""
    below = max(1.0, np.floor(own / cycle), np.ceil(costs.least[item] / cycle * (1 - SLACK)))
    value, slope = item_at(costs, item, below * cycle)
    value_above, slope_above = item_at(costs, item, (below + 1) * cycle)
    return (below, value, slope) if value <= value_above else (below + 1, value_above, slope_above)


@compiled
def examine(costs: Costs, alone: Ideal, low: float, high: float, multiples: np.ndarray) -> tuple[float, float, bool]:
    """A bound on [low, high], the cost at `high` (whose multiples are filled in), and if those hold throughout."""
    at_low, at_high = costs.major / low, costs.major / high
    slope_low, slope_high = -at_low, -at_high
    cost, others, settled = at_high, 0.0, True
    for item in range(len(multiples)):
        own = alone.intervals[item]
        k_low, g_low, rise_low = best_multiple(costs, item, own, low)
        k_high, g_high, rise_high = best_multiple(costs, item, own, high)
        multiples[item] = k_high
        cost += g_high
        if k_low == k_high:
            at_low += g_low
            at_high += g_high
            slope_low += rise_low
            slope_high += rise_high
        else:
            settled = False
            reaches_own = np.floor(own / low) >= max(1.0, np.ceil(own / high))
            others += alone.costs[item] if reaches_own else min(g_low, g_high)
    if slope_low >= 0 or slope_high <= 0:
        return min(at_low, at_high) + others, cost, settled
    crossing = (at_high - at_low - slope_high * math.log(high / low)) / (slope_low - slope_high)
    return at_low + slope_low * crossing + others, cost, settled
