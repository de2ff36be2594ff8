"""Running one algorithm on one instance."""

import math
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

from workbench.core.errors import InputError
from workbench.core.model.budget import Budget
from workbench.core.model.problem import Problem
from workbench.core.model.result import Result
from workbench.core.model.validation import validated
from workbench.core.plugins import registry
from workbench.core.search.algorithm import Algorithm, Outcome
from workbench.core.search.clock import clock
from workbench.core.search.run import Run


def solve(
    problem: Problem,
    algorithm: str | None = None,
    *,
    seed: int = 0,
    budget: Budget | Mapping[str, float] | None = None,
    trace: bool = False,
    **settings: Any,
) -> Result:
    """Solve with the named algorithm, or with the best one for the problem.

    >>> import workbench as wb
    >>> problem = wb.load("jrp", major_cost=10, items=[{"demand": 1000, "order_cost": 10, "holding_cost": 1}])
    >>> round(wb.solve(problem).objective, 6)
    200.0
    """
    if not isinstance(problem, Problem):
        raise InputError(f"solve takes a problem made by load(), not {problem!r}")
    if not isinstance(seed, numbers.Integral) or seed < 0:
        raise InputError(f"seed: must be a whole number, 0 or more, not {seed!r}")
    if not isinstance(budget, Budget):
        budget = validated(Budget, budget or {}, "budget")
    method = configure(algorithm or preferred_algorithm(problem), type(problem), settings)
    return perform(problem, method, int(seed), budget, trace)


def configure(name: str, problem: type[Problem], settings: Mapping[str, Any], where: str = "") -> Algorithm:
    model = registry.settings_model(registry.find("algorithm", name, problem.name, where), problem)
    return validated(model, settings, f"{where + ': ' if where else ''}settings of {name}")


def preferred_algorithm(problem: Problem) -> str:
    for entry in sorted(registry.entries("algorithm", problem.name), key=lambda e: -e.plugin.preference):
        if default_method(entry.plugin, problem) is not None:
            return entry.name
    raise InputError(f"no registered algorithm can run on this {problem.name} instance")


def default_method(algorithm: type[Algorithm], problem: Problem) -> Algorithm | None:
    """The algorithm with its default settings, if it can run on the instance like that."""
    model = registry.settings_model(algorithm, type(problem))
    if needs_nothing(model) and not (method := model()).obstacle(problem):
        return method
    return None


def needs_nothing(model: type[BaseModel]) -> bool:
    return not any(field.is_required() for field in model.model_fields.values())


def require_fit(problem: Problem, method: Algorithm, where: str = "") -> None:
    if reason := method.obstacle(problem):
        raise InputError(f"{where + ': ' if where else ''}{method.name} cannot run on {problem.name}: {reason}")


def perform(problem: Problem, method: Algorithm, seed: int, budget: Budget, trace: bool) -> Result:
    require_fit(problem, method)
    run = Run(seed, budget, trace)
    outcome = method.solve(problem, run)
    seconds = clock() - run.meter.tally.started
    if not isinstance(outcome, Outcome):
        raise TypeError(f"{method.name} must return an Outcome, not {type(outcome).__name__}")
    objective = float(problem.objective(outcome.solution))
    feasible = problem.feasible(outcome.solution)
    if math.isnan(objective) or (feasible and math.isinf(objective)):
        raise ArithmeticError(f"the solution of {method.name} has the objective {objective}")
    bound = objective if outcome.optimal and outcome.lower_bound is None else outcome.lower_bound
    bound = problem.lower_bound() if bound is None else bound
    evaluations = max(run.evaluations, 1)
    return Result(
        problem=problem.name,
        algorithm=method.name,
        settings=method.model_dump(),
        seed=seed,
        objective=objective,
        solution=outcome.solution,
        metrics=problem.metrics(outcome.solution),
        lower_bound=None if bound is None else float(bound),
        status="infeasible" if not feasible else "optimal" if outcome.optimal else "feasible",
        evaluations=evaluations,
        seconds=seconds,
        trace=_trace(run, [evaluations, seconds, objective]) if trace else None,
        history=outcome.history if trace else None,
    )


def _trace(run: Run, end: list[float]) -> dict[str, list[float]]:
    points = run.meter.points
    points = np.vstack([points[~np.isnan(points[:, 0])], end])
    points[:, 2] = np.minimum.accumulate(points[:, 2])
    return dict(zip(("evaluations", "seconds", "objective"), points.T.tolist(), strict=True))
