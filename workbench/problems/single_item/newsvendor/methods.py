"""The critical-ratio rule, and the textbook shortcut to its reorder point."""

import bisect
import math

from workbench.core.model.problem import Solution
from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Algorithm, Outcome
from workbench.core.run.run import Run
from workbench.problems.single_item.newsvendor.data import NewsvendorData


@register("exact", problem="newsvendor")
class Exact(Algorithm):
    """S is the critical-ratio quantile, and an order pays only below the s at which C(s) = K + C(S)."""

    stochastic = False
    preference = 100

    def solve(self, problem: NewsvendorData, run: Run) -> Outcome:
        if problem.underage_cost <= 0:
            return Outcome(_policy(problem, None, 0), optimal=True)
        up_to = max(problem.distribution.quantile(problem.critical_ratio), 0)
        return Outcome(_policy(problem, _reorder_point(problem, up_to), up_to), optimal=True)


@register("exponential-approximation", problem="newsvendor")
class ExponentialApproximation(Algorithm):
    """For exponential demand of mean λ: the exact S, and s ≈ S − √(2Kλ/(c + h))."""

    stochastic = False

    def obstacle(self, problem: NewsvendorData) -> str | None:
        return None if problem.demand.distribution == "exponential" else "it needs exponential demand"

    def solve(self, problem: NewsvendorData, run: Run) -> Outcome:
        mean = problem.distribution.mean
        if problem.underage_cost <= 0 or not mean:
            return Outcome(_policy(problem, None, 0))
        up_to = -mean * math.log(problem.overage_cost / (problem.overage_cost + problem.underage_cost))
        return Outcome(_policy(problem, up_to - math.sqrt(2 * problem.order_cost * mean / problem.overage_cost), up_to))


def _reorder_point(problem: NewsvendorData, up_to: float) -> float:
    """C(y) − c E D is the mismatch cost, which is at least (p − c)(E D − y): that brackets s from below."""
    bar = problem.order_cost + problem.mismatch_cost(up_to)
    low = min(problem.distribution.mean - 2 * bar / problem.underage_cost, up_to) - 1
    if problem.demand.is_whole:
        levels = range(math.floor(max(low, -1e18)), int(up_to))
        return (
            levels.start - 1 + bisect.bisect(levels, False, key=lambda y: problem.mismatch_cost(y) <= bar * (1 + 1e-13))
        )
    if not problem.order_cost:
        return up_to
    from scipy.optimize import brentq

    return brentq(lambda y: problem.mismatch_cost(y) - bar, low, up_to, xtol=1e-15 * (up_to - low), maxiter=500)


def _policy(problem: NewsvendorData, reorder_point: float | None, up_to: float) -> Solution:
    orders = reorder_point is not None and problem.initial_stock <= reorder_point
    quantity = up_to - problem.initial_stock if orders else 0
    whole = problem.demand.is_whole
    return {
        "reorder_point": reorder_point,
        "order_up_to": up_to,
        "order_quantity": int(quantity) if whole else quantity,
    }
