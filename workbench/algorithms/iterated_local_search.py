"""Iterated local search (Lourenço, Martin and Stützle, 2003)."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from workbench.algorithms.local_search import descend
from workbench.core.model.declaration import Tune
from workbench.core.model.problem import Problem
from workbench.core.plugins.registry import register
from workbench.core.search.algorithm import Outcome, SearchAlgorithm
from workbench.core.search.meter import NOISE, Meter
from workbench.core.search.operations import jump, random_index, wander
from workbench.core.search.run import Run

HOME = 1  # the slot of the local optimum from which kicks start


@register("iterated-local-search")
class IteratedLocalSearch(SearchAlgorithm):
    """Kicks a local optimum with random moves, descends, and keeps the outcome unless it is worse."""

    citation = """@incollection{lourenco2003,
  author = {Louren{\\c{c}}o, H. R. and Martin, O. C. and St{\\"u}tzle, T.}, title = {Iterated local search},
  booktitle = {Handbook of Metaheuristics}, publisher = {Kluwer}, pages = {320--353}, year = {2003}
}"""

    strength: Annotated[float, Tune(0.05, 3, log=True)] = Field(
        1.0, gt=0, le=1000, description="the most moves in a kick, divided by the problem's size"
    )
    patience: Annotated[int, Tune(2, 200, log=True)] = Field(
        30, ge=1, le=10**9, description="kicks without progress before a random restart"
    )

    def solve(self, problem: Problem, run: Run) -> Outcome:
        state = self.begin(problem, run, slots=2)
        run.default_to(state.effort())
        if state.size():
            run.execute(iterate, state, max(2, round(self.strength * state.size())), self.patience)
        return self.conclude(state)


def iterate(state: Any, meter: Meter, rng: np.random.Generator, strength: int, patience: int) -> None:
    home, failures = math.inf, 0
    while not meter.done():
        descend(state, meter, rng, True)
        cost = state.cost()
        failures = 0 if cost + NOISE * abs(cost) < home else failures + 1
        if cost <= home:
            home = cost
            state.save(HOME)
        else:
            state.restore(HOME)
        if failures < patience:
            wander(state, meter, rng, 2 + random_index(rng, strength - 1))
        elif not meter.done():
            jump(state, meter, rng)
            home, failures = math.inf, 0
