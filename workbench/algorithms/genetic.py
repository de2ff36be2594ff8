"""A steady-state genetic algorithm (Holland, 1975; Whitley, 1989)."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from workbench.algorithms.local_search import descend
from workbench.core.model.declaration import Tune
from workbench.core.model.problem import Problem
from workbench.core.plugins.registry import register
from workbench.core.search.algorithm import Outcome, SearchAlgorithm
from workbench.core.search.compiled import jitable
from workbench.core.search.meter import NOISE, Meter
from workbench.core.search.operations import jump, keep_if_best, random_index, wander
from workbench.core.search.run import Run


@register("genetic")
class Genetic(SearchAlgorithm):
    """Parents are chosen by tournament, and a child replaces the worst member unless its cost is already there."""

    needs = ("recombine",)
    citation = """@book{holland1975,
  author = {Holland, J. H.}, title = {Adaptation in Natural and Artificial Systems},
  publisher = {University of Michigan Press}, year = {1975}
}"""

    population: Annotated[int, Tune(4, 200, log=True)] = Field(30, ge=2, le=100_000, description="its size")
    tournament: Annotated[int, Tune(1, 6)] = Field(2, ge=1, le=1000, description="members drawn to choose a parent")
    mutations: Annotated[float, Tune(0, 4)] = Field(
        1.0, ge=0, le=1000, description="random moves on a child, on average"
    )
    local_improvement: Annotated[bool, Tune()] = Field(False, description="each new member descends to a local optimum")

    def solve(self, problem: Problem, run: Run) -> Outcome:
        state = self.begin(problem, run, slots=1 + self.population)
        run.default_to(state.effort())
        if state.size():
            costs = np.full(self.population, math.inf)
            run.execute(evolve, state, costs, self.tournament, self.mutations, self.local_improvement)
        return self.conclude(state)


def evolve(
    state: Any,
    meter: Meter,
    rng: np.random.Generator,
    costs: np.ndarray,
    tournament: int,
    mutations: float,
    improve: bool,
) -> None:
    """Member i is in slot i + 1. The start is the first member, and the other founders are random."""
    born = 0
    while not meter.done():
        if born >= len(costs):
            state.recombine(1 + _winner(costs, tournament, rng), 1 + _winner(costs, tournament, rng), rng)
            meter.spend()
            keep_if_best(state, meter)
            wander(state, meter, rng, int(2 * mutations * rng.random() + rng.random()))
        elif born:
            jump(state, meter, rng)
        if improve:
            descend(state, meter, rng, True)
        place = born if born < len(costs) else _place(costs, state.cost())
        if place >= 0:
            costs[place] = state.cost()
            state.save(1 + place)
        born += 1


@jitable
def _winner(costs: np.ndarray, tournament: int, rng: np.random.Generator) -> int:
    winner = random_index(rng, len(costs))
    for _ in range(tournament - 1):
        rival = random_index(rng, len(costs))
        winner = rival if costs[rival] < costs[winner] else winner
    return winner


@jitable
def _place(costs: np.ndarray, cost: float) -> int:
    """The member that a child of this cost replaces, or −1."""
    worst = 0
    for member in range(len(costs)):
        if abs(costs[member] - cost) <= NOISE * abs(cost):
            return -1
        worst = member if costs[member] > costs[worst] else worst
    return worst if cost < costs[worst] else -1
