"""Late acceptance hill climbing (Burke and Bykov, 2017)."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from workbench.core.model.declaration import Tune
from workbench.core.model.problem import Problem
from workbench.core.plugins.registry import register
from workbench.core.search.algorithm import Outcome, SearchAlgorithm
from workbench.core.search.meter import Meter
from workbench.core.search.operations import jump, keep_if_best
from workbench.core.search.run import Run

LONGEST = 1_000_000


@register("late-acceptance")
class LateAcceptance(SearchAlgorithm):
    """Accepts a move that is no worse than the present solution, or than the one `length` moves ago."""

    citation = """@article{burke2017,
  author = {Burke, E. K. and Bykov, Y.}, title = {The late acceptance hill-climbing heuristic},
  journal = {European Journal of Operational Research}, volume = {258}, number = {1}, pages = {70--78}, year = {2017}
}"""

    length: Annotated[Annotated[int, Field(ge=1, le=LONGEST)] | Literal["auto"], Tune(1, 2000, log=True)] = Field(
        "auto", description="of the list of past costs; auto grows with the budget"
    )

    def solve(self, problem: Problem, run: Run) -> Outcome:
        state = self.begin(problem, run)
        run.default_to(state.effort())
        if size := state.size():
            allowance = run.budget.evaluations or state.effort()
            length = min(max(1, allowance // (25 * size)), LONGEST) if self.length == "auto" else self.length
            run.execute(accept_late, state, np.full(length, state.cost()))
        return self.conclude(state)


def accept_late(state: Any, meter: Meter, rng: np.random.Generator, past: np.ndarray) -> None:
    """Once the cost has stood still for long the list is level and nothing is accepted, so it starts afresh."""
    place = idle = 0
    while not meter.done():
        before = state.cost()
        move = state.propose(rng)
        limit = past[place] - state.cost() if past[place] > state.cost() else 0.0
        meter.spend()
        change = state.delta(move, limit)
        if change <= limit and change < math.inf:
            state.apply(move)
            keep_if_best(state, meter)
        past[place] = min(past[place], state.cost())
        place += 1
        if place == len(past):
            place = 0
            if state.polish(0.0):
                keep_if_best(state, meter)
        idle = idle + 1 if state.cost() == before else 0
        if idle > len(past) + 3 * state.neighbours() and not meter.done():
            jump(state, meter, rng)
            idle = 0
            for at in range(len(past)):
                past[at] = state.cost()
