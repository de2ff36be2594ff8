"""Adaptive large neighbourhood search (Shaw, 1998; Ropke and Pisinger, 2006).

On orders it is iterated greedy (Ruiz and Stützle, 2007).
"""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, Field

from workbench.algorithms.acceptance import DESCRIPTION, Acceptance, known_acceptance, rule_of
from workbench.algorithms.improving import Improving, improver
from workbench.core.jit.compiled import jitable
from workbench.core.model.capabilities import can
from workbench.core.model.declaration import Tune
from workbench.core.model.problem import Problem
from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Outcome, state_class
from workbench.core.run.meter import NOISE, Meter, share_spent
from workbench.core.run.run import Run
from workbench.core.space.constrained import innermost
from workbench.core.space.moves import IMPROVEMENTS
from workbench.core.space.operators import BETTER, NEW_BEST, SEGMENT, WORSE, adapt, operators, rebuilds
from workbench.core.space.search import Rebuilding, keep_if_best, offers

CURRENT = 1  # its slot
MERITS, TRIES, SCORES, GAINS = range(4)  # the rows of a table of operators
MEMORY = 100  # uphill changes, over which their mean is taken


@register("large-neighbourhood")
class LargeNeighbourhood(Improving):
    """Destroys a part of the solution and repairs it, choosing more often the operators that have done well."""

    citation = """@article{ropke2006,
  author = {Ropke, S. and Pisinger, D.},
  title = {An adaptive large neighborhood search heuristic for the pickup and delivery problem with time windows},
  journal = {Transportation Science}, volume = {40}, number = {4}, pages = {455--472}, year = {2006}
}"""

    acceptance: Annotated[Acceptance, AfterValidator(known_acceptance), Tune()] = Field(
        "metropolis", description=DESCRIPTION
    )
    initial_heat: Annotated[float, Tune(0.02, 2, log=True)] = Field(
        0.5, gt=0, le=1000, description="the first temperature, divided by the mean uphill change"
    )
    final_heat: Annotated[float, Tune(0.002, 0.3, log=True)] = Field(
        0.015, gt=0, le=1000, description="the last one, likewise; it falls geometrically"
    )
    local_improvement: Annotated[bool | Literal["auto"], Tune()] = Field(
        "auto", description="a descent after each repair; auto, if the problem lists its moves"
    )

    @classmethod
    def _preference_on(cls, problem: Problem) -> int:
        return 20 if rebuilds(type(problem)) else 0

    def obstacle(self, problem: Problem) -> str | None:
        reason = super().obstacle(problem)
        if reason or can(state_class(self, problem), Rebuilding):
            return reason
        return "it needs methods that are marked @wb.destroy and @wb.repair, which the problem does not offer"

    def solve(self, problem: Problem, run: Run) -> Outcome:
        state = self.begin(problem, run, slots=2)
        run.default_to(state.effort())
        owner = type(problem) if rebuilds(type(problem)) else type(innermost(state))
        names = [operators(owner, kind) for kind in ("destroy", "repair")]
        tables = [np.vstack([np.ones(len(own)), np.zeros((3, len(own)))]) for own in names]
        lists = bool(self._parts) or offers(type(innermost(state)), "neighbour")
        improves = lists if self.local_improvement == "auto" else self.local_improvement
        if state.size():
            parts = rule_of(self.acceptance), improver(self, problem, state, run), improves
            run.execute(rebuild, state, *parts, self.initial_heat, self.final_heat, *tables)
        for own, table in zip(names, tables, strict=True):
            run.metrics |= {IMPROVEMENTS + name: int(count) for name, count in zip(own, table[GAINS], strict=True)}
        return self.conclude(state)


def rebuild(
    state: Any,
    meter: Meter,
    rng: np.random.Generator,
    rule: Any,
    step: Any,
    improves: bool,
    first_heat: float,
    last_heat: float,
    destroys: np.ndarray,
    repairs: np.ndarray,
) -> None:
    tally, current = meter.tally, state.cost()
    rounds = uphill = 0
    mean_uphill = least_destroy = least_repair = 0.0
    state.save(CURRENT)
    while not meter.done():
        first, second = _spin(destroys, least_destroy, rng), _spin(repairs, least_repair, rng)
        record = tally.best
        tally.evaluations += state.destroy_and_repair(first, second, rng, tally.limit - tally.evaluations)
        keep_if_best(state, meter)
        if improves:
            step.improve_solution(state, meter, rng, math.inf)
        cost = state.cost()
        change = cost - current if abs(cost - current) > NOISE * min(abs(current), 1e300) else 0.0
        if 0 < change < math.inf:
            uphill += 1
            mean_uphill += (change - mean_uphill) / min(uphill, MEMORY)
        temperature = mean_uphill * first_heat * (last_heat / first_heat) ** share_spent(meter)
        limit = rule.accepted_change(current, tally.best, temperature, rng)
        if change <= limit and rule.confirms(change, current, tally.best, temperature, rng):
            score = NEW_BEST if tally.best < record else BETTER if change < 0 else WORSE if change else 0
            _credit(destroys, first, score)
            _credit(repairs, second, score)
            current = cost
            state.save(CURRENT)
        else:
            state.restore(CURRENT)
        rounds += 1
        if rounds % SEGMENT == 0:
            least_destroy = adapt(destroys[MERITS], destroys[TRIES], destroys[SCORES])
            least_repair = adapt(repairs[MERITS], repairs[TRIES], repairs[SCORES])


@jitable
def _spin(table: np.ndarray, least: float, rng: np.random.Generator) -> int:
    """The roulette wheel."""
    total, chosen = 0.0, 0
    for which in range(table.shape[1]):
        weight = max(table[MERITS, which], least)
        total += weight
        if which and rng.random() * total < weight:
            chosen = which
    table[TRIES, chosen] += 1
    return chosen


@jitable
def _credit(table: np.ndarray, which: int, score: int) -> None:
    table[SCORES, which] += score
    table[GAINS, which] += score >= BETTER
