"""The resource limit, priced with a multiplier.

At any price λ ≥ 0, the least of C + λ (use − limit) is a lower bound. It is a problem without the limit and with
higher holding costs, which the exact method solves. The bound is concave in λ, and its slope is use − limit.
"""

import math

import numpy as np

from workbench.core.plugins.registry import register
from workbench.core.search.algorithm import Algorithm, Outcome
from workbench.core.search.run import Run
from workbench.problems.multi_item.jrp.bounds import frugal_multiples
from workbench.problems.multi_item.jrp.cost import Costs, best_cost, best_cycle
from workbench.problems.multi_item.jrp.data import JrpData
from workbench.problems.multi_item.jrp.exact import optimum
from workbench.problems.multi_item.jrp.improvement import improve
from workbench.problems.multi_item.jrp.limits import priced
from workbench.problems.multi_item.jrp.solution import joint_solution

PROOF_TOLERANCE = 1e-10
MOST_PRICES = 60
MOST_TO_IMPROVE = 2000  # items; each change that is taken needs linear time


@register("lagrangian", problem="jrp")
class Lagrangian(Algorithm):
    """For a resource limit: the Lagrangian lower bound, and the best plan met on the way to it."""

    stochastic = False
    preference = 90

    def solve(self, problem: JrpData, run: Run) -> Outcome:
        multiples, bound = relax(problem.costs, run)
        solution = joint_solution(problem.ordered, best_cycle(problem.costs, multiples), multiples)
        cost = problem.objective(solution)
        return Outcome(solution, min(bound, cost), optimal=bound >= cost * (1 - PROOF_TOLERANCE))


def relax(costs: Costs, run: Run) -> tuple[np.ndarray, float]:
    """The best multiples and the best bound. An evaluation is one price."""
    best = frugal_multiples(costs)
    least, bound = best_cost(costs, best), 0.0
    low, high, price = 0.0, math.inf, 0.0
    for _ in range(MOST_PRICES):
        if run.meter.done() or bound >= least * (1 - PROOF_TOLERANCE) or high - low < 1e-7 * low:
            break
        relaxed = priced(costs, price)
        multiples, value = optimum(relaxed)
        run.meter.spend()
        bound = max(bound, value - (price and price * costs.capacity))
        if costs.use @ multiples * best_cycle(relaxed, multiples) > costs.capacity:
            low = price
        else:
            high = price
        if len(multiples) <= MOST_TO_IMPROVE and math.isfinite(best_cost(costs, multiples)):
            improve(costs, multiples, best_cycle(costs, multiples))
        if (cost := best_cost(costs, multiples)) < least:
            best, least = multiples, cost
        run.meter.improves(least)
        if high == 0:
            break
        price = (low + high) / 2 if high < math.inf else 4 * price or float(costs.holding.sum() / costs.use.sum())
    return best, bound
