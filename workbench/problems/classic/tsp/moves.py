"""The simple moves. Each brings a city `a` next to a linked city `c`, whose neighbour `d` makes room.

2-opt    takes out (a, b) and (c, d), and puts in (a, c) and (b, d)
or-opt   carries a stretch of one to three cities, from a to e, in between c and d (Or, 1976)
3-opt    does the same with a stretch of any length, whose end e is linked to d
"""

import math
from typing import Any

import numpy as np

from workbench.core.jit.compiled import jitable, outlined
from workbench.core.space.permutation import Permutation, adopt_order

Move = tuple[int, int, int, int]  # a, c, the side of c on which d lies (±1), and e
NO_STRETCH = -1  # in place of e, for 2-opt
TWO_OPT, OR_OPT, THREE_OPT = range(3)


@outlined
def make(state: Any, move: Move) -> None:
    (a, c, side, e), own = move, state.permutation
    change, d = state.delta(move, math.inf), beside(own, c, side)
    if e == NO_STRETCH:
        before = after = e = beside(own, a, side)
        exchange(own, a, e, c)
    else:
        way = way_of(own, a, e, c)
        before, after, first = beside(own, a, -way), beside(own, e, way), c if way == side else d
        exchange(own, before, a, first)
        exchange(own, before, first, after)
        if first == c:
            exchange(own, c, e, a)
        if not state.symmetric and beside(own, c, 1) != a:
            reverse(own, 0, len(own.order) - 1, len(own.order))
    for city in (a, c, d, e, before, after):
        state.dont_look.wake(city)
    add_to_cost(state, change)


@jitable
def add_to_cost(state: Any, change: float) -> None:
    """Once the tour is changed. If a huge edge has gone, the sum has lost its last digits, and is formed afresh."""
    state.permutation.now.total += change
    if abs(change) > 100 * abs(state.permutation.now.total):
        adopt_order(state)


@jitable
def beside(own: Permutation, city: int, steps: int) -> int:
    at = own.place[city] + steps
    return own.order[at - len(own.order) if at >= len(own.order) else at]


@jitable
def way_of(own: Permutation, a: int, e: int, c: int) -> int:
    """The direction in which the stretch from a to e does not pass c."""
    a, e, c = own.place[a], own.place[e], own.place[c]
    return 1 if (a <= e) ^ (a < c) ^ (e < c) else -1


@jitable
def move_on(state: Any, link: int, kind: int, side: int, reach: int) -> Move:
    own, links = state.permutation, state.links
    a, c = links.starts[link], links.ends[link]
    if kind == TWO_OPT:  # the link's two directions give the two sides
        return a, c, 1 if a < c else -1, NO_STRETCH
    if kind == OR_OPT:
        return a, c, side, beside(own, a, reach)
    d = beside(own, c, side)
    return a, c, side, links.ends[min(links.first[d] + reach, links.first[d + 1] - 1)]


@jitable
def exchange(own: Permutation, a: int, b: int, c: int) -> None:
    """Turn round the path from b to c, where b is next to a; or the rest of the tour, if that is shorter."""
    count = len(own.order)
    low, high = (own.place[b], own.place[c]) if beside(own, a, 1) == b else (own.place[c], own.place[b])
    length = high - low + 1 + count * (high < low)
    if 2 * length <= count:
        reverse(own, low, high, length)
    else:
        reverse(own, high + 1 if high + 1 < count else 0, low - 1 if low else count - 1, count - length)


@outlined
def reverse(own: Permutation, low: int, high: int, length: int) -> None:
    """From the place `low` on to `high`, if need be round the end of the array."""
    order, place, swaps = own.order, own.place, length // 2
    while swaps:
        run = min(swaps, len(order) - low, high + 1)
        for step in range(run):  # unsigned, so that no index is tested for being negative
            here, there = np.uint64(low + step), np.uint64(high - step)
            one, other = order[here], order[there]
            order[here], order[there] = other, one
            place[np.uint64(other)], place[np.uint64(one)] = low + step, high - step
        swaps -= run
        low, high = low + run if low + run < len(order) else 0, high - run if high >= run else len(order) - 1
