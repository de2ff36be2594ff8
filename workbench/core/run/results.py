"""Turning what an algorithm returns into a result, with the problem's own objective and the reasons for doubt."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.core.errors import InputError
from workbench.core.evaluation.ranking import VIOLATION
from workbench.core.model.capabilities import can
from workbench.core.model.constraints import broken_by, random_constraints
from workbench.core.model.problem import Problem, Solution, name_of, sign_of
from workbench.core.model.result import Result
from workbench.core.run.algorithm import Algorithm, Outcome
from workbench.core.run.claims import Claims, checked
from workbench.core.run.counting import Count
from workbench.core.run.leaping import takes_leaps, wants_leaps
from workbench.core.run.meter import is_traced
from workbench.core.run.operators_used import operators_used
from workbench.core.run.run import Run
from workbench.core.space.moves import MovesSearch
from workbench.core.space.search import Sampled

UNMETERED = "it is unmetered"
"""How the warning on a run that did not keep its budget begins."""
OVERRUN = 1.01
"""A run may finish a generation after its last evaluation, and so exceed its evaluations by this factor."""
COUNT, SECONDS, COST = range(3)  # the columns of a trace


def final_result(problem: Problem, method: Algorithm, run: Run, outcome: Outcome, count: Count) -> Result:
    """The result of a run that has ended."""
    result = _unchecked_result(problem, method, run, outcome.solution)
    sign = sign_of(problem)
    claims = checked(problem, method, run, outcome, sign * result.objective, result.status == "feasible")
    _require_negated_cost(problem, run, result)
    warnings = [_budget_fault(run, count, result.seconds), *claims.warnings, *_doubts(problem, outcome.solution)]
    changes: dict[str, Any] = _claimed(claims, result) | {
        "warnings": tuple(dict.fromkeys(filter(None, [*warnings, *run.children.warnings]))),
        "operators": operators_used(run, method.name),
    }
    if is_traced(run.meter):
        is_true = claims.searched_truly and not count.unreported
        changes |= {"trace": _trace(problem, run, result, is_true), "history": outcome.history}
    return replace(result, **changes)


def interim_result(problem: Problem, method: Algorithm, run: Run, solution: Solution) -> Result:
    """The result of a run that is still going on, whose state is left alone."""
    result = _unchecked_result(problem, method, run, solution)
    cost = sign_of(problem) * result.objective
    claims = checked(problem, method, None, Outcome(solution), cost, result.status == "feasible")
    return replace(result, **_claimed(claims, result))


def _unchecked_result(problem: Problem, method: Algorithm, run: Run, solution: Solution) -> Result:
    cpu_seconds, seconds = run.cpu_seconds, run.seconds
    objective = _objective_of(problem, solution)
    is_feasible = problem.feasible(solution)
    if math.isnan(objective) or (is_feasible and math.isinf(objective)):
        raise ArithmeticError(f"the solution of {method.name} has the objective {objective}")
    state = run.search.state
    metrics = (state.improvements_by_move() if isinstance(state, MovesSearch) else {}) | run.metrics
    if not is_feasible:
        metrics |= {VIOLATION + name: excess for name, excess in broken_by(problem, solution).items()}
    return Result(
        problem=name_of(problem),
        algorithm=method.name,
        settings=_settings_in_force(method, state),
        seed=run.seed,
        objective=objective,
        solution=solution,
        metrics=metrics | _metrics_of(problem, solution),
        lower_bound=None,
        maximise=sign_of(problem) < 0,
        status="feasible" if is_feasible else "infeasible",
        evaluations=max(run.evaluations_so_far(), 1),
        seconds=seconds,
        cpu_seconds=cpu_seconds,
    )


def _settings_in_force(method: Algorithm, state: Any) -> dict[str, Any]:
    """Any problem accepts `leaps = true` for annealing, but it is in force only where the state can leap."""
    settings = method.model_dump()
    if state is not None and wants_leaps(method) and not takes_leaps(method, state):
        settings["leaps"] = False
    return settings


def _objective_of(problem: Problem, solution: Solution) -> float:
    value = problem.objective(solution)
    try:
        return float(value)
    except TypeError:
        raise InputError(f"{name_of(problem)}: objective(solution) must return one number, not {value!r:.60}") from None


def _metrics_of(problem: Problem, solution: Solution) -> dict[str, float]:
    if not isinstance(metrics := problem.metrics(solution), dict):
        raise InputError(f"{name_of(problem)}: metrics(solution) must return a dict of numbers, not {metrics!r:.60}")
    return metrics


def _claimed(claims: Claims, result: Result) -> dict[str, Any]:
    """The fields of a result that its bound and its proof change."""
    fields: dict[str, Any] = {}
    if claims.bound is not None:
        fields = {"upper_bound": -float(claims.bound)} if result.maximise else {"lower_bound": float(claims.bound)}
    if claims.optimal and result.status == "feasible":
        fields["status"] = "optimal"
    return fields


def _require_negated_cost(problem: Problem, run: Run, result: Result) -> None:
    seen = run.tally.best
    if result.maximise and run.search.state is not None and seen and math.isclose(seen, result.objective, rel_tol=1e-9):
        raise InputError(f"{name_of(problem)} is maximised, so its search state's cost() must be the objective negated")


def _doubts(problem: Problem, solution: Solution) -> list[str]:
    shaky = [
        f"its constraint {name} changes from call to call, so the status of the result is a matter of luck"
        for name in random_constraints(problem, solution)
    ]
    return shaky + problem._doubts(solution)


def _budget_fault(run: Run, count: Count, seconds: float) -> str | None:
    """A busy machine may make a run late, so only a run that takes more than twice its time is marked."""
    allowed = OVERRUN * (run.budget.evaluations or math.inf)
    time = run.budget.seconds or math.inf
    if run.evaluations > allowed:
        return f"{UNMETERED}: it made {run.evaluations:,} evaluations on a budget of {run.budget.evaluations:,}"
    if run.evaluations + count.elsewhere > allowed:
        return f"{UNMETERED}: it made {count.elsewhere:,} evaluations of other problems, which no budget counts"
    if seconds > 2 * time + 1:
        return f"{UNMETERED}: it took {seconds:.3g} s on a budget of {time:g} s"
    return None


def _trace(problem: Problem, run: Run, result: Result, is_true: bool) -> dict[str, list[float]]:
    """If the meter was told wrong costs or wrong counts, only the end is known."""
    sign = sign_of(problem)
    cost = sign * result.objective
    points = points_of(run)
    if run.search.state is not None and can(problem, Sampled):  # a search flatters its own sample
        points[:, COST] += cost - run.tally.best
    if run.children.points:
        points = _joined(np.vstack([points, *run.children.points]), cost)
    elif run.search.state is None:  # a front may have lost points since its best
        points[:, COST] = np.maximum(points[:, COST], cost if result.maximise else -math.inf)
    end = [result.evaluations, result.seconds, cost]
    points = np.vstack([points, end]) if is_true else np.array([end])
    points[:, COST] = sign * np.minimum.accumulate(points[:, COST])
    return dict(zip(("evaluations", "seconds", "objective"), points.T.tolist(), strict=True))


def points_of(run: Run) -> np.ndarray:
    """A copy of the rows that the run's own meter has entered in its trace."""
    return run.meter.points[~np.isnan(run.meter.points[:, COUNT])]


def _joined(points: np.ndarray, last_cost: float) -> np.ndarray:
    """The rows of several traces as one, with only those at which the best cost fell."""
    points = points[np.argsort(points[:, COUNT], kind="stable")]
    points[:, COST] = np.maximum(np.minimum.accumulate(points[:, COST]), last_cost)
    if not np.isfinite(points[:, COST]).all():
        return points
    return points[np.diff(points[:, COST], prepend=np.inf) < 0]
