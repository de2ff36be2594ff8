"""Iterated local search (Lourenço, Martin and Stützle, 2003)."""

import math
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from workbench.algorithms.descent import restart_can_pay
from workbench.algorithms.improving import Improving, improver
from workbench.core.jit.compiled import compiled_methods
from workbench.core.model.declaration import Tune
from workbench.core.model.problem import Problem
from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Outcome
from workbench.core.run.meter import NOISE, Meter
from workbench.core.run.run import Run
from workbench.core.space.dont_look import focuses
from workbench.core.space.search import jump, keep_if_best, random_index, wander

HOME = 1  # the slot of the local optimum from which kicks start
FEWEST_KICKS = 30  # without progress, before an automatic restart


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
            strength = 0 if self.strength == "auto" else max(2, round(self.strength * state.size()))
            kicks = OwnKicks(max(FEWEST_KICKS, state.size())) if focuses(state) and not strength else Moves(strength)
            patience = 0 if self.patience == "auto" else self.patience
            run.execute(iterate, state, improver(self, problem, state, run), kicks, patience)
        return self.conclude(state)


@compiled_methods
class Moves(NamedTuple):
    """A kick of random moves, anywhere."""

    strength: int
    fewest: int = FEWEST_KICKS

    def perturb_solution(self, state: Any, meter: Meter, rng: np.random.Generator, reach: int) -> None:
        wander(state, meter, rng, 2 + random_index(rng, (self.strength or reach) - 1))


@compiled_methods
class OwnKicks(NamedTuple):
    """Each is local. Where several are made at once, a gain in one place may pay for a step uphill in another."""

    fewest: int

    def perturb_solution(self, state: Any, meter: Meter, rng: np.random.Generator, reach: int) -> None:
        for _ in range(1 + random_index(rng, reach)):
            if not meter.done():
                state.kick(rng)
                meter.spend()
        keep_if_best(state, meter)


def iterate(state: Any, meter: Meter, rng: np.random.Generator, step: Any, kicks: Any, patience: int) -> None:
    """Zero stands for auto. Kicks then grow while descents undo them, and shrink while they end worse."""
    home, failures, reach = math.inf, 0, 3.0
    begun = gained = meter.tally.evaluations  # when this start was made, and its last gain
    while not meter.done():
        step.improve_solution(state, meter, rng, home)
        cost, noise = state.cost(), NOISE * min(abs(home), 1e300)
        failures = 0 if cost + NOISE * abs(cost) < home else failures + 1
        if failures:
            reach = min(reach * 1.1, 1.0 + 2 * state.size()) if cost <= home + noise else max(reach / 1.1, 2.0)
        else:
            gained = meter.tally.evaluations
        if cost <= home:
            home = cost
            state.save(HOME)
        else:
            state.restore(HOME)
        if failures < (patience or kicks.fewest) or not (patience or restart_can_pay(meter, begun, gained)):
            kicks.perturb_solution(state, meter, rng, int(reach))
        elif not meter.done():
            begun = meter.tally.evaluations
            jump(state, meter, rng)
            home, failures = math.inf, 0
