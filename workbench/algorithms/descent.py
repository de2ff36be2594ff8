"""Going downhill, which most of the algorithms do between their own steps."""

import math
from typing import Any, NamedTuple

import numpy as np

from workbench.core.jit.compiled import compiled_methods, jitable, outlined, record
from workbench.core.run.meter import NOISE, Meter, evaluations_allowed, evaluations_left
from workbench.core.space.constrained import innermost
from workbench.core.space.dont_look import focuses, next_awake
from workbench.core.space.search import BEST, keep_if_best, offers, random_index

LISTED = 0
"""The `window` of a state that lists its moves, where one scan without a gain proves a local optimum."""


def first_window(state: Any) -> int:
    return LISTED if offers(type(innermost(state)), "neighbour") else state.neighbours()


@outlined
def descend(state: Any, meter: Meter, rng: np.random.Generator, first: bool, window: int) -> int:
    """Go downhill until no move helps. Each scan starts where the last one stopped.

    Sampled moves prove nothing, and there may be millions of them. So a scan goes on for a `window` of them without
    a gain, and that grows to half of what the descent has taken. Level moves are taken meanwhile, to cross plateaus.
    Returns the window, for the next descent.
    """
    index, begun = random_index(rng, state.neighbours()), meter.tally.evaluations
    improved, count = True, 0
    while improved:
        improved = False
        listed = state.neighbours()
        count = max(listed, window, (meter.tally.evaluations - begun) // 2 if window and first else 0)
        noise = NOISE * min(abs(state.cost()), 1e300)
        limit, drifts = -noise, window > 0 and first
        chosen = state.neighbour(index % listed, rng)
        for _ in range(count):
            if meter.done():
                break
            index = index + 1 if index + 1 < listed else 0
            move = state.neighbour(index, rng)
            meter.spend()
            change = state.delta(move, 0.0 if drifts else limit)
            if change < limit:
                chosen, limit, improved = move, change, True
                if first:
                    break
            elif drifts and change <= 0:
                state.apply(move)
        if improved:
            state.apply(chosen)
        else:
            improved = state.polish(-noise)
        keep_if_best(state, meter)
    return count if window else LISTED


@jitable
def restart_can_pay(meter: Meter, begun: int, gained: int) -> bool:
    """If the search has been stuck for as long as it took to get here, and there is time to get as far again."""
    return meter.tally.evaluations - gained > gained - begun and evaluations_left(meter) > 2 * (gained - begun)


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
        bits, tally, is_best = state.dont_look, meter.tally, False
        if home == math.inf:
            first = random_index(rng, self.size)
            for decision in range(first, first + self.size):
                bits.wake(decision % self.size)
        while bits.now.count:
            decision = next_awake(bits)
            if not (abs(state.cost() - home) <= NOISE * min(abs(home), 1e300) or meter.done()):
                tally.evaluations += state.improve_at(decision, evaluations_allowed(meter))
                is_best |= meter.improves(state.cost())
        if is_best:  # saving after each move would take longer than the moves
            state.save(BEST)


def descent_for(state: Any) -> Any:
    return FocusedDescent(state.size()) if focuses(state) else Descent(record(window=first_window(state)))
