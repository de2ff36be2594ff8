"""The step that every schedule shares, and the record of a run."""

from typing import Any

import numpy as np

from workbench.core.jit.compiled import jitable, outlined
from workbench.core.run.meter import NOISE, Meter
from workbench.core.run.run import Run
from workbench.core.space.search import BEST, jump, keep_if_best

HISTORY = ("evaluations", "temperature", "acceptance rate", "current cost", "best cost")


@outlined
def try_moves(
    state: Any, meter: Meter, rng: np.random.Generator, rule: Any, temperature: float, moves: int, most_uphill: int
) -> tuple[int, int, int, int]:
    """Counts the moves that were tried, accepted, accepted though uphill, and accepted as downhill."""
    tried = accepted = uphill = downhill = 0
    cost = state.cost()
    noise = NOISE * min(abs(cost), 1e300)
    while tried < moves and uphill < most_uphill and not meter.done():
        move = state.propose(rng)
        limit = rule.accepted_change(cost, meter.tally.best, temperature, rng)
        meter.spend()
        tried += 1
        change = state.delta(move, limit)
        if change <= limit and rule.confirms(change, cost, meter.tally.best, temperature, rng):
            state.apply(move)
            accepted += 1
            uphill += change > noise
            downhill += change < -noise
            cost = state.cost()
            if meter.improves(cost):
                state.save(BEST)
    return tried, accepted, uphill, downhill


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


def restart(state: Any, run: Run, origin: str) -> None:
    """Go to where the next pass begins."""
    if origin == "best" and state.cost() > run.tally.best:
        state.restore(BEST)
    elif origin == "random" and not run.meter.done():
        run.execute(jump, state)
