"""The parts from which a heuristic of one's own is built. They serve `jrp` and every `Model`."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from workbench.core.errors import InputError
from workbench.core.evaluation.referee import Referee
from workbench.core.model.problem import Solution
from workbench.core.run.refreshing import refresh
from workbench.core.solve import solve
from workbench.problems.multi_item.jrp.model import Model
from workbench.problems.multi_item.jrp.solution import spread

Wholes = Sequence[int | None] | np.ndarray


def best_cycle(problem: Model, multiples: Wholes, choices: Wholes | None = None) -> float:
    """The best base cycle for given multiples, within the problem's limits and constraints. It is NaN if there is none.

    Args:
        problem: An instance of `jrp` or of another `Model`.
        multiples: A whole number for each item. That of an item without demand is ignored.
        choices: A whole number for each item, if the model has a choice or offsets. Without them, offsets are 0 and
            other choices are made to suit the base cycle.
    """
    plan = problem.best_plan(*_checked(problem, multiples, choices))
    if plan.cost == math.inf:
        return math.nan
    verdict = Referee(problem).verdict_on(problem.solution_of(plan))
    return math.nan if verdict.violation else verdict.solution["base_cycle"]


def solution(
    problem: Model, multiples: Wholes, base_cycle: float | None = None, choices: Wholes | None = None
) -> Solution:
    """The whole solution for given multiples, as `problem.objective` takes it and an algorithm returns it.

    Args:
        problem: An instance of `jrp` or of another `Model`.
        multiples: A whole number for each item. That of an item without demand is ignored.
        base_cycle: By default it is the best one. If no base cycle meets the limits, the solution is infeasible.
        choices: A whole number for each item, as for `best_cycle`.
    """
    wholes, chosen = _checked(problem, multiples, choices)
    if base_cycle is None:
        plan = problem.best_plan(wholes, chosen)
        if plan.cost == math.inf:
            return problem.solution_of(problem.plan_at(_any_cycle(problem), wholes))
        return Referee(problem).verdict_on(problem.solution_of(plan)).solution
    if not 0 < base_cycle < math.inf:
        raise InputError(f"base_cycle: must be a number above zero, not {base_cycle!r}")
    plan = problem.plan_at(float(base_cycle), wholes)
    return problem.solution_of(plan if chosen is None else plan._replace(choices=chosen))


def cost(problem: Model, multiples: Wholes, base_cycle: float | None = None, choices: Wholes | None = None) -> float:
    """The cost per unit of time of `solution` with the same arguments. It is infinite if that breaks a limit.

    Args:
        problem: An instance of `jrp` or of another `Model`.
        multiples: A whole number for each item. That of an item without demand is ignored.
        base_cycle: By default it is the best one.
        choices: A whole number for each item, as for `best_cycle`.
    """
    found = solution(problem, multiples, base_cycle, choices)
    value = problem.objective(found)
    return value if problem.feasible(found) else math.inf


def local_search(problem: Model, start: Solution) -> Solution:
    """Descend from a solution until no change of one item helps. Inside an algorithm, its budget pays for this.

    Args:
        problem: An instance of `jrp` or of another `Model`.
        start: A feasible solution, such as one that `solution` made.
    """
    return solve(problem, "local-search", initial=start, restarts=0).solution


def _any_cycle(problem: Model) -> float:
    return problem.cycle_step or float(problem.own_intervals.max()) or 1.0


def _checked(problem: Model, multiples: Wholes, choices: Wholes | None) -> tuple[np.ndarray, np.ndarray | None]:
    if not isinstance(problem, Model):
        raise InputError(f"the problem must be an instance of jrp or of another wb.jrp.Model, not {problem!r:.60}")
    refresh(problem)
    wholes, chosen = _wholes(problem, multiples, "multiples"), None
    allowed = problem.allowed_multiples()
    for wrong in wholes[wholes < 1 if allowed is None else ~np.isin(wholes, [*allowed])][:1]:
        raise InputError(
            f"multiples: {wrong} is not allowed; expected {'1 or more' if allowed is None else [*allowed]}"
        )
    if choices is not None:
        if not problem.choice_key:
            raise InputError("choices: the model has no choice and no offsets")
        chosen = _wholes(problem, choices, "choices")
        if not problem.allows(wholes, chosen):
            raise InputError(f"choices: {spread(problem.ordered, chosen)!r:.60} are not all in their items' ranges")
    return wholes, chosen


def _wholes(problem: Model, given: Any, name: str) -> np.ndarray:
    values = np.array(given, dtype=float)
    if values.shape != problem.ordered.shape or (values[problem.ordered] % 1 != 0).any():
        raise InputError(
            f"{name}: must be a whole number for each of the {len(problem.items)} items, not {given!r:.60}"
        )
    return values[problem.ordered].astype(np.int64)
