"""The steps that many algorithms share. Each makes its evaluations, counts them and keeps a new best solution."""

import math
from typing import Any

import numpy as np

from workbench.core.jit.compiled import jitable
from workbench.core.run.meter import CROSSOVER, LEAP, RESTART, Meter, charge, evaluations_allowed
from workbench.core.space.search import BEST


@jitable
def keep_if_best(state: Any, meter: Meter) -> None:
    if meter.improves(state.cost()):
        state.save(BEST)


@jitable
def random_restart(state: Any, meter: Meter, rng: np.random.Generator) -> None:
    """Go to a random solution, for one evaluation."""
    state.shuffle(rng)
    charge(meter, RESTART, 1)
    keep_if_best(state, meter)


@jitable
def random_walk(state: Any, meter: Meter, rng: np.random.Generator, moves: int) -> None:
    """Try so many random moves, and take every feasible one."""
    for _ in range(moves):
        if meter.done():
            break
        move = state.propose(rng)
        meter.spend()
        if state.delta(move, math.inf) < math.inf:
            state.apply(move)
            keep_if_best(state, meter)


@jitable
def cross(state: Any, meter: Meter, rng: np.random.Generator, first: int, second: int) -> None:
    """Go to a child of the solutions in two slots, for one evaluation."""
    state.recombine(first, second, rng)
    charge(meter, CROSSOVER, 1)
    keep_if_best(state, meter)


@jitable
def leap(state: Any, meter: Meter, rng: np.random.Generator) -> bool:
    """Make one leap if the budget has room for it, and say whether it had."""
    if meter.done() or evaluations_allowed(meter) < state.size():
        return False
    charge(meter, LEAP, state.leap(rng))
    keep_if_best(state, meter)
    return True
