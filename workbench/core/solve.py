"""Running one algorithm on one instance."""

import copy
import numbers
from collections.abc import Callable, Mapping
from typing import Any

from workbench.core.choosing import configure, preferred_algorithm, settings_of
from workbench.core.compose.performing import on_the_cost, perform, require_fit
from workbench.core.compose.stages import perform_stage
from workbench.core.errors import InputError, warn
from workbench.core.evaluation.ranking import best_of, violations_in
from workbench.core.model.budget import Budget
from workbench.core.model.problem import Problem, Solution, name_of
from workbench.core.model.result import Result
from workbench.core.model.validation import validated
from workbench.core.run.algorithm import Algorithm
from workbench.core.run.counting import Count, enclosing_count, paused
from workbench.core.run.progress import Watch, best_so_far
from workbench.core.run.results import interim_result
from workbench.core.run.run import Run


class _DefaultSeed(int):
    """Zero, which can be told from a zero that was given."""


_NOT_GIVEN: Any = object()
_NO_SEED = _DefaultSeed()


def solve(
    problem: Problem,
    algorithm: str | None = None,
    *,
    seed: int = _NO_SEED,
    budget: Budget | Mapping[str, float] | None = None,
    trace: bool = False,
    initial: Result | Solution | None = _NOT_GIVEN,
    callback: Callable[[Result], object] | None = _NOT_GIVEN,
    jobs: int = _NOT_GIVEN,
    **settings: Any,
) -> Result:
    """Run one algorithm on one instance, and return its `Result`.

    Inside an algorithm's own `solve`, a call on the same problem is a stage of that run. It starts from the best
    solution so far, unless `initial` is given (None starts afresh). It spends that run's budget and joins its trace.

    Args:
        problem: The instance, from `load` or from your own class.
        algorithm: A name that `workbench list` shows, or a chain such as "eynan-kropp+annealing". By default it is the
            best one that the problem allows.
        seed: The same seed gives the same result.
        budget: A `Budget`, or a dict of its limits. By default the algorithm decides when to stop.
        trace: Whether to record how the best objective fell, in the result's `trace` and `history`.
        initial: A result or a solution to start from. The new result is never worse than it.
        callback: A function that gets the best result so far, at most ten times a second and at the end. If it returns
            true, the run ends.
        jobs: The number of searches to make at once, each in a process of its own. They share the evaluations, each has
            all the seconds, and the best result is returned. By default there is one.
        **settings: The algorithm's settings. If it has one named `initial`, `callback` or `jobs`, that is what is set.

    >>> import workbench as wb
    >>> problem = wb.load("jrp", major_cost=10, items=[{"demand": 1000, "order_cost": 10, "holding_cost": 1}])
    >>> round(wb.solve(problem).objective, 6)
    200.0
    """
    if not isinstance(problem, Problem):
        raise InputError(f"solve takes a problem made by load(), not {problem!r}")
    require_seed(seed)
    if not isinstance(budget, Budget):
        budget = validated(Budget, budget or {}, "budget")
    given = {"initial": initial, "callback": callback, "jobs": jobs}
    options: dict[str, Any] = {name: value for name, value in given.items() if value is not _NOT_GIVEN}
    if not algorithm:
        algorithm, settings = preferred_algorithm(problem, settings)
    for name in options.keys() & settings_of(algorithm, problem._original_class()).model_fields:
        settings[name] = options.pop(name)
    method = configure(algorithm, problem._original_class(), settings)
    callback, jobs = _checked_callback(options.get("callback")), _checked_jobs(options.get("jobs", 1))
    start = None if options.get("initial") is None else solution_of(problem, initial, "initial")
    watch = _reporter(problem, method, callback) if callback else None
    count = enclosing_count()
    if count and (problem is count.problem or problem == count.problem):
        if jobs != 1:
            raise InputError("jobs: a solve inside an algorithm is a stage of its run, and takes one")
        start = start if "initial" in options else _NOT_GIVEN
        result = _as_a_stage(problem, method, count, seed, budget, trace, start, watch)
    else:
        result = announced(perform_in_jobs(problem, method, int(seed), budget, trace, start, watch, jobs))
        if count:
            count.elsewhere += result.evaluations
    if callback:
        callback(result)
    return result


def _checked_callback(callback: Any) -> Callable[[Result], object] | None:
    if callback is not None and not callable(callback):
        raise InputError(f"callback: must be a function that takes a result, not {callback!r}")
    return callback


def _checked_jobs(jobs: Any) -> int:
    if not isinstance(jobs, numbers.Integral) or int(jobs) < 1:
        raise InputError(f"jobs: must be a whole number, 1 or more, not {jobs!r}")
    return int(jobs)


def _as_a_stage(
    problem: Problem,
    method: Algorithm,
    count: Count,
    seed: int,
    budget: Budget,
    trace: bool,
    start: Solution | None,
    watch: Watch | None,
) -> Result:
    """Solve inside the run of the plugin's algorithm that is calling."""
    require_fit(problem, method)
    run = count.run
    with paused(count):
        if start is _NOT_GIVEN:
            known = [solution for solution in (best_so_far(problem, run), run.initial) if solution is not None]
            start = copy.deepcopy(best_of(problem, known)) if known else None
        own_seed = None if seed is _NO_SEED else int(seed)
        limits = on_the_cost(problem, budget)
        return perform_stage(problem, method, run, limits, start, seed=own_seed, trace=trace, watch=watch).result


def perform_in_jobs(
    problem: Problem,
    method: Algorithm,
    seed: int,
    budget: Budget,
    trace: bool,
    initial: Solution | None,
    watch: Watch | None,
    jobs: int,
) -> Result:
    """Make one run, or several independent ones at once if the algorithm is stochastic and the budget allows."""
    jobs = min(jobs, budget.evaluations or jobs) if method.stochastic else 1
    if jobs == 1:
        return perform(problem, method, seed, budget, trace, initial, watch)
    from workbench.core.parallel import Jobs  # its libraries take time to import

    return Jobs(problem, method, trace, initial).perform(jobs, seed, budget, watch)


def announced(result: Result) -> Result:
    """Give the result's warnings, and return it."""
    for warning in result.warnings:
        warn(f"{result.algorithm} on {result.problem}: {warning}")
    if result.status == "infeasible" and (broken := violations_in(result)):
        breaks = ", ".join(f"{name} by {excess:.6g}" for name, excess in broken.items())
        warn(f"{result.algorithm} found no feasible solution; the nearest breaks {breaks}")
    return result


def require_seed(seed: Any) -> None:
    if not isinstance(seed, numbers.Integral) or seed < 0:
        raise InputError(f"seed: must be a whole number, 0 or more, not {seed!r}")


def solution_of(problem: Problem, given: Any, where: str) -> Solution:
    """A copy of a user's result or solution, which the problem is sure to be able to evaluate."""
    try:
        solution = problem._as_solution(given.solution if isinstance(given, Result) else given)
        problem.objective(solution)
        problem.feasible(solution)
    except Exception as error:
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(f"{where}: not a solution of this {name_of(problem)} instance ({cause})") from error
    return copy.deepcopy(solution)


def _reporter(problem: Problem, method: Algorithm, callback: Callable[[Result], object]) -> Watch:
    def report(run: Run) -> object:
        solution = best_so_far(problem, run)
        return solution is not None and callback(interim_result(problem, method, run, solution))

    return report
