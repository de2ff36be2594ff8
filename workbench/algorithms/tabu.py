"""Tabu search (Glover, 1989)."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from workbench.core.model.declaration import Tune
from workbench.core.model.problem import Problem
from workbench.core.plugins.registry import register
from workbench.core.search.algorithm import Outcome, SearchAlgorithm
from workbench.core.search.compiled import jitable
from workbench.core.search.meter import NOISE, Meter
from workbench.core.search.operations import jump, keep_if_best, random_index
from workbench.core.search.run import Run


@register("tabu")
class Tabu(SearchAlgorithm):
    """Takes the best move that is not tabu, uphill or not. A move to a new best is always allowed.

    A decision that was just changed is tabu. Where moves name no decision, the costs just visited are.
    """

    citation = """@article{glover1989,
  author = {Glover, F.}, title = {Tabu search, part {I}},
  journal = {ORSA Journal on Computing}, volume = {1}, number = {3}, pages = {190--206}, year = {1989}
}"""

    tenure: Annotated[float, Tune(0.02, 0.5, log=True)] = Field(
        0.15, gt=0, le=10, description="the least steps for which a change is tabu, divided by the problem's size"
    )
    candidates: Annotated[float, Tune(0.1, 1)] = Field(
        0.5, gt=0, le=1, description="the share of the listed moves that a step looks at"
    )
    patience: Annotated[float, Tune(0.5, 100, log=True)] = Field(
        1, gt=0, le=1e9, description="steps without progress before a random restart, divided by the problem's size"
    )

    def solve(self, problem: Problem, run: Run) -> Outcome:
        state = self.begin(problem, run)
        run.default_to(state.effort())
        if size := state.size():
            tenure, patience = math.ceil(self.tenure * size), max(10, round(self.patience * size))
            free_at, visited = np.zeros(size, dtype=np.int64), np.full(2 * tenure + 1, np.nan)
            run.execute(tabu_search, state, tenure, self.candidates, patience, free_at, visited)
        return self.conclude(state)


def tabu_search(
    state: Any,
    meter: Meter,
    rng: np.random.Generator,
    tenure: int,
    candidates: float,
    patience: int,
    free_at: np.ndarray,
    visited: np.ndarray,
) -> None:
    step = progress_at = index = 0
    record = state.cost()  # since the last restart
    while not meter.done():
        step += 1
        cost, count = state.cost(), state.neighbours()
        visited[step % len(visited)] = cost
        aspiration = meter.tally.to_beat - cost
        least, chosen = math.inf, state.neighbour(index % count, rng)
        for _ in range(math.ceil(candidates * count)):
            if meter.done():
                break
            index = index + 1 if index + 1 < count else 0
            move = state.neighbour(index, rng)
            decision = state.decision(move)
            limit = min(least, aspiration) if decision >= 0 and free_at[decision] > step else least
            meter.spend()
            change = state.delta(move, limit)
            if change < limit and (decision >= 0 or not _among(cost + change, visited)):
                least, chosen = change, move
        if least < math.inf:
            decision = state.decision(chosen)
            if decision >= 0:
                free_at[decision] = step + 1 + tenure + random_index(rng, tenure + 1)
            state.apply(chosen)
            state.polish(0.0)
            keep_if_best(state, meter)
        if state.cost() + NOISE * abs(state.cost()) < record:
            record, progress_at = state.cost(), step
        elif step - progress_at > patience and not meter.done():
            jump(state, meter, rng)
            record, progress_at = state.cost(), step


@jitable
def _among(cost: float, visited: np.ndarray) -> bool:
    found = False
    for at in range(len(visited) if cost < math.inf else 0):
        found |= abs(cost - visited[at]) <= NOISE * abs(cost)
    return found
