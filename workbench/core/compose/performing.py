"""Making one run, or one stage of a run, and its result."""

import contextlib
import contextvars
import functools
import math
from dataclasses import replace
from typing import Any, cast

import numpy as np

from workbench.core.bases.noisy import NoisyProblem
from workbench.core.bases.simple import SimpleProblem, box_fault
from workbench.core.compose.noise import solve_noisy
from workbench.core.compose.phase_one import solve_feasibly
from workbench.core.errors import InputError, warn
from workbench.core.evaluation.memory import Memory, memory, remembers
from workbench.core.model.budget import Budget
from workbench.core.model.capabilities import can
from workbench.core.model.constraints import broken_by, is_within_limits
from workbench.core.model.problem import Problem, Solution, name_of, sign_of
from workbench.core.model.result import Result
from workbench.core.run.algorithm import Algorithm, Outcome
from workbench.core.run.claims import Claims, checked
from workbench.core.run.counting import Count
from workbench.core.run.meter import UNLIMITED, stop
from workbench.core.run.progress import Watch, best_of, watched
from workbench.core.run.refreshing import refresh
from workbench.core.run.run import Run
from workbench.core.space.moves import MovesSearch
from workbench.core.space.search import Sampled

UNMETERED = "it is unmetered"
"""How the warning on a run that did not keep its budget begins."""
VIOLATION = "violation_of_"
"""With a constraint's name, the metric of an infeasible result."""
_UNWATCHED = contextlib.nullcontext()


def require_fit(problem: Problem, method: Algorithm, where: str = "") -> None:
    if reason := method.obstacle(problem):
        raise InputError(f"{where + ': ' if where else ''}{method.name} cannot run on {name_of(problem)}: {reason}")


def perform(
    problem: Problem,
    method: Algorithm,
    seed: int,
    budget: Budget,
    trace: bool,
    initial: Solution | None = None,
    watch: Watch | None = None,
) -> Result:
    refresh(problem)
    require_fit(problem, method)
    if initial is not None and not _can_start_from(problem, initial):
        warn(f"initial is not feasible for this {name_of(problem)} instance, so the run starts as usual")
        initial = None
    run = Run(seed, on_the_cost(problem, budget), trace, initial)
    if remembers(problem.__class__):
        result = contextvars.copy_context().run(_made_with_memory, problem, method, run, watch)
    else:
        result = _made(problem, method, run, watch)
    if initial is not None and not run.warm and result.status != "optimal":
        warn(f"initial: {why_cold(method)}, and initial is the result only if the run finds nothing better")
    return result


def perform_inside(view: Problem, method: Algorithm, seed: int, budget: Budget, initial: Solution | None) -> Result:
    """A run on a view of a problem, for a caller that counts its evaluations."""
    return _made(view, method, Run(seed, budget, False, initial), None)


def perform_stage(
    problem: Problem,
    method: Algorithm,
    run: Run,
    budget: Budget,
    initial: Solution | None,
    seed: int | None = None,
    trace: bool = False,
    watch: Watch | None = None,
) -> tuple[Result, bool]:
    """A run inside `run`, on its budget and in its trace. Without a `seed` it draws from its generator.

    The target of `budget` is on the cost. Also returns whether the stage did start from `initial`.
    """
    if run.stages and (run.tally.limit <= run.evaluations or run.tally.seconds <= run.seconds):
        return replace(run.stages[0], evaluations=0, seconds=0.0), True
    tally, began, is_spent = run.tally, run.seconds, int(run.tally.limit <= run.evaluations)
    is_traced = len(run.meter.points) > 0
    left = {"evaluations": max(1, tally.limit - run.evaluations), "seconds": max(1e-9, tally.seconds - began)}
    limits = {name: min(getattr(budget, name) or math.inf, most) for name, most in left.items()}
    limits = {name: most for name, most in limits.items() if most < UNLIMITED // 2}
    targets = [target for target in (budget.target, run.budget.target) if target is not None]
    limits |= {"stall": budget.stall or run.budget.stall, "target": max(targets, default=None)}
    start = initial if initial is not None and _can_start_from(problem, initial) else None
    run.stage = stage = Run(run.seed if seed is None else seed, Budget(**limits), trace or is_traced, start)
    stage.tally.next_look = tally.next_look
    if seed is None:
        stage.rng = run.rng
    try:
        result = _made(problem, method, stage, watch)
    finally:
        run.stage = None
    sign, before = sign_of(problem), run.evaluations
    if result.trace and is_traced:
        run.stage_points.append(np.array(list(result.trace.values())).T * [1, 1, sign] + [before, began, 0])
    spent = result.evaluations - is_spent
    tally.evaluations, run.unseen, run.stage_count = before + spent, run.unseen + spent, run.stage_count + 1
    ranked = sorted([*run.stages, result], key=rank_of)
    run.stages = [ranked[0], *[own for own in ranked[1:] if own.warnings][:1]]
    if ranked[0] is result and result.status != "infeasible":
        tally.improved_at = tally.evaluations
        if sign * result.objective <= tally.target:
            stop(tally)
    return result, stage.warm or initial is None


def rank_of(result: Result) -> tuple[bool, float, float]:
    """The better result has the lower rank, as in `best_of`."""
    violation = sum(own for name, own in result.metrics.items() if name.startswith(VIOLATION))
    return result.status == "infeasible", violation, -result.objective if result.maximise else result.objective


def on_the_cost(problem: Problem, budget: Budget) -> Budget:
    """A user gives the target as an objective."""
    is_the_same = sign_of(problem) > 0 or budget.target is None
    return budget if is_the_same else budget.model_copy(update={"target": -(budget.target or 0.0)})


def why_cold(method: Algorithm) -> str:
    if not method.searches:
        return f"{method.name} takes no start"
    operations = "start_from(solution)" + " or no current_vector()" * ("assign" in getattr(method, "needs", ()))
    return f"the search state has no {operations}, so {method.name} starts as usual"


@functools.lru_cache(maxsize=256)
def _is_noisy(cls: Any) -> bool:
    return issubclass(cls, NoisyProblem) and not hasattr(cls, "_is_view")


def _can_start_from(problem: Problem, solution: Solution) -> bool:
    """A compiled state holds feasible solutions only, but a simple search can walk out of infeasible ones."""
    return isinstance(problem, SimpleProblem) or is_within_limits(problem, solution)


def _made_with_memory(problem: Problem, method: Algorithm, run: Run, watch: Watch | None) -> Result:
    memory.set(Memory(problem, run))
    return _made(problem, method, run, watch)


def _made(problem: Problem, method: Algorithm, run: Run, watch: Watch | None) -> Result:
    with watched(run, watch) if watch else _UNWATCHED:
        if _is_noisy(problem.__class__):
            outcome, count = solve_noisy(cast(NoisyProblem, problem), method, run, perform_inside), Count(problem, run)
        else:
            outcome, count = solve_feasibly(problem, method, run)
    if not isinstance(outcome, Outcome):
        raise TypeError(f"{method.name} must return an Outcome, not {type(outcome).__name__}")
    if run.gave_up:
        warn(
            f"{method.name} gave up on the target {sign_of(problem) * run.tally.target:g} after {run.tally.stall:,} "
            "evaluations with no new best; add evaluations, seconds or stall to the budget to say how long to try"
        )
    if run.initial is not None and not _is_noisy(problem.__class__):  # a choice by the objective would bias it
        outcome = _no_worse_than(run.initial, outcome, problem)
    result, claims = result_of(problem, method, run, outcome, count)
    sign, seen = sign_of(problem), run.tally.best
    if run.state is not None and can(problem, Sampled):  # a search flatters its own sample
        run.meter.points[:, 2] += sign * result.objective - seen
    if sign < 0 and run.state is not None and seen and math.isclose(seen, result.objective, rel_tol=1e-9):
        raise InputError(f"{name_of(problem)} is maximised, so its search state's cost() must be the objective negated")
    if not len(run.meter.points):
        return result
    is_true = claims.searched_truly and not count.unreported
    return replace(result, trace=_trace(run, result, sign, is_true), history=outcome.history)


def _no_worse_than(initial: Solution, outcome: Outcome, problem: Problem) -> Outcome:
    if best_of(problem, [outcome.solution, initial]) is outcome.solution:
        return outcome
    if outcome.optimal and outcome.lower_bound is None:  # the claim stays, to be set against the better solution
        outcome = replace(outcome, lower_bound=sign_of(problem) * problem.objective(outcome.solution))
    return replace(outcome, solution=initial)


def result_of(
    problem: Problem, method: Algorithm, run: Run, outcome: Outcome, count: Count | None = None
) -> tuple[Result, Claims]:
    """Without a `count` the run is still going on, so its state is left alone."""
    cpu_seconds, seconds = run.cpu_seconds, run.seconds
    objective = float(problem.objective(outcome.solution))
    feasible, sign = problem.feasible(outcome.solution), sign_of(problem)
    if math.isnan(objective) or (feasible and math.isinf(objective)):
        raise ArithmeticError(f"the solution of {method.name} has the objective {objective}")
    claims = checked(problem, method, run if count else Run(0, Budget()), outcome, sign * objective, feasible)
    bound = None if claims.bound is None else float(sign * claims.bound)
    evaluations = run.evaluations + count.unreported if count else sum(own.evaluations for own in run.nested())
    warnings = [_budget_fault(run, count, evaluations, seconds) if count else None, *claims.warnings]
    if SimpleProblem in problem.__class__.__mro__:  # pydantic's isinstance is slow
        warnings.append(box_fault(problem, outcome.solution))
    for stage in run.stages:
        warnings += stage.warnings
    broken = {} if feasible else {VIOLATION + name: own for name, own in broken_by(problem, outcome.solution).items()}
    moves = run.state.move_counts() if isinstance(run.state, MovesSearch) else {}
    return Result(
        problem=name_of(problem),
        algorithm=method.name,
        settings=method.model_dump(),
        seed=run.seed,
        objective=objective,
        solution=outcome.solution,
        metrics=(run.metrics or moves) | broken | problem.metrics(outcome.solution),
        lower_bound=bound if sign > 0 else None,
        upper_bound=bound if sign < 0 else None,
        maximise=sign < 0,
        status="infeasible" if not feasible else "optimal" if claims.optimal else "feasible",
        evaluations=max(evaluations, 1),
        seconds=seconds,
        cpu_seconds=cpu_seconds,
        warnings=tuple(dict.fromkeys(filter(None, warnings))) if any(warnings) else (),
    ), claims


def _budget_fault(run: Run, count: Count, evaluations: int, seconds: float) -> str | None:
    """A generation that is finished after the last evaluation, or a busy machine, is no fault."""
    allowed, time = 1.01 * (run.budget.evaluations or math.inf), run.budget.seconds or math.inf
    if evaluations > allowed:
        return f"{UNMETERED}: it made {evaluations:,} evaluations on a budget of {run.budget.evaluations:,}"
    if evaluations + count.elsewhere > allowed:
        return f"{UNMETERED}: it made {count.elsewhere:,} evaluations of other problems, which no budget counts"
    return f"{UNMETERED}: it took {seconds:.3g} s on a budget of {time:g} s" if seconds > 2 * time + 1 else None


def _trace(run: Run, result: Result, sign: int, is_true: bool) -> dict[str, list[float]]:
    """If the meter was told wrong costs or wrong counts, only the end is known."""
    cost, own = sign * result.objective, run.meter.points
    points = np.vstack([own[~np.isnan(own[:, 0])], *run.stage_points])[: None if is_true else 0]
    if run.stage_points:
        points = points[np.argsort(points[:, 0], kind="stable")]
        points[:, 2] = np.maximum(np.minimum.accumulate(points[:, 2]), cost)
        points = points[np.diff(points[:, 2], prepend=np.inf) < 0] if np.isfinite(points[:, 2]).all() else points
    points = np.vstack([points, [result.evaluations, result.seconds, cost]])
    points[:, 2] = sign * np.minimum.accumulate(points[:, 2])
    return dict(zip(("evaluations", "seconds", "objective"), points.T.tolist(), strict=True))
