"""Robust tabu search (Taillard, 1991), for a state that can keep a table of the deltas of all its moves."""

import math
from typing import Any, NamedTuple

import numpy as np

from workbench.algorithms.descent import AUTO, LISTED, descend, is_clearly_below
from workbench.core.jit.compiled import jitable
from workbench.core.run.meter import Meter, evaluations_allowed, evaluations_left, spend_many
from workbench.core.run.steps import keep_if_best, random_restart, random_walk
from workbench.core.space.search import BEST, random_index

# With an automatic patience:
LONGEST_WAIT, WAIT_SHARE = 30, 0.1  # steps without progress: for each decision, and as a share of all the steps
SHORTEST_WAIT = 30  # steps; the table must be filled anew after each shake, which takes as long as ten
WAIT_RANGE = 150  # the ratio of the longest to the shortest; the logarithm of a wait is drawn evenly
HARDEST_SHAKE = 0.5  # random moves, for each decision
DESCENT_SHARE = 0.03  # of the evaluations, at most; a descent needs few, but cannot read them from the table


class TabuRules(NamedTuple):
    """The settings of tabu search, in steps. The last two may be `AUTO`."""

    tenure: int
    candidates: float
    patience: int


def search_the_table(
    state: Any, meter: Meter, rng: np.random.Generator, rules: TabuRules, free_at: np.ndarray, deltas: np.ndarray
) -> None:
    """With automatic rules it descends first, and when it is stuck it shakes the present or the best solution."""
    tally, size = meter.tally, state.size()
    moves_in_a_step = len(deltas) if rules.candidates == AUTO else math.ceil(rules.candidates * len(deltas))
    step = start = spent_on_descents = 0
    while not meter.done():
        if rules.candidates == AUTO and spent_on_descents <= DESCENT_SHARE * tally.evaluations:
            before = tally.evaluations
            descend(state, meter, rng, True, LISTED)
            spent_on_descents += tally.evaluations - before
        for index in range(len(deltas)):
            deltas[index] = state.delta(state.neighbour(index, rng), math.inf)
        patience = _drawn_patience(meter, rng, size, moves_in_a_step) if rules.patience == AUTO else rules.patience
        record, step_of_last_gain = state.cost(), step
        while step - step_of_last_gain <= patience and not meter.done():
            step += 1
            count = min(moves_in_a_step, evaluations_allowed(meter))
            aspiration = tally.to_beat - state.cost()
            chosen = _best_allowed(state, rng, deltas, start, count, free_at, step, aspiration)
            spend_many(meter, count)
            start = (start + count) % len(deltas)
            if chosen >= 0:
                move = state.neighbour(chosen, rng)
                for lost in state.attributes(move)[2:]:
                    draw = rng.random()  # its cube makes most tenures short, and a few long
                    free_at[lost] = step + 1 + rules.tenure + int(size * draw * draw * draw)
                state.apply(move)
                state.update_deltas(deltas, move)
                keep_if_best(state, meter)
            if is_clearly_below(state.cost(), record):
                record, step_of_last_gain = state.cost(), step
        if rules.patience == AUTO:
            if rng.random() < 0.5:
                state.restore(BEST)
            random_walk(state, meter, rng, 2 + random_index(rng, math.ceil(HARDEST_SHAKE * size)))
        elif not meter.done():
            random_restart(state, meter, rng)


@jitable
def _drawn_patience(meter: Meter, rng: np.random.Generator, size: int, moves_in_a_step: int) -> int:
    budget = meter.tally.evaluations + evaluations_left(meter)
    longest = min(LONGEST_WAIT * size, WAIT_SHARE * budget / moves_in_a_step)
    return max(SHORTEST_WAIT, int(longest / WAIT_RANGE ** rng.random()))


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
    """The best of `count` moves from `start` on, or −1. One is tabu if both its new attributes were lately lost."""
    least, chosen = math.inf, -1
    for low, high in ((start, min(start + count, len(deltas))), (0, start + count - len(deltas))):
        for index in range(low, high):
            change = deltas[np.uint64(index)]
            if change < least:
                first, second, _, _ = state.attributes(state.neighbour(index, rng))
                if change < aspiration or min(free_at[first], free_at[second]) <= step:
                    least, chosen = change, index
    return chosen
