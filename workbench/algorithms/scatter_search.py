"""Scatter search (Glover, 1998; Martí, Laguna and Glover, 2006)."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from workbench.algorithms.genetic import NOBODY, replaced_member
from workbench.algorithms.improving import Improving, improver
from workbench.core.jit.compiled import jitable
from workbench.core.model.declaration import Tune
from workbench.core.model.problem import Problem
from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Outcome
from workbench.core.run.meter import Meter
from workbench.core.run.run import Run
from workbench.core.run.steps import cross, random_restart


@register("scatter-search")
class ScatterSearch(Improving):
    """Combines and improves every new pair of a small reference set. When none gains, half the set is drawn afresh."""

    needs = ("recombine",)
    citation = """@article{marti2006,
  author = {Mart{\\'i}, R. and Laguna, M. and Glover, F.}, title = {Principles of scatter search},
  journal = {European Journal of Operational Research}, volume = {169}, number = {2}, pages = {359--372}, year = {2006}
}"""

    reference_set: Annotated[int, Tune(3, 20)] = Field(6, ge=2, le=1000, description="its size")

    def solve(self, problem: Problem, run: Run) -> Outcome:
        size = self.reference_set
        state = self.begin(problem, run, slots=1 + size)
        run.default_to(state.effort())
        if state.size():
            step = improver(self, problem, state, run)
            run.execute(scatter, state, step, np.full(size, math.inf), np.zeros((size, size), dtype=np.bool_))
        return self.conclude(state)


def scatter(
    state: Any, meter: Meter, rng: np.random.Generator, step: Any, costs: np.ndarray, combined: np.ndarray
) -> None:
    """Combine and improve the members until the budget is spent.

    Member i is in slot i + 1. Members differ in cost, which stands in for a distance between solutions."""
    size = len(costs)
    to_draw = size
    is_at_start = True
    while not meter.done():
        if to_draw:
            to_draw -= 1
            if not is_at_start:
                random_restart(state, meter, rng)
        else:
            first, second = _new_pair(combined)
            if first == NOBODY:
                to_draw = size // 2
                _drop_the_worst(costs, to_draw)
                continue
            combined[first, second] = True
            cross(state, meter, rng, 1 + first, 1 + second)
        step.improve_solution(state, meter, rng, math.inf)
        if is_at_start:  # every slot must hold a solution
            for member in range(size):
                state.save(1 + member)
            is_at_start = False
        place = replaced_member(costs, state.cost())
        if place != NOBODY:
            costs[place] = state.cost()
            state.save(1 + place)
            for other in range(size):
                combined[place, other] = combined[other, place] = False


@jitable
def _new_pair(combined: np.ndarray) -> tuple[int, int]:
    """Two members that have not yet been combined."""
    for first in range(len(combined)):
        for second in range(first):
            if not combined[first, second]:
                return first, second
    return NOBODY, NOBODY


@jitable
def _drop_the_worst(costs: np.ndarray, count: int) -> None:
    """A member is dropped by giving it an infinite cost."""
    for _ in range(count):
        worst, highest = 0, -math.inf
        for member in range(len(costs)):
            if highest < costs[member] < math.inf:
                worst, highest = member, costs[member]
        costs[worst] = math.inf
