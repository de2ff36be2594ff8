"""Making one run. Every run passes through here, whether it is a user's or a child of another run."""

import contextlib
from dataclasses import replace
from typing import cast

from workbench.core.bases.noisy import NoisyProblem
from workbench.core.compose.noise import solve_noisy
from workbench.core.compose.phase_one import solve_feasibly
from workbench.core.errors import InputError, placed, warn
from workbench.core.evaluation.memory import remembered_methods, remembering
from workbench.core.evaluation.ranking import best_of
from workbench.core.model.budget import Budget
from workbench.core.model.problem import Problem, Solution, cost_of, name_of, sign_of
from workbench.core.model.result import Result
from workbench.core.run.algorithm import Algorithm, Outcome
from workbench.core.run.counting import Count
from workbench.core.run.declarations import unmet_declaration
from workbench.core.run.progress import Watch, watched
from workbench.core.run.refreshing import refresh
from workbench.core.run.refunds import Refunds
from workbench.core.run.results import final_result
from workbench.core.run.run import Run

_NOTHING = contextlib.nullcontext()


def require_declarations_hold(problem: Problem, where: str = "") -> None:
    if reason := unmet_declaration(problem.__class__):
        raise InputError(placed(where, f"{name_of(problem)}: {reason}"))


def require_fit(problem: Problem, method: Algorithm, where: str = "") -> None:
    require_declarations_hold(problem, where)
    if reason := method.obstacle(problem):
        raise InputError(placed(where, f"{method.name} cannot run on {name_of(problem)}: {reason}"))


def perform(
    problem: Problem,
    method: Algorithm,
    seed: int,
    budget: Budget,
    trace: bool,
    initial: Solution | None = None,
    watch: Watch | None = None,
) -> Result:
    """Make a run that is inside no other."""
    refresh(problem)
    require_fit(problem, method)
    if initial is not None and not problem._can_start_from(initial):
        warn(f"initial is not feasible for this {name_of(problem)} instance, so the run starts as usual")
        initial = None
    run = Run(seed, on_the_cost(problem, budget), trace, initial)
    with remembering(problem, Refunds(run)) if remembered_methods(problem.__class__) else _NOTHING:
        result = complete(problem, method, run, watch)
    if initial is not None and not run.warm and result.status != "optimal":
        warn(f"initial: {why_cold(method)}, and initial is the result only if the run finds nothing better")
    return result


def complete(problem: Problem, method: Algorithm, run: Run, watch: Watch | None = None) -> Result:
    """Let the algorithm spend a run that has been set up, and check what it returns."""
    is_noisy = NoisyProblem in problem.__class__.__mro__  # pydantic's isinstance is slow
    with watched(run, watch) if watch else _NOTHING:
        if is_noisy:
            outcome, count = solve_noisy(cast(NoisyProblem, problem), method, run), Count(problem, run)
        else:
            outcome, count = solve_feasibly(problem, method, run)
    if run.gave_up:
        warn(
            f"{method.name} gave up on the target {sign_of(problem) * run.tally.target:g} after {run.tally.stall:,} "
            "evaluations with no new best; add evaluations, seconds or stall to the budget to say how long to try"
        )
    if run.initial is not None and not is_noisy:  # a choice by the estimate would bias it
        outcome = _no_worse_than(run.initial, outcome, problem)
    return final_result(problem, method, run, outcome, count)


def on_the_cost(problem: Problem, budget: Budget) -> Budget:
    """The budget with its target as a cost. A user gives it as an objective."""
    if sign_of(problem) > 0 or budget.target is None:
        return budget
    return budget.model_copy(update={"target": -budget.target})


def why_cold(method: Algorithm) -> str:
    """The reason why an algorithm did not start from the solution that it was given."""
    if not method.searches:
        return f"{method.name} takes no start"
    missing = "start_from(solution)"
    if "assign" in getattr(method, "needs", ()):
        missing += " or no current_vector()"
    return f"the search state has no {missing}, so {method.name} starts as usual"


def _no_worse_than(initial: Solution, outcome: Outcome, problem: Problem) -> Outcome:
    if best_of(problem, [outcome.solution, initial]) is outcome.solution:
        return outcome
    if outcome.optimal and outcome.lower_bound is None:  # the claim stays, to be set against the better solution
        outcome = replace(outcome, lower_bound=cost_of(problem, outcome.solution))
    is_proof_relaxed = outcome.optimal and not problem.feasible(outcome.solution)
    return replace(outcome, solution=initial, optimal=outcome.optimal and not is_proof_relaxed)
