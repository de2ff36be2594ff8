"""Tabu search (Glover, 1989)."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from workbench.algorithms.descent import descend, first_window, restart_can_pay
from workbench.algorithms.tabu_table import search_the_table
from workbench.core.jit.compiled import jitable
from workbench.core.model.capabilities import can
from workbench.core.model.declaration import Tune
from workbench.core.model.problem import Problem
from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Outcome, SearchAlgorithm
from workbench.core.run.meter import NOISE, Meter, evaluations_left
from workbench.core.run.run import Run
from workbench.core.space.search import Tabulating, jump, keep_if_best, random_index

TABLE_EFFORT = 10  # a delta is read from a table in about a tenth of the time that it takes to compute
# With auto:
CANDIDATES = 0.5
STEPS_PER_DECISION, FEWEST_CANDIDATES = 50, 3  # where moves are sampled


@register("tabu")
class Tabu(SearchAlgorithm):
    """Takes the best move that is not tabu, uphill or not. A move to a new best is always allowed.

    A decision that was just changed is tabu. Where moves name no decision, the costs just visited are. If the state
    keeps a table of deltas, a move is tabu when it brings back two attributes that were just given up.
    """

    citation = """@article{glover1989,
  author = {Glover, F.}, title = {Tabu search, part {I}},
  journal = {ORSA Journal on Computing}, volume = {1}, number = {3}, pages = {190--206}, year = {1989}
}"""

    tenure: Annotated[float, Tune(0.02, 0.5, log=True)] = Field(
        0.15, gt=0, le=10, description="the least steps for which a change is tabu, divided by the problem's size"
    )
    candidates: Annotated[Annotated[float, Field(gt=0, le=1)] | Literal["auto"], Tune(0.1, 1)] = Field(
        "auto", description="the share of the listed moves that a step looks at; auto descends quickly first"
    )
    patience: Annotated[Annotated[float, Field(gt=0, le=1e9)] | Literal["auto"], Tune(0.5, 100, log=True)] = Field(
        "auto",
        description="steps without progress before a random restart, divided by the size; auto, only if that can pay",
    )

    def solve(self, problem: Problem, run: Run) -> Outcome:
        state = self.begin(problem, run)
        has_table = can(state, Tabulating)
        run.default_to(state.effort() * (TABLE_EFFORT if has_table else 1))
        if size := state.size():
            tenure, candidates = math.ceil(self.tenure * size), 0.0 if self.candidates == "auto" else self.candidates
            patience = 0 if self.patience == "auto" else max(10, round(self.patience * size))
            if has_table:
                free_at, deltas = np.zeros(state.attribute_count(), dtype=np.int64), np.zeros(state.neighbours())
                run.execute(search_the_table, state, tenure, candidates, patience, free_at, deltas)
            else:
                free_at, visited = np.zeros(size, dtype=np.int64), np.full(2 * tenure + 1, np.nan)
                run.execute(tabu_search, state, tenure, candidates, patience, first_window(state), free_at, visited)
        return self.conclude(state)


def tabu_search(
    state: Any,
    meter: Meter,
    rng: np.random.Generator,
    tenure: int,
    candidates: float,
    patience: int,
    window: int,
    free_at: np.ndarray,
    visited: np.ndarray,
) -> None:
    """Zero stands for auto. Each start then descends by first improvement, and a step takes a new best at once."""
    step = progress_at = index = 0
    begun = gained = meter.tally.evaluations  # when this start was made, and its last gain
    record, fresh = state.cost(), True  # since the last restart
    while not meter.done():
        if fresh and not candidates:
            window = descend(state, meter, rng, True, window)
            record, gained = state.cost(), meter.tally.evaluations
        step, fresh = step + 1, False
        cost, count = state.cost(), state.neighbours()
        visited[step % len(visited)] = cost
        aspiration = meter.tally.to_beat - cost
        least, chosen = math.inf, state.neighbour(index % count, rng)
        looks = candidates * count if candidates else max(CANDIDATES * count, window)
        if window and not candidates:  # large samples would leave time for few steps, each the least change there is
            budget = meter.tally.evaluations + evaluations_left(meter)
            looks = min(looks, max(FEWEST_CANDIDATES, budget / (STEPS_PER_DECISION * state.size())))
        for _ in range(math.ceil(looks)):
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
                if change < aspiration and not candidates:
                    break
        if least < math.inf:
            decision = state.decision(chosen)
            if decision >= 0:
                free_at[decision] = step + 1 + tenure + random_index(rng, tenure + 1)
            state.apply(chosen)
            state.polish(0.0)
            keep_if_best(state, meter)
        if state.cost() + NOISE * abs(state.cost()) < record:
            record, progress_at, gained = state.cost(), step, meter.tally.evaluations
        stuck = step - progress_at > (patience or max(10, state.size()))
        if stuck and not meter.done() and (patience > 0 or restart_can_pay(meter, begun, gained)):
            begun = meter.tally.evaluations
            jump(state, meter, rng)
            record, progress_at, fresh = state.cost(), step, True


@jitable
def _among(cost: float, visited: np.ndarray) -> bool:
    found = False
    for at in range(len(visited) if cost < math.inf else 0):
        found |= abs(cost - visited[at]) <= NOISE * abs(cost)
    return found
