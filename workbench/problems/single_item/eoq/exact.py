"""The square-root formula, once for each price."""

import math

from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Algorithm, Outcome
from workbench.core.run.run import Run
from workbench.problems.single_item.eoq.problem import Eoq, Tier


@register("exact", problem="eoq")
class Exact(Algorithm):
    """The square-root formula for each price, clipped to that price's range; the cheapest of them."""

    stochastic = False
    preference = 100

    def solve(self, problem: Eoq, run: Run) -> Outcome:
        quantities = [min(max(_unclipped(problem, tier), tier.start), tier.end) for tier in problem.tiers]
        candidates = [problem.solution_for(quantity) for quantity in quantities] if problem.demand else []
        return Outcome(min(candidates or [problem.solution_for(0.0)], key=problem.objective), optimal=True)


def _unclipped(problem: Eoq, tier: Tier) -> float:
    """Cost is A/Q + ρ g(Q)/2 and a constant, with g = Q h p/(h + p). So at the minimum Q² g'(Q) = 2A/ρ."""
    goal = 2 * (problem.order_cost + tier.surcharge) * problem.demand / problem.peak_share
    h, p = problem.holding_at(tier.unit_cost), problem.shortage_cost
    if p is None:
        return math.sqrt(goal / h)
    quantity = math.sqrt(goal / h * (p + h) / p)
    if not (goal and tier.surcharge and problem.holding_rate):
        return quantity
    from scipy.optimize import brentq

    def excess(q: float) -> float:
        # With incremental discounts h follows the mean price paid, and so depends on Q. Q² g' still rises with Q.
        mean_h = problem.holding_at(tier.unit_cost + tier.surcharge / q)
        return q * q * p * (mean_h**2 + p * h) / (mean_h + p) ** 2 - goal

    return brentq(excess, 0.5 * math.sqrt(goal / p), 2 * quantity, xtol=1e-14 * quantity)
