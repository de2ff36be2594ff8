"""The base of the algorithms that improve each solution they make: by a descent, or as `host:part` by any search."""

import math
from typing import Any, ClassVar

import numpy as np

from workbench.algorithms.descent import descent_for
from workbench.core.compose.composite import Composite, part_obstacle, part_of, share_of
from workbench.core.compose.stages import perform_stage
from workbench.core.model.budget import Budget
from workbench.core.model.capabilities import can
from workbench.core.model.declaration import Tune
from workbench.core.model.problem import Problem
from workbench.core.run.algorithm import Algorithm, SearchAlgorithm
from workbench.core.run.meter import UNLIMITED, Meter, spend_many
from workbench.core.run.run import Run
from workbench.core.run.steps import keep_if_best
from workbench.core.space.search import Restartable
from workbench.core.space.states import bare_state


class Improving(SearchAlgorithm, Composite):
    _usual_share: ClassVar[float] = 0.02
    _share_means = "the part of the budget for each improvement; auto is 0.02"

    @classmethod
    def _share_range(cls, label: str) -> Tune:
        return Tune(cls._usual_share / 10, min(1, cls._usual_share * 10), log=True)

    def obstacle(self, problem: Problem) -> str | None:
        if reason := super().obstacle(problem) or part_obstacle(self, problem):
            return reason
        if any(share_of(self, label) == 0 for label in self._parts):
            return "the share of its part is 0; leave the part out of the name instead"
        if self._parts and not can(bare_state(problem, self, 1, np.random.default_rng(0)), Restartable):
            return "its part needs start_from(), which the problem does not offer"
        return None


def improver(method: Improving, problem: Problem, state: Any, run: Run) -> Any:
    """An object with the method `improve_solution`. The run must have its length by now."""
    if not method._parts:
        return descent_for(state)
    [label] = method._parts
    share = share_of(method, label) or method._usual_share
    return _InnerSearch(problem, part_of(method, label), run, portion(run, share, state.effort()))


def portion(run: Run, share: float, effort: int) -> Budget:
    """That share of the run's budget, or of `effort` evaluations if the budget has no length."""
    seconds = share * run.tally.seconds if run.tally.seconds < math.inf else None
    if run.tally.limit < UNLIMITED:
        return Budget(evaluations=max(1, round(share * run.tally.limit)), seconds=seconds)
    return Budget(seconds=seconds) if seconds else Budget(evaluations=max(1, round(share * effort)))


class _InnerSearch:
    """It improves a solution by a stage of another algorithm."""

    __interpreted__ = True

    def __init__(self, problem: Problem, method: Algorithm, run: Run, budget: Budget) -> None:
        self.problem, self.method, self.run, self.budget = problem, method, run, budget

    def improve_solution(self, state: Any, meter: Meter, rng: np.random.Generator, home: float) -> None:
        if meter.done():
            return
        stage = perform_stage(self.problem, self.method, self.run, self.budget, state.solution(), is_progress=False)
        if stage.result.status == "infeasible":
            return
        spent = self.run.evaluations
        state.start_from(stage.result.solution)
        spend_many(meter, spent - self.run.evaluations)  # a remembered cost was refunded, though nothing was paid
        keep_if_best(state, meter)
