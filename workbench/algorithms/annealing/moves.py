"""The steps that every schedule shares: trying moves at one temperature, ending a level, and beginning a pass."""

from typing import Any

import numpy as np

from workbench.core.jit.compiled import jitable, outlined
from workbench.core.run.meter import NOISE, Meter
from workbench.core.run.run import Run
from workbench.core.run.steps import keep_if_best, random_restart
from workbench.core.space.search import BEST

HISTORY = ("evaluations", "temperature", "acceptance rate", "current cost", "best cost")
"""These are the columns of a log, which has one row for each level."""
LARGEST_COST = 1e300


def empty_log(rows: int) -> np.ndarray:
    return np.empty((rows, len(HISTORY)))


@jitable
def rounding_noise(cost: float) -> float:
    """A change in `cost` up to this size is neither uphill nor downhill. It is finite even if the cost is not."""
    return NOISE * min(abs(cost), LARGEST_COST)


@outlined
def try_moves(
    state: Any, meter: Meter, rng: np.random.Generator, rule: Any, temperature: float, moves: int, most_uphill: int
) -> tuple[int, int, int, int]:
    """Try `moves` random moves at one temperature, but stop once `most_uphill` uphill moves have been accepted.

    Returns the numbers of moves that were tried, accepted, accepted though uphill, and accepted as downhill.
    """
    tried = accepted = uphill = downhill = 0
    cost = state.cost()
    noise = rounding_noise(cost)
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
    """Polish the solution if that makes it the best, and write the level into the log. Returns the log's next row."""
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
    """Go to the solution at which the next pass begins: the best one, the current one or a random one."""
    if origin == "best" and state.cost() > run.tally.best:
        state.restore(BEST)
    elif origin == "random" and not run.meter.done():
        run.execute(random_restart, state)
