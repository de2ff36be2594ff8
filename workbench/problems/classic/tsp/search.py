"""The search state, and the choices about it."""

import math
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from workbench.core.jit.compiled import by_reference
from workbench.core.model.declaration import Declaration, Tune
from workbench.core.run.meter import NOISE
from workbench.core.space.dont_look import DontLookBits
from workbench.core.space.permutation import Permutation, adopt_order, permutation_search
from workbench.core.space.search import random_index
from workbench.problems.classic.tsp.data import NEAREST, TspData
from workbench.problems.classic.tsp.distances import Map, distance
from workbench.problems.classic.tsp.lin_kernighan import chain_from, double_bridge
from workbench.problems.classic.tsp.links import Links
from workbench.problems.classic.tsp.moves import (
    NO_STRETCH,
    OR_OPT,
    THREE_OPT,
    TWO_OPT,
    Move,
    beside,
    make,
    move_on,
    way_of,
)
from workbench.problems.classic.tsp.paths import Path

DEPTH = 25
Depth = Annotated[int, Field(ge=0, le=1000)] | Literal["auto"]


class TspSearchSettings(Declaration):
    moves: Annotated[Literal["all", "2-opt", "or-opt", "3-opt", "2-opt+or-opt"], Tune()] = Field(
        "all", description="the kinds of move; one-way distances rule out 2-opt"
    )
    nearest: Annotated[int, Tune(2, 12)] = Field(NEAREST, ge=1, le=1000, description="cities linked to each city")
    start: Annotated[Literal["greedy", "random"], Tune()] = Field("greedy", description="the first tour")
    chain_depth: Annotated[Depth, Tune(0, 50, on_request=True)] = Field(
        "auto", description=f"the most steps in a Lin–Kernighan chain; auto is {DEPTH} with all moves, and otherwise 0"
    )


@by_reference
@permutation_search
class TspSearch(NamedTuple):
    permutation: Permutation
    cities: Map
    links: Links
    symmetric: bool
    listed: np.ndarray  # a row for each move on a link: its kind, the side, and the stretch or the rank of e
    drawn: np.ndarray  # the same, each as often as it should be proposed
    dont_look: DontLookBits
    path: Path
    candidates: Links  # of a chain, by their lengths
    depth: int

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

    def improve_at(self, city: int, allowed: int) -> int:
        spent, limit = 0, -NOISE * abs(self.permutation.now.total)
        for link in range(self.links.first[city], self.links.first[city + 1]):
            for row in range(len(self.listed)):
                a, c, side, e = move_on(self, link, self.listed[row, 0], self.listed[row, 1], self.listed[row, 2])
                # A link gives a 2-opt move on one side, and leaves the other side to c, which may be asleep.
                for way in range(1, -2 if e == NO_STRETCH else 0, -2):
                    spent += 1
                    gains = self.delta((a, c, side * way, e), limit) < limit
                    if gains:
                        self.apply((a, c, side * way, e))
                    if gains or spent == allowed:
                        return spent
        return spent

    def kick(self, rng: np.random.Generator) -> None:
        double_bridge(self, rng)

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

    def _shares_of_moves(self, evaluations: int) -> dict[str, int]:
        return {self._name_of_moves(): evaluations}

    def _name_of_moves(self) -> str:
        names = {TWO_OPT: "2-opt", OR_OPT: "or-opt", THREE_OPT: "3-opt"}
        return "+".join(name for kind, name in names.items() if kind in self.listed[:, 0])

    def _name_of_focused_descent(self) -> str:
        return "lin-kernighan" if self.depth else self._name_of_moves()

    def effort(self) -> int:
        return min(max(100_000, 20_000 * self.size()), 100_000_000)


@by_reference
class ChainSearch(TspSearch):
    """Its descents make Lin–Kernighan chains."""

    def improve_at(self, city: int, allowed: int) -> int:
        gains, spent = chain_from(self, city, 1, allowed)
        if self.symmetric and not gains:
            spent += chain_from(self, city, -1, allowed - spent)[1]
        return max(1, spent)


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
    depth = DEPTH * (settings.moves == "all") if settings.chain_depth == "auto" else settings.chain_depth
    chains = Path.of(2 * depth + 4), links if problem.symmetric else links.by_length(), depth
    rest = np.array(listed), np.array(drawn), DontLookBits.of(problem.size), *chains
    return (ChainSearch if depth else TspSearch)(permutation, problem.cities, links, problem.symmetric, *rest)
