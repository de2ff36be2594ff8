"""Iterated local search (Lourenço, Martin and Stützle, 2003)."""

import math
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from workbench.algorithms.descent import AUTO, is_clearly_below, restart_can_pay, rounding_error
from workbench.algorithms.improving import Improving, improver
from workbench.core.jit.compiled import compiled_methods
from workbench.core.model.declaration import Tune
from workbench.core.model.problem import Problem
from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Outcome
from workbench.core.run.meter import KICK, Meter, charge
from workbench.core.run.run import Run
from workbench.core.run.steps import keep_if_best, random_restart, random_walk
from workbench.core.space.dont_look import focuses
from workbench.core.space.search import random_index

HOME = 1  # the slot of the local optimum from which kicks start
FEWEST_KICKS = 30  # without progress, before an automatic restart
FEWEST_MOVES = 2  # in a kick; a descent would undo one
FIRST_REACH, REACH_FACTOR = 3.0, 1.1  # of an automatic kick, in moves


@register("iterated-local-search")
class IteratedLocalSearch(Improving):
    """Kicks a local optimum with random moves, descends, and keeps the outcome unless it is worse."""

    citation = """@incollection{lourenco2003,
  author = {Louren{\\c{c}}o, H. R. and Martin, O. C. and St{\\"u}tzle, T.}, title = {Iterated local search},
  booktitle = {Handbook of Metaheuristics}, publisher = {Kluwer}, pages = {320--353}, year = {2003}
}"""

    strength: Annotated[Annotated[float, Field(gt=0, le=1000)] | Literal["auto"], Tune(0.05, 3, log=True)] = Field(
        "auto", description="the most moves in a kick, divided by the problem's size; auto adapts it"
    )
    patience: Annotated[Annotated[int, Field(ge=1, le=10**9)] | Literal["auto"], Tune(2, 200, log=True)] = Field(
        "auto", description="kicks without progress before a random restart; auto restarts only if that can pay"
    )

    def solve(self, problem: Problem, run: Run) -> Outcome:
        state = self.begin(problem, run, slots=2)
        run.default_to(state.effort())
        if state.size():
            patience = AUTO if self.patience == "auto" else self.patience
            run.execute(iterate, state, improver(self, problem, state, run), self._kicks(state), patience)
        return self.conclude(state)

    def _kicks(self, state: Any) -> Any:
        if self.strength != "auto":
            return RandomMoves(max(FEWEST_MOVES, round(self.strength * state.size())))
        return OwnKicks(max(FEWEST_KICKS, state.size())) if focuses(state) else RandomMoves(AUTO)


@compiled_methods
class RandomMoves(NamedTuple):
    """A kick of random moves, anywhere."""

    strength: int
    fewest: int = FEWEST_KICKS

    def perturb_solution(self, state: Any, meter: Meter, rng: np.random.Generator, reach: int) -> None:
        most = reach if self.strength == AUTO else self.strength
        random_walk(state, meter, rng, FEWEST_MOVES + random_index(rng, most - 1))


@compiled_methods
class OwnKicks(NamedTuple):
    """The state's own kicks are local. Where several are made at once, one may pay for the loss of another."""

    fewest: int

    def perturb_solution(self, state: Any, meter: Meter, rng: np.random.Generator, reach: int) -> None:
        for _ in range(1 + random_index(rng, reach)):
            if not meter.done():
                state.kick(rng)
                charge(meter, KICK, 1)
        keep_if_best(state, meter)


def iterate(state: Any, meter: Meter, rng: np.random.Generator, step: Any, kicks: Any, patience: int) -> None:
    """The reach of the kicks grows while descents undo them, and shrinks while they end worse."""
    home_cost, failures, reach = math.inf, 0, FIRST_REACH
    begun = last_gain = meter.tally.evaluations
    while not meter.done():
        step.improve_solution(state, meter, rng, home_cost)
        cost = state.cost()
        if is_clearly_below(cost, home_cost):
            failures, last_gain = 0, meter.tally.evaluations
        elif cost <= home_cost + rounding_error(home_cost):
            failures += 1
            reach = min(reach * REACH_FACTOR, 1.0 + 2 * state.size())
        else:
            failures += 1
            reach = max(reach / REACH_FACTOR, float(FEWEST_MOVES))
        if cost <= home_cost:
            home_cost = cost
            state.save(HOME)
        else:
            state.restore(HOME)
        if patience == AUTO:
            is_stuck = failures >= kicks.fewest and restart_can_pay(meter, begun, last_gain)
        else:
            is_stuck = failures >= patience
        if not is_stuck:
            kicks.perturb_solution(state, meter, rng, int(reach))
        elif not meter.done():
            begun = meter.tally.evaluations
            random_restart(state, meter, rng)
            home_cost, failures = math.inf, 0
