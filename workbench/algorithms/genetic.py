"""A steady-state genetic algorithm (Holland, 1975; Whitley, 1989)."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from workbench.algorithms.improving import Improving, improver
from workbench.core.jit.compiled import jitable
from workbench.core.model.declaration import Tune
from workbench.core.model.problem import Problem
from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Outcome
from workbench.core.run.meter import NOISE, Meter, share_spent
from workbench.core.run.run import Run
from workbench.core.space.search import jump, keep_if_best, random_index, wander

MOST_MEMBERS, FOUNDING_SHARE = 30, 0.2  # with auto


@register("genetic")
class Genetic(Improving):
    """Parents are chosen by tournament, and a child replaces the worst member unless its cost is already there."""

    needs = ("recombine",)
    citation = """@book{holland1975,
  author = {Holland, J. H.}, title = {Adaptation in Natural and Artificial Systems},
  publisher = {University of Michigan Press}, year = {1975}
}"""

    population: Annotated[Annotated[int, Field(ge=2, le=100_000)] | Literal["auto"], Tune(4, 200, log=True)] = Field(
        "auto", description="its size; auto is as large as 20% of the budget allows, from 2 to 30"
    )
    tournament: Annotated[int, Tune(1, 6)] = Field(2, ge=1, le=1000, description="members drawn to choose a parent")
    mutations: Annotated[float, Tune(0, 4)] = Field(
        1.0, ge=0, le=1000, description="random moves on a child, on average"
    )
    local_improvement: Annotated[bool, Tune()] = Field(True, description="each new member descends to a local optimum")

    def solve(self, problem: Problem, run: Run) -> Outcome:
        most = MOST_MEMBERS if self.population == "auto" else self.population
        state = self.begin(problem, run, slots=1 + most)
        run.default_to(state.effort())
        if state.size():
            founding = FOUNDING_SHARE if self.population == "auto" else math.inf
            breeding = self.tournament, self.mutations, self.local_improvement
            run.execute(
                evolve, state, np.full(most, math.inf), founding, *breeding, improver(self, problem, state, run)
            )
        return self.conclude(state)


def evolve(
    state: Any,
    meter: Meter,
    rng: np.random.Generator,
    room: np.ndarray,
    founding: float,
    tournament: int,
    mutations: float,
    improve: bool,
    step: Any,
) -> None:
    """Member i is in slot i + 1. The start is the first member, and the other founders are random."""
    born, costs = 0, room
    while not meter.done():
        if 2 <= born < len(costs) and share_spent(meter) > founding:
            costs = room[:born]
        if born >= len(costs):
            state.recombine(1 + _winner(costs, tournament, rng), 1 + _winner(costs, tournament, rng), rng)
            meter.spend()
            keep_if_best(state, meter)
            wander(state, meter, rng, int(2 * mutations * rng.random() + rng.random()))
        elif born:
            jump(state, meter, rng)
        if improve:
            step.improve_solution(state, meter, rng, math.inf)
        place = born if born < len(costs) else replaced_member(costs, state.cost())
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
def replaced_member(costs: np.ndarray, cost: float) -> int:
    """The member that a child of this cost replaces, or −1."""
    worst = 0
    for member in range(len(costs)):
        if abs(costs[member] - cost) <= NOISE * abs(cost):
            return -1
        worst = member if costs[member] > costs[worst] else worst
    return worst if cost < costs[worst] else -1
