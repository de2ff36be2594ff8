"""One resource limit, relaxed with a Lagrange multiplier.

For any multiplier λ ≥ 0, the least of C + λ (use − limit) is a lower bound. It is a problem without the limit and with
higher holding costs, which the exact method solves. The bound is concave in λ, and its slope is use − limit.
"""

import math

import numpy as np

from workbench.core.run.run import Run
from workbench.problems.multi_item.jrp.bounds import frugal_multiples
from workbench.problems.multi_item.jrp.cost import Costs, best_cost, best_cycle
from workbench.problems.multi_item.jrp.exact import optimum
from workbench.problems.multi_item.jrp.improvement import improve
from workbench.problems.multi_item.jrp.limits import relaxed

PROOF_TOLERANCE = 1e-10
MOST_MULTIPLIERS = 60
MOST_TO_IMPROVE = 2000  # items; each change that is taken needs linear time


def relax(costs: Costs, run: Run) -> tuple[np.ndarray, float]:
    """The best multiples and the best bound. An evaluation is one value of the multiplier."""
    best = frugal_multiples(costs)
    least, bound = best_cost(costs, best), 0.0
    use, capacity = costs.use.sum(axis=0), float(costs.capacity.sum())  # zeros if there is no limit
    low, high, multiplier = 0.0, math.inf, 0.0
    for _ in range(MOST_MULTIPLIERS):
        if run.meter.done() or bound >= least * (1 - PROOF_TOLERANCE) or high - low < 1e-7 * low:
            break
        relaxation = relaxed(costs, multiplier * use)
        multiples, value = optimum(relaxation)
        run.meter.spend()
        bound = max(bound, value - multiplier * capacity)
        if use @ multiples * best_cycle(relaxation, multiples) > capacity:
            low = multiplier
        else:
            high = multiplier
        if capacity and len(multiples) <= MOST_TO_IMPROVE and math.isfinite(best_cost(costs, multiples)):
            improve(costs, multiples, best_cycle(costs, multiples))
        if (cost := best_cost(costs, multiples)) < least:
            best, least = multiples, cost
        run.meter.improves(least)
        if high == 0:
            break
        multiplier = (low + high) / 2 if high < math.inf else 4 * multiplier or float(costs.holding.sum() / use.sum())
    return best, bound
