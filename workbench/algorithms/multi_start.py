"""Restarts of any search, from random solutions."""

import math
from typing import Any, ClassVar

import numpy as np

from workbench.algorithms.improving import Improving, improver
from workbench.core.model.problem import Problem
from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Outcome
from workbench.core.run.meter import Meter
from workbench.core.run.run import Run
from workbench.core.run.steps import random_restart


@register("multi-start")
class MultiStart(Improving):
    """Searches again and again from random solutions: by a descent, or by another algorithm, as `multi-start:tabu`."""

    _usual_share: ClassVar[float] = 0.2
    _share_means = "the part of the budget for each start; auto is 0.2"

    def solve(self, problem: Problem, run: Run) -> Outcome:
        state = self.begin(problem, run)
        run.default_to(state.effort())
        if state.size():
            run.execute(start_again, state, improver(self, problem, state, run))
        return self.conclude(state)


def start_again(state: Any, meter: Meter, rng: np.random.Generator, step: Any) -> None:
    while not meter.done():
        step.improve_solution(state, meter, rng, math.inf)
        if not meter.done():
            random_restart(state, meter, rng)
