"""The sequence at which a search starts."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from workbench.core.jit.compiled import specialised
from workbench.core.run.meter import NOISE
from workbench.problems.multi_item.elsp.data import ElspData
from workbench.problems.multi_item.elsp.equal.schedule import sequence_of
from workbench.problems.multi_item.elsp.equal.search import MULTIPLES, REPACK, ElspSearch, start_search
from workbench.problems.multi_item.elsp.varying.packing import MOST_RUNS, bound_powers, dobson_sequence, packed
from workbench.problems.multi_item.elsp.varying.timing import least_cost, timer_for

BREVITY = 0.01
"""The weight of a start's length against its cost, in logarithms: a short one is much quicker to search."""


def starting_sequence(problem: ElspData) -> np.ndarray:
    """Dobson's, or another quick one that is no dearer."""
    best = dobson_sequence(problem)
    others = sorted((runs for runs in (*_closer(problem), *_periodic(problem)) if len(runs) <= MOST_RUNS), key=len)
    timer = timer_for(problem.machine, max(map(len, [best, *others])))
    to_beat = least_cost(timer, best, np.zeros(len(best)), math.inf)
    score = to_beat * len(best) ** BREVITY
    for runs in others:
        limit = min(to_beat, score / len(runs) ** BREVITY)
        if (cost := least_cost(timer, runs, np.zeros(len(runs)), limit)) < limit:
            best, score = runs, cost * len(runs) ** BREVITY
    return best


def _closer(problem: ElspData) -> Iterator[np.ndarray]:
    """Dobson's frequencies, drawn together. Where they are far apart, a rare item's long run holds up the others."""
    powers = bound_powers(problem)
    for bottom, top in itertools.combinations_with_replacement(range(powers.max() + 1), 2):
        yield packed(problem.machine, powers.clip(bottom, top) - bottom)


def _periodic(problem: ElspData) -> Iterator[np.ndarray]:
    """Equal lots, which are hard to beat where the load is low, with horizons of 2, 4, 8, ... periods."""
    for power in range(1, min(problem.max_multiple, 64).bit_length()):
        state = start_search(problem.machine, 2**power, 1)
        specialised(_descend, ElspSearch)(state)
        yield np.array(sequence_of(state.solution()))


def _descend(state: ElspSearch) -> None:
    improved = True
    while improved:
        improved = False
        for index in range(2 * len(state.most)):
            old = state.schedule[MULTIPLES, index >> 1]
            move = index >> 1, 2 * old if index & 1 else old >> 1, REPACK
            if state.delta(move, 0.0) < -NOISE * state.cost():
                state.apply(move)
                improved = True
