"""Descent to a local optimum, with restarts."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from workbench.core.model.declaration import Tune
from workbench.core.model.problem import Problem
from workbench.core.plugins.registry import register
from workbench.core.search.algorithm import Outcome, SearchAlgorithm
from workbench.core.search.compiled import jitable
from workbench.core.search.meter import NOISE, UNLIMITED, Meter
from workbench.core.search.operations import jump, keep_if_best, random_index
from workbench.core.search.run import Run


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
            run.execute(restart_descents, state, self.improvement == "first", restarts)
        return self.conclude(state)


def restart_descents(state: Any, meter: Meter, rng: np.random.Generator, first: bool, restarts: int) -> None:
    for descent in range(restarts + 1):
        if descent:
            if meter.done():
                break
            jump(state, meter, rng)
        descend(state, meter, rng, first)


@jitable
def descend(state: Any, meter: Meter, rng: np.random.Generator, first: bool) -> None:
    """Go downhill until no listed move helps. Each scan starts where the last one stopped."""
    index = random_index(rng, state.neighbours())
    improved = True
    while improved:
        improved = False
        count = state.neighbours()
        noise = NOISE * min(abs(state.cost()), 1e300)
        limit = -noise
        chosen = state.neighbour(index % count, rng)
        for _ in range(count):
            if meter.done():
                break
            index = index + 1 if index + 1 < count else 0
            move = state.neighbour(index, rng)
            meter.spend()
            change = state.delta(move, limit)
            if change < limit:
                chosen, limit, improved = move, change, True
                if first:
                    break
        if improved:
            state.apply(chosen)
        else:
            improved = state.polish(-noise)
        keep_if_best(state, meter)
