"""The base of the algorithms that improve each solution they make: by a descent, or as `host:part` by any search."""

import math
from typing import Any, ClassVar

import numpy as np

from workbench.algorithms.descent import descent_for
from workbench.core.compose.composite import Composite, part_obstacle, part_of, share_of
from workbench.core.compose.performing import perform_stage
from workbench.core.model.budget import Budget
from workbench.core.model.capabilities import can
from workbench.core.model.declaration import Tune
from workbench.core.model.problem import Problem
from workbench.core.run.algorithm import Algorithm, SearchAlgorithm
from workbench.core.run.meter import UNLIMITED, Meter
from workbench.core.run.run import Run
from workbench.core.space.search import Restartable, keep_if_best


class Improving(SearchAlgorithm, Composite):
    _usual_share: ClassVar[float] = 0.02
    _share_means = "the part of the budget for each improvement; auto is 0.02"

    @classmethod
    def _share_range(cls, label: str) -> Tune:
        return Tune(cls._usual_share / 10, min(1, cls._usual_share * 10), log=True)

    def obstacle(self, problem: Problem) -> str | None:
        reason = super().obstacle(problem) or part_obstacle(self, problem)
        if self._parts and not reason and not can(problem.search(self, 1, np.random.default_rng(0)), Restartable):
            return "its part needs start_from(), which the problem does not offer"
        return reason


def improver(method: Improving, problem: Problem, state: Any, run: Run) -> Any:
    """An object with the method `improve_solution`. The run must have its length by now."""
    if not method._parts:
        return descent_for(state)
    [label] = method._parts
    share = share_of(method, label) or method._usual_share
    return _Search(problem, part_of(method, label), run, portion(run, share, state.effort()))


def portion(run: Run, share: float, effort: int) -> Budget:
    """That share of the run's budget; or of `effort` evaluations, if the budget has no length."""
    seconds = share * run.tally.seconds if run.tally.seconds < math.inf else None
    whole = run.tally.limit if run.tally.limit < UNLIMITED else None if seconds else effort
    return Budget(evaluations=whole and max(1, round(share * whole)), seconds=seconds)


class _Search:
    __interpreted__ = True

    def __init__(self, problem: Problem, method: Algorithm, run: Run, budget: Budget) -> None:
        self.problem, self.method, self.run, self.budget = problem, method, run, budget

    def improve_solution(self, state: Any, meter: Meter, rng: np.random.Generator, home: float) -> None:
        if meter.done():
            return
        improved_at = meter.tally.improved_at
        result, _ = perform_stage(self.problem, self.method, self.run, self.budget, state.solution())
        meter.tally.improved_at = improved_at
        if result.status != "infeasible":
            spent = meter.tally.evaluations
            state.start_from(result.solution)
            meter.tally.evaluations = spent  # a remembered cost would be refunded, though nothing was paid
            keep_if_best(state, meter)
