"""Going downhill, which most of the algorithms do between their own steps."""

import math
from typing import Any, NamedTuple

import numpy as np

from workbench.core.jit.compiled import compiled_methods, jitable, outlined, record
from workbench.core.run.meter import FOCUSED_DESCENT, NOISE, Meter, charge, evaluations_allowed, evaluations_left
from workbench.core.run.steps import keep_if_best
from workbench.core.space.dont_look import focuses, next_awake
from workbench.core.space.search import BEST, offers, random_index
from workbench.core.space.wrapping import innermost

AUTO = 0
"""In a kernel, this stands for a setting that is "auto"."""
LISTED = 0
"""The `window` of a state that lists its moves, where one scan without a gain proves a local optimum."""


def first_window(state: Any) -> int:
    return LISTED if offers(type(innermost(state)), "neighbour") else state.neighbours()


@outlined
def descend(state: Any, meter: Meter, rng: np.random.Generator, takes_first: bool, window: int) -> int:
    """Go downhill until no move helps, by the first move that does or by the best. A scan starts where the last ended.

    Sampled moves prove nothing, and there may be millions of them. So a scan goes on for a `window` of them without
    a gain, and that grows to half of what the descent has taken. Level moves are taken meanwhile, to cross plateaus.
    Returns the window, for the next descent.
    """
    index = random_index(rng, state.neighbours())
    begun = meter.tally.evaluations
    drifts = window > 0 and takes_first
    has_improved, scan_length = True, 0
    while has_improved:
        has_improved = False
        listed = state.neighbours()
        half_so_far = (meter.tally.evaluations - begun) // 2
        scan_length = max(listed, window, half_so_far if drifts else 0)
        noise = rounding_error(state.cost())
        limit = -noise
        chosen = state.neighbour(index % listed, rng)  # this gives the variable its type
        for _ in range(scan_length):
            if meter.done():
                break
            index = index + 1 if index + 1 < listed else 0
            move = state.neighbour(index, rng)
            meter.spend()
            change = state.delta(move, 0.0 if drifts else limit)
            if change < limit:
                chosen, limit, has_improved = move, change, True
                if takes_first:
                    break
            elif drifts and change <= 0:
                state.apply(move)
        if has_improved:
            state.apply(chosen)
        else:
            has_improved = state.polish(-noise)
        keep_if_best(state, meter)
    return scan_length if window else LISTED


@jitable
def rounding_error(cost: float) -> float:
    """A change in this cost that is too small to be real. It is finite even where the cost is not."""
    return NOISE * min(abs(cost), 1e300)


@jitable
def is_clearly_below(cost: float, other: float) -> bool:
    return cost + NOISE * abs(cost) < other


@jitable
def restart_can_pay(meter: Meter, begun: int, last_gain: int) -> bool:
    """Whether the search has been stuck for as long as it took to get here, and has time to get as far again."""
    time_to_get_here = last_gain - begun
    time_stuck = meter.tally.evaluations - last_gain
    return time_stuck > time_to_get_here and evaluations_left(meter) > 2 * time_to_get_here


@compiled_methods
class Descent(NamedTuple):
    """The usual improvement step of a larger algorithm.

    `home` is the cost of the local optimum that a few moves or kicks have just left. It is infinite if there is none.
    """

    now: Any  # the window

    def improve_solution(self, state: Any, meter: Meter, rng: np.random.Generator, home: float) -> None:
        self.now.window = descend(state, meter, rng, True, self.now.window)


@compiled_methods
class FocusedDescent(NamedTuple):
    """The same for a state with don't-look bits. Once it is back at the cost of `home`, it has found nothing new."""

    size: int

    def improve_solution(self, state: Any, meter: Meter, rng: np.random.Generator, home: float) -> None:
        bits = state.dont_look
        if home == math.inf:
            first = random_index(rng, self.size)
            for decision in range(first, first + self.size):
                bits.wake(decision % self.size)
        is_best = False
        while bits.now.count:
            decision = next_awake(bits)
            is_back_home = abs(state.cost() - home) <= rounding_error(home)
            if not (is_back_home or meter.done()):
                charge(meter, FOCUSED_DESCENT, state.improve_at(decision, evaluations_allowed(meter)))
                is_best |= meter.improves(state.cost())
        if is_best:  # saving after each move would take longer than the moves
            state.save(BEST)


def descent_for(state: Any) -> Any:
    return FocusedDescent(state.size()) if focuses(state) else Descent(record(window=first_window(state)))
