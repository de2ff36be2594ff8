"""Descent to a local optimum, with restarts."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from workbench.algorithms.descent import descend, first_window
from workbench.core.model.declaration import Tune
from workbench.core.model.problem import Problem
from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Outcome, SearchAlgorithm
from workbench.core.run.meter import UNLIMITED, Meter
from workbench.core.run.run import Run
from workbench.core.run.steps import random_restart


@register("local-search")
class LocalSearch(SearchAlgorithm):
    """First- or best-improvement descent, restarted from random solutions."""

    improvement: Annotated[Literal["first", "best"], Tune()] = Field(
        "first", description="take the first move that helps, or the best of all"
    )
    restarts: Annotated[int, Field(ge=0, le=UNLIMITED)] | Literal["auto"] = Field(
        "auto", description="descents after the first; auto fills the budget"
    )

    def solve(self, problem: Problem, run: Run) -> Outcome:
        state = self.begin(problem, run)
        if self.restarts == "auto":
            run.default_to(state.effort())
        if state.size():
            restarts = UNLIMITED if self.restarts == "auto" else self.restarts
            run.execute(restart_descents, state, self.improvement == "first", restarts, first_window(state))
        return self.conclude(state)


def restart_descents(
    state: Any, meter: Meter, rng: np.random.Generator, takes_first: bool, restarts: int, window: int
) -> None:
    """Descend from the start, and then from each of so many random solutions."""
    for descent in range(restarts + 1):
        if descent:
            if meter.done():
                break
            random_restart(state, meter, rng)
        descend(state, meter, rng, takes_first, window)
