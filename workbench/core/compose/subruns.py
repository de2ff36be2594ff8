"""Solving a subproblem in a child run, for a parent that judges the solutions in its own way."""

from typing import Any

from workbench.core.compose.phase_one import solve_feasibly
from workbench.core.run.algorithm import Algorithm
from workbench.core.run.operators_used import apportioned, operators_used
from workbench.core.run.run import Run

SEEDS = 2**62


def child_seed(run: Run) -> int:
    return int(run.rng.integers(SEEDS))


def solve_subproblem(problem: Any, method: Algorithm, child: Run) -> Any:
    """The best x that the algorithm finds."""
    outcome, _ = solve_feasibly(problem, method, child)
    return outcome.solution["value"]


def credit_operators(run: Run, child: Run, method: Algorithm, evaluations: int) -> None:
    """Share the evaluations that a child has cost its parent among the operators that the child used."""
    run.children.operators.update(apportioned(operators_used(child, method.name), evaluations))
