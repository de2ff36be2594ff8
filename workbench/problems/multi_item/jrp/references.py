"""The methods that others are measured against: proofs, bounds and the scan."""

import math
from typing import ClassVar

import numpy as np

from workbench.core.errors import InputError
from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Algorithm, Outcome
from workbench.core.run.meter import forget_the_best
from workbench.core.run.run import Run
from workbench.problems.multi_item.jrp import exact, lagrangian
from workbench.problems.multi_item.jrp.general.agreement import points_beside
from workbench.problems.multi_item.jrp.general.evaluator import Plan
from workbench.problems.multi_item.jrp.general.functions import AGREEMENT
from workbench.problems.multi_item.jrp.general.outline import outline
from workbench.problems.multi_item.jrp.general.proof import (
    MOST_SPANS,
    PROOF_TOLERANCE,
    closes,
    free_optimum,
    limited_optimum,
    polished,
    tolerance_of,
)
from workbench.problems.multi_item.jrp.general.relaxation import relax_resources
from workbench.problems.multi_item.jrp.general.shape import COARSE, FINE, find_minima, require_minima
from workbench.problems.multi_item.jrp.model import Model
from workbench.problems.multi_item.jrp.problem import Jrp

MOST_LIMITED_SPANS, FEW_ITEMS = 3000, 10
"""Without a budget. Under resource limits a span takes much longer, and the bound is already close. Fewer
items than `FEW_ITEMS` get more spans in proportion."""


class Separable(Algorithm):
    """A method that takes the items one by one, for each base cycle."""

    stochastic = False
    _serves_variants: ClassVar[bool] = True

    def obstacle(self, problem: Model) -> str | None:
        return "the joint cost does not separate by item; use a general algorithm" if problem.joint_cost else None


class Proving(Separable):
    def obstacle(self, problem: Model) -> str | None:
        undeclared = "a proof needs the model to declare shape = 'unimodal'; scan needs no declaration"
        return super().obstacle(problem) or (None if problem.shape else undeclared)


@register("exact", problem="jrp")
class Exact(Proving):
    """The optimum with a proven lower bound. If the budget ends first: the best plan, and the bound so far."""

    preference = 100

    def obstacle(self, problem: Model) -> str | None:
        limited = "it does not support resource_limit; lagrangian does" if problem.resource_limit else None
        return super().obstacle(problem) or limited

    def solve(self, problem: Model, run: Run) -> Outcome:
        if not isinstance(problem, Jrp):
            return _proven(problem, run)
        run.default_to(exact.MOST_INTERVALS)
        multiples, bound, proven = exact.branch_and_bound(problem.costs, run)
        plan = problem.best_plan(multiples)
        return Outcome(problem.solution_of(plan), min(bound, plan.cost), optimal=proven)


@register("lagrangian", problem="jrp")
class Lagrangian(Proving):
    """For resource limits: the Lagrangian lower bound, and the best plan that it leads to."""

    preference = 90

    def solve(self, problem: Model, run: Run) -> Outcome:
        if not isinstance(problem, Jrp) or len(problem.costs.capacity) > 1:
            return _proven(problem, run)
        multiples, bound = lagrangian.relax(problem.costs, run)
        plan = problem.best_plan(multiples)
        optimal = closes(plan, bound, lagrangian.PROOF_TOLERANCE)
        return Outcome(problem.solution_of(plan), min(bound, plan.cost), optimal=optimal)


@register("scan", problem="jrp")
class Scan(Separable):
    """Scans the base cycle, most finely where the sampled costs leave room for a better plan. It claims no proof."""

    preference = 80

    def solve(self, problem: Model, run: Run) -> Outcome:
        return Outcome(problem.solution_of(best_with(problem, None, run)[0]))


@register("powers-of-two", problem="jrp")
class PowersOfTwo(Separable):
    """The best plan whose multiples are all powers of two (Roundy, 1985)."""

    preference = -1

    def obstacle(self, problem: Model) -> str | None:
        return super().obstacle(problem) or (None if len(_powers(problem)) else "the model allows no power of two")

    def solve(self, problem: Model, run: Run) -> Outcome:
        allowed = _powers(problem)[: 1 if len(problem.views) == 1 else None]
        return Outcome(problem.solution_of(best_with(problem, allowed, run)[0]))


def _powers(problem: Model) -> np.ndarray:
    powers, allowed = 2 ** np.arange(50), problem.allowed_multiples()
    return powers if allowed is None else np.intersect1d(powers, [*allowed]).astype(np.int64)


def best_with(problem: Model, allowed: np.ndarray | None, run: Run) -> tuple[Plan, float]:
    """The best plan with these multiples or the model's own, and a bound that holds if the samples missed nothing.

    The bound is minus infinity if the time was too short to take those samples.
    """
    is_hurried = _lacks_time_for_fine_samples(problem, run)
    minima = problem.rough_minima if is_hurried else problem.minima
    model = problem.evaluator if allowed is None else problem.evaluator._replace(allowed=allowed)
    if not problem.resource_limit:
        run.default_to(MOST_SPANS)
        plan, bound = free_optimum(model, minima, tolerance_of(model), run)
        plan = polished(model, plan)
    else:
        run.default_to(MOST_LIMITED_SPANS * FEW_ITEMS // min(len(problem.views), FEW_ITEMS))
        if allowed is None and not is_hurried:
            multipliers, minima, bound, plan = problem.relaxation
        else:
            known = outline(model, problem.costs, find_minima(model, COARSE)).plan
            multipliers, minima, bound, plan = relax_resources(model, known)
        plan, higher = limited_optimum(model, minima, multipliers, polished(model, plan), run)
        bound = max(bound, higher)
    run.meter.improves(plan.cost)
    return plan, -math.inf if is_hurried else min(bound, plan.cost)


def _lacks_time_for_fine_samples(problem: Model, run: Run) -> bool:
    """The samples for a proof cannot be cut short. So their time is judged from that of the coarse ones."""
    if not run.budget.seconds or "minima" in vars(problem):
        return False
    model, before = problem.evaluator, run.seconds
    vars(problem)["rough_minima"] = minima = find_minima(model, COARSE)
    require_minima(model, minima, problem.names)
    return run.seconds + (run.seconds - before) * COARSE / FINE > run.tally.seconds


def _proven(problem: Model, run: Run) -> Outcome:
    plan, bound = best_with(problem, None, run)
    if not problem.agrees_at(points_beside(problem.evaluator, plan)):
        forget_the_best(run.meter)
        plan, bound = best_with(problem, None, run)
    cost = problem.objective(solution := problem.solution_of(plan))
    if abs(cost - plan.cost) > AGREEMENT * abs(cost):
        raise InputError(
            f"the objective of the best plan is {cost:.10g}, but major_cost and item_cost add up to {plan.cost:.10g}. "
            "A proof rests on those two, so put the whole cost into item_cost, and let it depend on its arguments alone"
        )
    if bound == -math.inf:
        return Outcome(solution)
    return Outcome(solution, min(bound, cost), optimal=closes(plan, bound, PROOF_TOLERANCE))
