"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983)."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.algorithms.schedules import Schedule, temperatures
from workbench.core.model.declaration import Positive, Tune
from workbench.core.model.problem import Problem
from workbench.core.plugins.registry import register
from workbench.core.search.algorithm import Outcome, SearchAlgorithm
from workbench.core.search.meter import NOISE, Meter
from workbench.core.search.operations import BEST, keep_if_best
from workbench.core.search.run import Run

START = 1  # the slot of the starting solution
PASS_MOVES = 500  # for each decision, in one automatic pass
HISTORY = ("evaluations", "temperature", "acceptance rate", "current cost", "best cost")


@register("annealing")
class Annealing(SearchAlgorithm):
    """Simulated annealing with Metropolis acceptance. Returns the best solution seen."""

    preference = 10
    citation = """@article{kirkpatrick1983,
  author = {Kirkpatrick, S. and Gelatt, C. D. and Vecchi, M. P.},
  title = {Optimization by simulated annealing},
  journal = {Science}, volume = {220}, number = {4598}, pages = {671--680}, year = {1983}
}"""

    initial_temperature: Annotated[Positive | Literal["auto"], Tune(1e-2, 1e4, log=True)] = Field(
        "auto", description="in units of cost; auto takes it from sampled moves"
    )
    final_temperature: Annotated[Positive | Literal["auto"], Tune(1e-4, 1e2, log=True)] = Field(
        "auto", description="in units of cost; auto takes it from sampled moves"
    )
    cooling: Annotated[float, Tune(0.5, 0.99)] = Field(
        0.9, gt=0, lt=1, description="the geometric ratio; it sets the number of levels of every schedule"
    )
    moves_per_item: Annotated[Positive | Literal["auto"], Tune(0.1, 100)] = Field(
        "auto", description="moves per level, divided by the problem's size; auto fills the budget"
    )
    schedule: Annotated[Schedule, Tune()] = Field("geometric", description="how the temperature falls")
    reheats: Annotated[Annotated[int, Field(ge=0, le=1000)] | Literal["auto"], Tune(0, 8)] = Field(
        "auto", description="further passes, each from the best solution so far; auto splits a large budget"
    )
    reheat_fraction: float = Field(
        1.0, gt=0, le=1, description="a further pass starts at this share of the initial temperature"
    )

    @model_validator(mode="after")
    def _cools(self) -> Self:
        initial, final = self.initial_temperature, self.final_temperature
        if initial != "auto" and final != "auto" and final > initial:
            raise ValueError(f"final_temperature ({final:g}) must not exceed initial_temperature ({initial:g})")
        return self

    def solve(self, problem: Problem, run: Run) -> Outcome:
        state = self.begin(problem, run, slots=2)
        if state.size() == 0:
            return Outcome(state.solution())
        allowance = run.budget.evaluations or state.effort()
        initial, final = self._temperature_range(state, run, allowance)
        first = temperatures(self.schedule, initial, final, self.cooling)
        again = temperatures(self.schedule, max(initial * self.reheat_fraction, final), final, self.cooling)
        passes = [first] + [again] * self._reheats(allowance / state.size())
        if self.moves_per_item == "auto":
            moves = (allowance - run.evaluations) / sum(map(len, passes))
        else:
            moves = max(1, round(self.moves_per_item * state.size()))
        # No one knows beforehand how many moves fit in a time limit, so passes go on until it is up.
        fills_time = self.moves_per_item == "auto" and run.budget.seconds and not run.budget.evaluations
        logs = []
        while not run.meter.done() and (passes or fills_time):
            levels = passes.pop(0) if passes else again
            logs.append(np.empty((len(levels), len(HISTORY))))
            logs[-1] = logs[-1][: run.execute(anneal, state, levels, float(moves), logs[-1])]
            state.restore(BEST)
        if not (logs and len(run.meter.points)):
            return self.conclude(state)
        return self.conclude(state, history=dict(zip(HISTORY, np.vstack(logs).T.tolist(), strict=True)))

    def _reheats(self, moves_per_decision: float) -> int:
        """Several short passes beat one long one. A schedule whose length is given has just one."""
        if self.reheats != "auto":
            return self.reheats
        return int(np.clip(moves_per_decision // PASS_MOVES, 1, 16)) - 1 if self.moves_per_item == "auto" else 0

    def _temperature_range(self, state: Any, run: Run, allowance: int) -> tuple[float, float]:
        """At the automatic start a large uphill move is often taken; at the end a small one hardly ever."""
        initial, final = self.initial_temperature, self.final_temperature
        if initial != "auto" and final != "auto":
            return initial, final
        rises = np.zeros(256)
        run.execute(sample_rises, state, min(max(200, 20 * state.size()), max(1, allowance // 20)), rises)
        rises = (
            np.sort(rises[rises > 0])
            if rises.any()
            else np.array([1e-3 * abs(np.nan_to_num(state.cost(), posinf=0)) or 1.0])
        )
        hot, cold = float(rises[len(rises) * 3 // 4]), float(rises[len(rises) // 20]) / 5000
        if initial != "auto":
            return initial, min(cold, initial / 10)
        return (hot, cold) if final == "auto" else (max(hot, 10 * final), final)


def sample_rises(state: Any, meter: Meter, rng: np.random.Generator, moves: int, rises: np.ndarray) -> None:
    """Note the latest uphill prices on a short walk downhill, then go back to the start.

    Prices at a poor start say little about the barriers between good solutions, hence the walk.
    """
    state.save(START)
    found = 0
    for _ in range(moves):
        if meter.done():
            break
        move = state.propose(rng)
        meter.spend()
        change = state.delta(move, math.inf)
        if change < 0:
            state.apply(move)
            keep_if_best(state, meter)
        elif NOISE * abs(state.cost()) < change < math.inf:
            rises[found % len(rises)] = change
            found += 1
    state.restore(START)


def anneal(
    state: Any, meter: Meter, rng: np.random.Generator, levels: np.ndarray, moves: float, log: np.ndarray
) -> int:
    """One pass down the temperatures, with `moves` a level on average. Returns the rows of `log` filled."""
    rows = 0
    for level in range(len(levels)):
        temperature = float(levels[level])
        tried = accepted = 0
        due = round(moves * (level + 1)) - round(moves * level)
        for _ in range(due):
            if meter.done():
                break
            move = state.propose(rng)
            # Metropolis: a rise d is taken with probability exp(−d/T), that is when d ≤ −T ln u.
            threshold = temperature * rng.standard_exponential()
            meter.spend()
            tried += 1
            if state.delta(move, threshold) <= threshold:
                state.apply(move)
                accepted += 1
                keep_if_best(state, meter)
        if tried:
            if state.polish(meter.tally.best - state.cost()):
                keep_if_best(state, meter)
            log[rows, 0] = meter.tally.evaluations
            log[rows, 1] = temperature
            log[rows, 2] = accepted / tried
            log[rows, 3] = state.cost()
            log[rows, 4] = meter.tally.best
            rows += 1
    return rows
