"""Any algorithm on a noisy problem: searches on ever larger samples, a race of their results, and a fresh estimate.

The searches are retrospective approximation (Pasupathy, 2010), and the race is successive halving (Karnin, Koren and
Somekh, 2013). So few replications go to poor solutions, and many to those that are hard to tell apart.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from workbench.core.bases.noisy import SEARCH, SELECTION, USUAL_REPLICATIONS, NoisyProblem, Replications
from workbench.core.bases.simple import view_of
from workbench.core.model.budget import Budget
from workbench.core.model.constraints import violations
from workbench.core.model.problem import sign_of
from workbench.core.model.result import Result
from workbench.core.run.algorithm import Algorithm, Outcome
from workbench.core.run.meter import UNLIMITED
from workbench.core.run.run import Run

USUAL_BUDGET = 20_000  # replications
ESTIMATE_SHARE, FEWEST_TO_ESTIMATE, MOST_TO_ESTIMATE = 0.1, 30, 2000
RACE_SHARE = 0.1
SEARCHES, GROWTH = 4, 3  # each search's sample is so many times as large as the last
LAST_EVALUATIONS = 100  # about, in the last search, which sets its sample's size
FREE = 10  # the evaluations of a run that its budget does not count: its start, its result, and their checks


def solve_noisy(problem: NoisyProblem, method: Algorithm, run: Run, perform: Callable[..., Result]) -> Outcome:
    if not (run.budget.evaluations or run.budget.seconds):
        run.tally.limit = USUAL_BUDGET
    tally, sign = run.tally, sign_of(problem)
    whole = int(tally.limit) if tally.limit < UNLIMITED else USUAL_BUDGET
    final = min(max(FEWEST_TO_ESTIMATE, int(ESTIMATE_SHARE * whole)), MOST_TO_ESTIMATE, (whole + 1) // 2)
    final = final if tally.limit < UNLIMITED else USUAL_REPLICATIONS
    search, first = Replications(problem, run.seed, SEARCH), 0
    each = (whole - final) * (1 - RACE_SHARE) / SEARCHES
    found = [] if run.initial is None else [run.initial["value"]]
    for number in range(SEARCHES):
        size = max(1, round(each / LAST_EVALUATIONS / GROWTH ** (SEARCHES - 1 - number)))
        evaluations = int(min(each, tally.limit - final - tally.evaluations) / size) - FREE
        if evaluations < 1 or (found and run.meter.done()):
            continue
        view = view_of(problem, _Mean(search, first, first + size, run), maximise=sign < 0)
        seconds = run.budget.seconds and run.budget.seconds * (1 - RACE_SHARE - ESTIMATE_SHARE) / SEARCHES
        budget = Budget(evaluations=evaluations if tally.limit < UNLIMITED else None, seconds=seconds)
        start = {"value": found[-1]} if found else None
        found.append(perform(view, method, int(run.rng.integers(2**62)), budget, start).solution["value"])
        first += size
    if not found:  # the budget is too small for any search
        view = view_of(problem, lambda x: 0.0)
        found = [view.search(method, 1, run.rng).solution()["value"]]
    room = int(min(tally.limit - final - tally.evaluations, RACE_SHARE * (tally.evaluations + final) * 2))
    best = _race(problem, found, room, run)
    tally.evaluations, run.warm = tally.evaluations + final, True
    return Outcome({"value": best, "seed": run.seed, "replications": final})


class _Mean:
    """The cost of a solution on one sample. Every replication is counted."""

    def __init__(self, replications: Replications, first: int, end: int, run: Run) -> None:
        self.replications, self.first, self.end, self.tally = replications, first, end, run.tally

    def __call__(self, x: Any) -> float:
        self.tally.evaluations += self.end - self.first
        return float(self.replications.costs(x, self.first, self.end).mean())


def _race(problem: NoisyProblem, found: list[Any], room: int, run: Run) -> Any:
    """On common random numbers that no search has seen. The latest solution wins a tie."""
    alive = [x for x in reversed(found) if not violations(problem, x)] or found[-1:]
    replications, totals, first = Replications(problem, run.seed, SELECTION), np.zeros(len(alive)), 0
    for rounds in range(math.ceil(math.log2(len(alive))), 0, -1):
        count = room // (rounds * len(alive))
        totals += [sign_of(problem) * replications.costs(x, first, first + count).sum() for x in alive]
        first, room = first + count, room - count * len(alive)
        run.tally.evaluations += count * len(alive)
        kept = np.argsort(totals, kind="stable")[: (len(alive) + 1) // 2]
        alive, totals = [alive[at] for at in kept], totals[kept]
    return alive[0]
