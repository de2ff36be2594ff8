"""Random search: the floor that any other algorithm must beat."""

from typing import Any

import numpy as np

from workbench.core.model.problem import Problem
from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Outcome, SearchAlgorithm
from workbench.core.run.meter import Meter
from workbench.core.run.run import Run
from workbench.core.run.steps import random_restart

MOST_WORK = 50_000_000  # decisions drawn, without a budget: a whole solution takes far longer than a move


@register("random-search")
class RandomSearch(SearchAlgorithm):
    """The best of the start and of random solutions."""

    def solve(self, problem: Problem, run: Run) -> Outcome:
        state = self.begin(problem, run)
        run.default_to(min(state.effort(), max(20_000, MOST_WORK // max(1, state.size()))))
        if state.size():
            run.execute(sample, state)
        return self.conclude(state)


def sample(state: Any, meter: Meter, rng: np.random.Generator) -> None:
    while not meter.done():
        random_restart(state, meter, rng)
