"""A steady-state genetic algorithm (Holland, 1975; Whitley, 1989)."""

import math
from typing import Annotated, Any, Literal, NamedTuple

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
from workbench.core.run.steps import cross, random_restart, random_walk
from workbench.core.space.search import random_index

MOST_MEMBERS, FOUNDING_SHARE = 30, 0.2  # where the population is auto
NOBODY = -1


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
        size = MOST_MEMBERS if self.population == "auto" else self.population
        state = self.begin(problem, run, slots=1 + size)
        run.default_to(state.effort())
        if state.size():
            founding_share = FOUNDING_SHARE if self.population == "auto" else math.inf
            breeding = Breeding(self.tournament, self.mutations, self.local_improvement)
            step = improver(self, problem, state, run)
            run.execute(evolve, state, np.full(size, math.inf), founding_share, breeding, step)
        return self.conclude(state)


class Breeding(NamedTuple):
    tournament: int
    mutations: float
    improves: bool


def evolve(
    state: Any,
    meter: Meter,
    rng: np.random.Generator,
    room: np.ndarray,
    founding_share: float,
    breeding: Breeding,
    step: Any,
) -> None:
    """Member i is in slot i + 1, and its cost in `room[i]`. The start is the first, and the other founders are random.

    Once the founders have taken their share of the budget, the population grows no further.
    """
    born, costs = 0, room
    while not meter.done():
        if 2 <= born < len(costs) and share_spent(meter) > founding_share:
            costs = room[:born]
        is_founder = born < len(costs)
        if not is_founder:
            mother = _tournament_winner(costs, breeding.tournament, rng)
            father = _tournament_winner(costs, breeding.tournament, rng)
            cross(state, meter, rng, 1 + mother, 1 + father)
            mutations = int(2 * breeding.mutations * rng.random() + rng.random())  # rounded at random
            random_walk(state, meter, rng, mutations)
        elif born:
            random_restart(state, meter, rng)
        if breeding.improves:
            step.improve_solution(state, meter, rng, math.inf)
        place = born if is_founder else replaced_member(costs, state.cost())
        if place != NOBODY:
            costs[place] = state.cost()
            state.save(1 + place)
        born += 1


@jitable
def _tournament_winner(costs: np.ndarray, tournament: int, rng: np.random.Generator) -> int:
    winner = random_index(rng, len(costs))
    for _ in range(tournament - 1):
        rival = random_index(rng, len(costs))
        if costs[rival] < costs[winner]:
            winner = rival
    return winner


@jitable
def replaced_member(costs: np.ndarray, cost: float) -> int:
    """The member that a child of this cost replaces: the worst, unless the child is no better or is already there."""
    worst = 0
    for member in range(len(costs)):
        if abs(costs[member] - cost) <= NOISE * abs(cost):
            return NOBODY
        if costs[member] > costs[worst]:
            worst = member
    return worst if cost < costs[worst] else NOBODY
