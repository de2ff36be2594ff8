"""The step that every schedule shares, and the record of a run."""

from typing import Any

import numpy as np

from workbench.core.search.compiled import jitable
from workbench.core.search.meter import NOISE, Meter
from workbench.core.search.operations import keep_if_best

HISTORY = ("evaluations", "temperature", "acceptance rate", "current cost", "best cost")


@jitable
def metropolis(
    state: Any, meter: Meter, rng: np.random.Generator, temperature: float, moves: int, most_climbs: int
) -> tuple[int, int, int, int]:
    """Counts the moves that were tried, accepted, accepted though uphill, and accepted as downhill."""
    tried = accepted = climbs = descents = 0
    noise = NOISE * min(abs(state.cost()), 1e300)
    while tried < moves and climbs < most_climbs and not meter.done():
        move = state.propose(rng)
        # A rise d is taken with probability exp(−d/T), that is when d ≤ −T ln u.
        threshold = temperature * rng.standard_exponential()
        meter.spend()
        tried += 1
        change = state.delta(move, threshold)
        if change <= threshold:
            state.apply(move)
            accepted += 1
            climbs += change > noise
            descents += change < -noise
            keep_if_best(state, meter)
    return tried, accepted, climbs, descents


@jitable
def end_level(state: Any, meter: Meter, temperature: float, rate: float, log: np.ndarray, row: int) -> int:
    """Returns the next row of the log."""
    if state.polish(meter.tally.best - state.cost()):
        keep_if_best(state, meter)
    if row == len(log):
        return row
    log[row, 0] = meter.tally.evaluations
    log[row, 1] = temperature
    log[row, 2] = rate
    log[row, 3] = state.cost()
    log[row, 4] = meter.tally.best
    return row + 1
