"""Robust tabu search (Taillard, 1991), for a state that can keep a table of the deltas of all its moves."""

import math
from typing import Any

import numpy as np

from workbench.algorithms.descent import LISTED, descend
from workbench.core.jit.compiled import jitable
from workbench.core.run.meter import NOISE, Meter, evaluations_allowed, evaluations_left
from workbench.core.space.search import BEST, jump, keep_if_best, random_index, wander

# With an automatic patience:
LONGEST_WAIT, WAIT_SHARE = 30, 0.1  # steps without progress: for each decision, and as a share of all the steps
SHORTEST_WAIT = 30  # steps; the table must be filled anew after each shake, which takes as long as ten
WAIT_RANGE = 150  # the ratio of the longest to the shortest; the logarithm of a wait is drawn evenly
HARDEST_SHAKE = 0.5  # random moves, for each decision
DESCENT_SHARE = 0.03  # of the evaluations, at most; a descent needs few, but cannot read them from the table


def search_the_table(
    state: Any,
    meter: Meter,
    rng: np.random.Generator,
    tenure: int,
    candidates: float,
    patience: int,
    free_at: np.ndarray,
    deltas: np.ndarray,
) -> None:
    """Zero stands for auto. It then descends first, and when it is stuck it shakes the present or the best solution."""
    size, looks = state.size(), math.ceil((candidates or 1.0) * len(deltas))
    step = start = descended = 0
    while not meter.done():
        if not candidates and descended <= DESCENT_SHARE * meter.tally.evaluations:
            descended -= meter.tally.evaluations
            descend(state, meter, rng, True, LISTED)
            descended += meter.tally.evaluations
        for index in range(len(deltas)):
            deltas[index] = state.delta(state.neighbour(index, rng), math.inf)
        longest = min(LONGEST_WAIT * size, WAIT_SHARE * (meter.tally.evaluations + evaluations_left(meter)) / looks)
        wait = patience or max(SHORTEST_WAIT, int(longest / WAIT_RANGE ** rng.random()))
        record, progress_at = state.cost(), step
        while step - progress_at <= wait and not meter.done():
            step, count = step + 1, min(looks, evaluations_allowed(meter))
            chosen = _best_allowed(state, rng, deltas, start, count, free_at, step, meter.tally.to_beat - state.cost())
            meter.tally.evaluations += count
            start = (start + count) % len(deltas)
            if chosen >= 0:
                move = state.neighbour(chosen, rng)
                for lost in state.attributes(move)[2:]:
                    draw = rng.random()
                    free_at[lost] = step + 1 + tenure + int(size * draw * draw * draw)
                state.apply(move)
                state.update_deltas(deltas, move)
                keep_if_best(state, meter)
            if state.cost() + NOISE * abs(state.cost()) < record:
                record, progress_at = state.cost(), step
        if not patience:
            if rng.random() < 0.5:
                state.restore(BEST)
            wander(state, meter, rng, 2 + random_index(rng, math.ceil(HARDEST_SHAKE * size)))
        elif not meter.done():
            jump(state, meter, rng)


@jitable
def _best_allowed(
    state: Any,
    rng: np.random.Generator,
    deltas: np.ndarray,
    start: int,
    count: int,
    free_at: np.ndarray,
    step: int,
    aspiration: float,
) -> int:
    """Among `count` moves from `start` on, or −1. A move is tabu if both its new attributes were lately given up."""
    least, chosen = math.inf, -1
    for low, high in ((start, min(start + count, len(deltas))), (0, start + count - len(deltas))):
        for index in range(low, high):
            change = deltas[np.uint64(index)]
            if change < least:
                first, second, _, _ = state.attributes(state.neighbour(index, rng))
                if change < aspiration or min(free_at[first], free_at[second]) <= step:
                    least, chosen = change, index
    return chosen
