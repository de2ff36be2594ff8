"""A stage is a child run on the same problem. It joins its parent's trace, and its result may be the parent's best."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.core.compose.performing import complete
from workbench.core.evaluation.ranking import rank_of_result
from workbench.core.model.budget import Budget
from workbench.core.model.problem import Problem, Solution, sign_of
from workbench.core.model.result import Result
from workbench.core.run.algorithm import Algorithm
from workbench.core.run.meter import is_traced, note_progress
from workbench.core.run.operators_used import apportioned
from workbench.core.run.progress import Watch
from workbench.core.run.run import Run


class Stage(NamedTuple):
    result: Result
    is_warm: bool
    """Whether it started from the solution that it was given, if it was given one."""


def perform_stage(
    problem: Problem,
    method: Algorithm,
    run: Run,
    budget: Budget,
    initial: Solution | None,
    *,
    seed: int | None = None,
    trace: bool = False,
    watch: Watch | None = None,
    is_progress: bool = True,
) -> Stage:
    """The stage has its parent's `stall` and `target` too. The target of its own `budget` is on the cost.

    A new best result is progress of the parent, unless that is a search which tells its meter itself.
    """
    children = run.children
    if children.best and run.is_spent:
        return Stage(replace(children.best, evaluations=0, seconds=0.0), True)
    start = initial if initial is not None and problem._can_start_from(initial) else None
    count_before, seconds_before = run.evaluations, run.seconds
    limits = _with_the_aims_of(run, budget)
    with run.child(limits, start, seed=seed, trace=trace or is_traced(run.meter)) as stage:
        result = complete(problem, method, stage, watch)
    children.operators.update(apportioned(result.operators, run.evaluations - count_before))
    if result.trace and is_traced(run.meter):
        points = np.array(list(result.trace.values())).T
        children.points.append(points * [1, 1, sign_of(problem)] + [count_before, seconds_before, 0])
    children.warnings = children.warnings or result.warnings
    if children.best is None or rank_of_result(result) < rank_of_result(children.best):
        children.best = result
        if is_progress and result.status != "infeasible":
            note_progress(run.meter, sign_of(problem) * result.objective)
    return Stage(result, stage.warm or initial is None)


def _with_the_aims_of(run: Run, budget: Budget) -> Budget:
    targets = [target for target in (budget.target, run.budget.target) if target is not None]
    return Budget(
        evaluations=budget.evaluations,
        seconds=budget.seconds,
        stall=budget.stall or run.budget.stall,
        target=max(targets, default=None),
    )
