"""The search state. Every move brings a city `a` next to a linked city `c`, whose neighbour `d` makes room.

2-opt    takes out (a, b) and (c, d), and puts in (a, c) and (b, d)
or-opt   carries a stretch of one to three cities, from a to e, in between c and d (Or, 1976)
3-opt    does the same with a stretch of any length, whose end e is linked to d
"""

import math
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from workbench.core.model.declaration import Declaration, Tune
from workbench.core.search.compiled import by_reference, jitable, outlined
from workbench.core.search.operations import random_index
from workbench.core.search.permutation import Permutation, adopt_order, permutation_search
from workbench.problems.classic.tsp.data import NEAREST, TspData
from workbench.problems.classic.tsp.distances import Map, distance
from workbench.problems.classic.tsp.links import Links

Move = tuple[int, int, int, int]  # a, c, the side of c on which d lies (±1), and e
NO_STRETCH = -1  # in place of e, for 2-opt
TWO_OPT, OR_OPT, THREE_OPT = range(3)


class TspSearchSettings(Declaration):
    moves: Annotated[Literal["all", "2-opt", "or-opt", "3-opt", "2-opt+or-opt"], Tune()] = Field(
        "all", description="the kinds of move; one-way distances rule out 2-opt"
    )
    nearest: Annotated[int, Tune(2, 12)] = Field(NEAREST, ge=1, le=1000, description="cities linked to each city")
    start: Annotated[Literal["greedy", "random"], Tune()] = Field("greedy", description="the first tour")


@by_reference
@permutation_search
class TspSearch(NamedTuple):
    permutation: Permutation
    cities: Map
    links: Links
    symmetric: bool
    listed: np.ndarray  # a row for each move on a link: its kind, the side, and the stretch or the rank of e
    drawn: np.ndarray  # the same, each as often as it should be proposed

    def cost_of_order(self, order: np.ndarray) -> float:
        total = 0.0
        for at in range(len(order) if len(order) > 1 else 0):
            total += distance(self.cities, order[at - 1], order[at])
        return total

    def size(self) -> int:
        count = len(self.permutation.order)
        return count if count > 2 + self.symmetric else 0

    def neighbours(self) -> int:
        return len(self.links.ends) * len(self.listed)

    def neighbour(self, index: int, rng: np.random.Generator) -> Move:
        row, link = divmod(index, len(self.links.ends))
        return move_on(self, link, self.listed[row, 0], self.listed[row, 1], self.listed[row, 2])

    def propose(self, rng: np.random.Generator) -> Move:
        # One draw gives the link, and its fraction the move on it.
        draw = rng.random() * len(self.links.ends)
        row = int((draw - int(draw)) * len(self.drawn))
        return move_on(self, int(draw), self.drawn[row, 0], self.drawn[row, 1], self.drawn[row, 2])

    def delta(self, move: Move, limit: float) -> float:
        (a, c, side, e), own, cities = move, self.permutation, self.cities
        d = beside(own, c, side)
        if d == a:
            return math.inf
        if e == NO_STRETCH:
            b = beside(own, a, side)
            if b == c:
                return math.inf
            return distance(cities, a, c) + distance(cities, b, d) - distance(cities, a, b) - distance(cities, c, d)
        way = way_of(own, a, e, c)
        if (e == c) | (e == d) or not (self.symmetric or way == side):
            return math.inf
        before, after = beside(own, a, -way), beside(own, e, way)
        added = distance(cities, c, a) + distance(cities, e, d) + distance(cities, before, after)
        return added - distance(cities, c, d) - distance(cities, before, a) - distance(cities, e, after)

    def apply(self, move: Move) -> None:
        make(self, move)

    def recombine(self, first: int, second: int, rng: np.random.Generator) -> None:
        """A random stretch of the second tour goes into the first, in the place of the stretch's first city."""
        own = self.permutation
        count = len(own.order)
        start, length = random_index(rng, count), 2 + random_index(rng, count // 2)
        for at in range(count):
            own.place[own.saved[second, (start + at) % count]] = at
        filled = 0
        for city in own.saved[first]:
            if own.place[city] >= length:
                own.order[filled] = city
                filled += 1
            elif own.place[city] == 0:
                for at in range(length):
                    own.order[filled + at] = own.saved[second, (start + at) % count]
                filled += length
        adopt_order(self)

    def effort(self) -> int:
        return min(max(100_000, 20_000 * self.size()), 100_000_000)


@outlined
def make(state: TspSearch, move: Move) -> None:
    (a, c, side, e), own = move, state.permutation
    own.now.total += state.delta(move, math.inf)
    d = beside(own, c, side)
    if e == NO_STRETCH:
        exchange(own, a, beside(own, a, side), c)
        return
    way = way_of(own, a, e, c)
    before, after, first = beside(own, a, -way), beside(own, e, way), c if way == side else d
    exchange(own, before, a, first)
    exchange(own, before, first, after)
    if first == c:
        exchange(own, c, e, a)
    if not state.symmetric and beside(own, c, 1) != a:
        reverse(own, 0, len(own.order) - 1, len(own.order))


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
def move_on(state: TspSearch, link: int, kind: int, side: int, reach: int) -> Move:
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


@jitable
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


def start_search(problem: TspData, settings: TspSearchSettings, slots: int, rng: np.random.Generator) -> TspSearch:
    sides, stretches = ((1, -1), (0, 1, -1, 2, -2)) if problem.symmetric else ((1,), (0, 1, 2))
    moves = {
        "2-opt": [(TWO_OPT, 1, 0)] * problem.symmetric,
        "or-opt": [(OR_OPT, side, reach) for reach in stretches for side in sides],
        "3-opt": [(THREE_OPT, side, rank) for rank in range(settings.nearest) for side in sides],
    }
    chosen = [rows for name, rows in moves.items() if rows and settings.moves in ("all", name)]
    chosen = chosen or [rows for name in settings.moves.split("+") if (rows := moves[name])]
    listed = [row for rows in chosen for row in rows]
    each = math.lcm(*map(len, chosen))
    drawn = [row for rows in chosen for row in rows * (each // len(rows))]
    order = problem.greedy_order if settings.start == "greedy" else rng.permutation(problem.size)
    links, permutation = problem.links(settings.nearest), Permutation.of(order, slots)
    permutation.now.total = problem.cost_of(order)
    return TspSearch(permutation, problem.cities, links, problem.symmetric, np.array(listed), np.array(drawn))
