"""Random search: the floor that any other algorithm must beat."""

from typing import Any

import numpy as np

from workbench.core.algorithm import Outcome, SearchAlgorithm
from workbench.core.meter import Meter
from workbench.core.problem import Problem
from workbench.core.registry import register
from workbench.core.run import Run
from workbench.core.search import jump


@register("random-search")
class RandomSearch(SearchAlgorithm):
    """The best of the start and of random solutions."""

    def solve(self, problem: Problem, run: Run) -> Outcome:
        state = self.begin(problem, run)
        run.default_to(state.effort())
        if state.size():
            run.execute(sample, state)
        return self.conclude(state)


def sample(state: Any, meter: Meter, rng: np.random.Generator) -> None:
    while not meter.done():
        jump(state, meter, rng)
