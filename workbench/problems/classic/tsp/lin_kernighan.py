"""Chains of exchanges after Lin and Kernighan (1973), in steps of three edges as in Helsgaun (2000).

The edge (t1, t2) is taken out, which leaves a path from t2 to t1. A step puts in (t2, t3), takes out (t3, t4), puts in
(t4, t5) and takes out (t5, t6), so that a path from t6 to t1 is left. What is taken out must at all times be longer
than what is put in. As soon as the edge back to t1 gives a shorter tour, that is taken. Otherwise the chain goes on
from the step that has gained most. An edge that it has put in stays in.
"""

from typing import Any

import numpy as np

from workbench.core.jit.compiled import jitable, outlined
from workbench.core.run.meter import NOISE
from workbench.core.space.search import random_index
from workbench.problems.classic.tsp.distances import distance
from workbench.problems.classic.tsp.moves import add_to_cost
from workbench.problems.classic.tsp.paths import city_at, close, cut_before, located, open_at, steps_to, swap, turn

WALK = 100  # links, from the first cut of a kick to each of the others
MOST_WALKS = 20

Step = tuple[int, int, int, int, int]
"""The path's new first city; the rank of t3, and the side (±1) on which t4 lies; likewise t5, or zeros for 2-opt."""
NO_STEP = -1, 0, 0, 0, 0


@outlined
def chain_from(state: Any, t2: int, direction: int, allowed: int) -> tuple[bool, int]:
    """Returns whether the tour was shortened, and how many tours were evaluated, which is at most `allowed`."""
    own, path, spent = state.permutation, state.path, 0
    open_at(path, own, t2, direction)
    t1 = city_at(path, own, len(own.order) - 1)
    gain = distance(state.cities, t1, t2)
    for _ in range(state.depth):
        closes, gain, (t2, i, side4, j, side6), evaluated = _best_step(state, t1, t2, gain, allowed - spent)
        spent += evaluated
        if t2 < 0:
            break
        _take(path, i, side4, j, side6)
        if closes:
            close(path, own, state.dont_look)
            add_to_cost(state, -gain)
            return True, spent
    return False, spent


@jitable
def _best_step(state: Any, t1: int, t2: int, gain: float, allowed: int) -> tuple[bool, float, Step, int]:
    """Returns whether it closes a shorter tour, the gain of the whole chain, the step, and the evaluations."""
    own, path, cities, links = state.permutation, state.path, state.cities, state.candidates
    most, best, spent, noise = 0.0, NO_STEP, 0, NOISE * abs(own.now.total)
    for link in range(links.first[t2], links.first[t2 + 1]):
        t3, g1 = links.ends[link], gain - links.lengths[link]
        if g1 <= 0:
            break
        i, before_t3, after_t3 = located(path, steps_to(path, own, t3))
        for side4 in range(-1 if state.symmetric else 1, 2, 2):
            steps4 = before_t3 if side4 < 0 else after_t3
            if steps4 < 0 or i <= state.symmetric or spent == allowed:
                continue
            t4 = city_at(path, own, steps4)
            g2 = g1 + distance(cities, t3, t4)
            if side4 < 0:
                closed, spent = g2 - distance(cities, t1, t4), spent + 1
                if closed > noise:
                    return True, closed, (t4, i, side4, 0, 0), spent
            for onward in range(links.first[t4], links.first[t4 + 1]):
                t5, g3 = links.ends[onward], g2 - links.lengths[onward]
                if g3 <= 0:
                    break
                j, before_t5, after_t5 = located(path, steps_to(path, own, t5))
                if j == i or (j > i if side4 > 0 else j == i - 2):
                    continue
                # After 2-opt only one side of t5 leaves a path. Otherwise t5 is on a loop, and either side opens it.
                for side6 in range(1 if j < i and (side4 < 0 or not state.symmetric) else -1, 2 if j < i else 0, 2):
                    steps6 = before_t5 if side6 < 0 else after_t5
                    if steps6 < 0 or spent == allowed:
                        continue
                    t6 = city_at(path, own, steps6)
                    g4 = g3 + distance(cities, t5, t6)
                    closed, spent = g4 - distance(cities, t1, t6), spent + 1
                    if closed > noise:
                        return True, closed, (t6, i, side4, j, side6), spent
                    if g4 > most and g4 > links.lengths[links.first[t6]]:
                        most, best = g4, (t6, i, side4, j, side6)
    return False, most, best, spent


@jitable
def _take(path: Any, i: int, side4: int, j: int, side6: int) -> None:
    if side4 < 0:
        turn(path, 0, i)
        turn(path, 0, 0 if not side6 else j if j > i else i - 1 - j)
    elif side6 > 0:
        swap(path, 0, j + 1, i + 1)
    else:
        turn(path, 0, j)
        turn(path, j, i + 1)


@outlined
def double_bridge(state: Any, rng: np.random.Generator) -> None:
    """The tour ABCD becomes ADCB (Martin, Otto and Felten, 1991). Random walks along links find four near cuts."""
    own, path, links = state.permutation, state.path, state.links
    centre = random_index(rng, len(own.order))
    open_at(path, own, centre, 1)
    for _ in range(MOST_WALKS):
        city = centre
        for _ in range(WALK):
            city = links.ends[links.first[city] + random_index(rng, links.first[city + 1] - links.first[city])]
        cut_before(path, steps_to(path, own, city))
        if path.now.count == 4:
            break
    stretches, last, before = path.stretches, path.now.count - 1, _joints(state)
    for end in range(2 if last > 1 else 0):
        stretches[1, end], stretches[last, end] = stretches[last, end], stretches[1, end]
    change = _joints(state) - before
    close(path, own, state.dont_look)
    add_to_cost(state, change)


@jitable
def _joints(state: Any) -> float:
    """The length of the edges between the path's stretches, and from the last back to the first."""
    own, path, total = state.permutation, state.path, 0.0
    for row in range(path.now.count):
        end, start = path.stretches[row, 1], path.stretches[(row + 1) % path.now.count, 0]
        total += distance(state.cities, city_at(path, own, end), city_at(path, own, start))
    return total
