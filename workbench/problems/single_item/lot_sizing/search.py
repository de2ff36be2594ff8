"""The search state: a move adds or drops one set-up."""

from typing import NamedTuple

import numpy as np

from workbench.core.jit.compiled import jitable
from workbench.core.model.problem import Solution
from workbench.core.space.box import Box
from workbench.core.space.search import compiled_search, random_index
from workbench.problems.single_item.lot_sizing.lots import Lots, lot_cost, plan_of


@compiled_search
class LotSearch(NamedTuple):
    lots: Lots
    set_ups: np.ndarray  # the first, and one past the last period, are always set; an empty lot is free
    saved: np.ndarray
    total: np.ndarray

    def size(self) -> int:
        return len(self.set_ups) - 2

    def cost(self) -> float:
        return self.total[0]

    def propose(self, rng: np.random.Generator) -> int:
        return 1 + random_index(rng, self.size())

    def neighbours(self) -> int:
        return self.size()

    def neighbour(self, index: int, rng: np.random.Generator) -> int:
        return 1 + index

    def delta(self, move: int, limit: float) -> float:
        start, stop = move - 1, move + 1
        while not self.set_ups[start]:
            start -= 1
        while not self.set_ups[stop]:
            stop += 1
        split = lot_cost(self.lots, start, move) + lot_cost(self.lots, move, stop) - lot_cost(self.lots, start, stop)
        return -split if self.set_ups[move] else split

    def apply(self, move: int) -> None:
        self.total[0] += self.delta(move, np.inf)
        self.set_ups[move] = not self.set_ups[move]

    def shuffle(self, rng: np.random.Generator) -> None:
        density = rng.random()
        for period in range(1, len(self.set_ups) - 1):
            self.set_ups[period] = rng.random() < density
        settle(self)

    def decision(self, move: int) -> int:
        return move - 1

    def recombine(self, first: int, second: int, rng: np.random.Generator) -> None:
        """A stretch of periods comes from the second parent, which keeps neighbouring set-ups together."""
        one, other = random_index(rng, len(self.set_ups)), random_index(rng, len(self.set_ups))
        for period in range(len(self.set_ups)):
            self.set_ups[period] = self.saved[second if min(one, other) <= period <= max(one, other) else first, period]
        settle(self)

    def box(self) -> Box:
        return Box(np.zeros(self.size()), 1, complete=True)

    def assign(self, vector: np.ndarray) -> None:
        for index in range(len(vector)):
            self.set_ups[index + 1] = vector[index] > 0.5
        settle(self)

    def current_vector(self) -> np.ndarray:
        return self.set_ups[1 : 1 + self.size()]

    def save(self, slot: int) -> None:
        for period in range(len(self.set_ups)):
            self.saved[slot, period] = self.set_ups[period]

    def restore(self, slot: int) -> None:
        for period in range(len(self.set_ups)):
            self.set_ups[period] = self.saved[slot, period]
        settle(self)

    def start_from(self, solution: Solution) -> None:
        self.set_ups[1:-1] = np.array(solution["orders"][1:]) > 0
        settle(self)

    def solution(self) -> Solution:
        return plan_of(self.lots, np.flatnonzero(self.set_ups[:-1]).tolist())


@jitable
def settle(state: LotSearch) -> None:
    start, total = 0, 0.0
    for stop in range(1, len(state.set_ups)):
        if state.set_ups[stop]:
            start, total = stop, total + lot_cost(state.lots, start, stop)
    state.total[0] = total


def start_search(lots: Lots, slots: int) -> LotSearch:
    """From an order in every period."""
    marks = len(lots.demand) + 1
    state = LotSearch(lots, np.ones(marks, dtype=bool), np.ones((slots, marks), dtype=bool), np.zeros(1))
    settle(state)
    return state
