"""The order of two solutions: a feasible one comes first, and then the lower violation or cost does (Deb, 2000)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from workbench.core.jit.compiled import jitable
from workbench.core.model.constraints import broken_by
from workbench.core.model.problem import Problem, Solution, cost_of
from workbench.core.model.result import Result

VIOLATION = "violation_of_"
"""With a constraint's name, this is a metric of an infeasible result."""
_ABOVE_ANY_COST = 1e100


class Rank(NamedTuple):
    """The lower rank is the better one."""

    is_infeasible: bool
    violation: float
    cost: float | tuple[float, ...]


def rank_of_solution(problem: Problem, solution: Solution) -> Rank:
    violation = sum(broken_by(problem, solution).values())
    return Rank(not problem.feasible(solution), violation, cost_of(problem, solution))


def rank_of_result(result: Result) -> Rank:
    cost = -result.objective if result.maximise else result.objective
    return Rank(result.status == "infeasible", sum(violations_in(result).values()), cost)


def violations_in(result: Result) -> dict[str, float]:
    """The constraints that a result breaks, and by how much."""
    metrics = result.metrics.items()
    return {name.removeprefix(VIOLATION): excess for name, excess in metrics if name.startswith(VIOLATION)}


def best_of(problem: Problem, solutions: Sequence[Solution]) -> Solution:
    """The best of the solutions. Of equal ones it is the first."""
    if len(solutions) == 1:
        return solutions[0]
    return min(solutions, key=lambda solution: rank_of_solution(problem, solution))


@jitable
def rank_as_number(violation: float, cost: float) -> float:
    """The same order in one number, for a library that can only compare numbers."""
    return _ABOVE_ANY_COST * (1 + math.log1p(violation)) if violation else cost


@jitable
def change_in_rank(violation_before: float, violation_after: float, change_in_cost: float) -> float:
    """The same order as the delta of a move. Among infeasible solutions a move is level unless it adds violation."""
    if violation_after:
        return 0.0 if violation_after <= violation_before else math.inf
    return -math.inf if violation_before else change_in_cost
