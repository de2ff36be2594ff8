"""Running one algorithm on one instance."""

import copy
import numbers
from collections.abc import Callable, Collection, Mapping
from typing import Any, Protocol

from pydantic import BaseModel

from workbench.core.bases.simple import SimpleProblem, simple_solution
from workbench.core.compose.performing import VIOLATION, on_the_cost, perform, perform_stage, require_fit, result_of
from workbench.core.errors import InputError, warn
from workbench.core.model.budget import Budget
from workbench.core.model.capabilities import can
from workbench.core.model.constraints import constraints_of
from workbench.core.model.problem import Problem, Solution, name_of
from workbench.core.model.result import Result
from workbench.core.model.validation import validated
from workbench.core.plugins import registry
from workbench.core.run.algorithm import Algorithm, Outcome
from workbench.core.run.counting import enclosing_count, paused
from workbench.core.run.progress import Watch, best_of, best_so_far
from workbench.core.run.run import Run


class _DefaultSeed(int):
    """Zero, which can be told from a zero that was given."""


RECOMMENDED = 10.5
"""As a preference: above annealing's, and below that of any plugin that asks to come before annealing."""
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
    algorithm = algorithm or preferred_algorithm(problem, settings)
    options: dict[str, Any] = {"initial": initial, "callback": callback, "jobs": jobs}
    options = {name: value for name, value in options.items() if value is not _NOT_GIVEN}
    for name in options.keys() & settings_of(algorithm, type(problem)).model_fields:
        settings[name] = options.pop(name)
    method, callback = configure(algorithm, type(problem), settings), options.get("callback")
    if callback is not None and not callable(callback):
        raise InputError(f"callback: must be a function that takes a result, not {callback!r}")
    if not isinstance(jobs := options.get("jobs", 1), numbers.Integral) or int(jobs) < 1:
        raise InputError(f"jobs: must be a whole number, 1 or more, not {jobs!r}")
    start = None if options.get("initial") is None else solution_of(problem, initial, "initial")
    count, watch = enclosing_count(), callback and _reporter(problem, method, callback)
    if count and (problem is count.problem or problem == count.problem):
        require_fit(problem, method)
        if jobs != 1:
            raise InputError("jobs: a solve inside an algorithm is a stage of its run, and takes one")
        with paused(count):
            start = start if "initial" in options else _best_of_run(problem, count.run)
            aim, own_seed = on_the_cost(problem, budget), None if seed is _NO_SEED else int(seed)
            result, _ = perform_stage(problem, method, count.run, aim, start, own_seed, trace, watch)
    else:
        result = announced(perform_in_jobs(problem, method, int(seed), budget, trace, start, watch, int(jobs)))
        if count:
            count.elsewhere += result.evaluations
    if callback:
        callback(result)
    return result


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
    jobs = min(jobs, budget.evaluations or jobs) if method.stochastic else 1
    if jobs == 1:
        return perform(problem, method, seed, budget, trace, initial, watch)
    from workbench.core.parallel import perform_in_parallel  # its libraries take time to import

    return perform_in_parallel(problem, method, seed, budget, trace, initial, watch, jobs)


def announced(result: Result) -> Result:
    for warning in result.warnings:
        warn(f"{result.algorithm} on {result.problem}: {warning}")
    broken = [
        f"{name[len(VIOLATION) :]} by {own:.6g}" for name, own in result.metrics.items() if name.startswith(VIOLATION)
    ]
    if broken and result.status == "infeasible":
        warn(f"{result.algorithm} found no feasible solution; the nearest breaks {', '.join(broken)}")
    return result


def _best_of_run(problem: Problem, run: Run) -> Solution | None:
    known = [solution for solution in (best_so_far(problem, run), run.initial) if solution is not None]
    return copy.deepcopy(best_of(problem, known)) if known else None


def require_seed(seed: Any) -> None:
    if not isinstance(seed, numbers.Integral) or seed < 0:
        raise InputError(f"seed: must be a whole number, 0 or more, not {seed!r}")


def solution_of(problem: Problem, given: Any, where: str) -> Solution:
    """A copy of a user's result or solution, which the problem is sure to be able to evaluate."""
    solution = given.solution if isinstance(given, Result) else given
    try:
        solution = simple_solution(problem, solution) if isinstance(problem, SimpleProblem) else solution
        problem.objective(solution), problem.feasible(solution)
    except Exception as error:
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(f"{where}: not a solution of this {name_of(problem)} instance ({cause})") from error
    return copy.deepcopy(solution)


def _reporter(problem: Problem, method: Algorithm, callback: Callable[[Result], object]) -> Watch:
    def report(run: Run) -> object:
        solution = best_so_far(problem, run)
        return solution is not None and callback(result_of(problem, method, run, Outcome(solution))[0])

    return report


def settings_of(name: str, problem: type[Problem], where: str = "") -> type[Algorithm]:
    return registry.settings_model(registry.find("algorithm", name, problem, where), problem)


def configure(name: str, problem: type[Problem], settings: Mapping[str, Any], where: str = "") -> Algorithm:
    return validated(settings_of(name, problem, where), settings, f"{where + ': ' if where else ''}settings of {name}")


class Recommending(Protocol):
    """A problem that knows which of the general algorithms suits it best."""

    def recommended_algorithm(self) -> str:
        """Its name. It comes before every algorithm whose `preference` is 10 or less, as annealing's is."""


def preferred_algorithm(problem: Problem, settings: Collection[str] = ()) -> str:
    """One that is chosen for suiting the problem gives way if it lacks some of the named `settings`."""

    def preference(entry: Any) -> float:
        fits = not settings or registry.settings_model(entry.plugin, type(problem)).model_fields.keys() >= {*settings}
        return preference_of(entry.plugin, problem) if fits else entry.plugin.preference

    relaxed: list[str] = []
    for entry in sorted(registry.entries("algorithm", type(problem)), key=lambda entry: -preference(entry)):
        if default_method(entry.plugin, problem) is None:
            continue
        if entry.plugin.searches or not entry.built_in or not entry.problem or not constraints_of(type(problem)):
            return "+".join([*relaxed[:1], entry.name]) if not settings else entry.name
        relaxed.append(entry.name)  # it ignores the constraints, so a search must follow it
    if relaxed:
        return relaxed[0]
    raise InputError(f"no registered algorithm can run on this {name_of(problem)} instance")


def preference_of(algorithm: Any, problem: Any) -> float:
    """An algorithm may suit a problem especially well, for what that offers or by its own word."""
    own = algorithm._preference_on(problem) if hasattr(algorithm, "_preference_on") else algorithm.preference
    is_recommended = can(problem, Recommending) and algorithm.name == problem.recommended_algorithm()
    return max(own, RECOMMENDED) if is_recommended else own


def default_method(algorithm: type[Algorithm], problem: Problem) -> Algorithm | None:
    """The algorithm with its default settings, if it can run on the instance like that."""
    model = registry.settings_model(algorithm, type(problem))
    if needs_nothing(model) and not (method := model()).obstacle(problem):
        return method
    return None


def needs_nothing(model: type[BaseModel]) -> bool:
    return not any(field.is_required() for field in model.model_fields.values())
