"""Scatter search (Glover, 1998; Martí, Laguna and Glover, 2006)."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from workbench.algorithms.genetic import replaced_member
from workbench.algorithms.improving import Improving, improver
from workbench.core.jit.compiled import jitable
from workbench.core.model.declaration import Tune
from workbench.core.model.problem import Problem
from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Outcome
from workbench.core.run.meter import Meter
from workbench.core.run.run import Run
from workbench.core.space.search import jump, keep_if_best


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
    """Member i is in slot i + 1. Members differ in cost, which stands in for a distance between solutions."""
    size, is_first = len(costs), True
    to_draw = size
    while not meter.done():
        first, second = _new_pair(combined) if not to_draw else (-1, -1)
        if first >= 0:
            combined[first, second] = True
            state.recombine(1 + first, 1 + second, rng)
            meter.spend()
            keep_if_best(state, meter)
        elif not to_draw:
            to_draw = size // 2
            for _ in range(to_draw):
                costs[_worst_kept(costs)] = math.inf
            continue
        else:
            to_draw -= 1
            if not is_first:
                jump(state, meter, rng)
        step.improve_solution(state, meter, rng, math.inf)
        for member in range(size if is_first else 0):  # so that every slot holds a solution
            state.save(1 + member)
        is_first, place = False, replaced_member(costs, state.cost())
        if place >= 0:
            costs[place] = state.cost()
            state.save(1 + place)
            for other in range(size):
                combined[place, other] = combined[other, place] = False


@jitable
def _new_pair(combined: np.ndarray) -> tuple[int, int]:
    for first in range(len(combined)):
        for second in range(first):
            if not combined[first, second]:
                return first, second
    return -1, -1


@jitable
def _worst_kept(costs: np.ndarray) -> int:
    worst, highest = 0, -math.inf
    for member in range(len(costs)):
        if highest < costs[member] < math.inf:
            worst, highest = member, costs[member]
    return worst
