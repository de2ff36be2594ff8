"""The search state."""

import math
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from workbench.core.jit.compiled import by_reference, compiled, jitable, record
from workbench.core.model.declaration import Declaration, Tune
from workbench.core.space.operators import repair
from workbench.core.space.permutation import (
    INSERT,
    Move,
    Permutation,
    adopt_order,
    copy,
    find_places,
    listed_move,
    name_of_moves,
    permutation_search,
    try_move,
)
from workbench.core.space.search import random_index
from workbench.problems.classic.flow_shop.makespan import follow, insert_in_turn, joined, measure, precede

BEST_INSERT = -1
"""The job at the first place goes to the best other one. Among equals, the first from the second place on."""


class FlowShopSearchSettings(Declaration):
    moves: Annotated[Literal["best-insert", "insert", "swap", "insert+swap"], Tune()] = Field(
        "best-insert", description="a job goes to its best other place, or to a given one, or two jobs swap"
    )
    start: Annotated[Literal["neh", "random"], Tune()] = Field("neh", description="the first order")


@by_reference
@permutation_search
class FlowShopSearch(NamedTuple):
    permutation: Permutation
    times: np.ndarray
    heads: np.ndarray
    tails: np.ndarray
    trial_heads: np.ndarray
    trial_tails: np.ndarray
    best_inserts: bool
    evaluated: Any  # the last best insertion: its two places, and where the job goes

    def cost_of_order(self, order: np.ndarray) -> float:
        follow(self.times, order[0], self.heads, 0, self.trial_heads, 0)
        for at in range(1, len(order)):
            follow(self.times, order[at], self.trial_heads, 0, self.trial_heads, 0)
        return float(self.trial_heads[0, -1])

    def order_was_set(self) -> None:
        measure(self.times, self.permutation.order, len(self.times), self.heads, self.tails)
        self.evaluated.one = -1

    def neighbours(self) -> int:
        count = len(self.times)
        return count if self.best_inserts else len(self.permutation.kinds) * count * (count // 2)

    def neighbour(self, index: int, rng: np.random.Generator) -> Move:
        if self.best_inserts:
            return BEST_INSERT, self.permutation.place[index], random_index(rng, len(self.times))
        return listed_move(self.permutation, index)

    def _shares_of_moves(self, evaluations: int) -> dict[str, int]:
        return {"best-insert" if self.best_inserts else name_of_moves(self.permutation): evaluations}

    def decision(self, move: Move) -> int:
        return self.permutation.order[move[1]]

    def delta(self, move: Move, limit: float) -> float:
        kind, one, other = move
        cost = self.permutation.now.total
        if kind == BEST_INSERT:
            return best_insertion(self, one, other, cost + limit + 1e-9 * cost) - cost
        try_move(self.permutation, move)
        trial, low, high = self.permutation.trial, min(one, other), max(one, other)
        follow(self.times, trial[low], self.heads, low, self.trial_heads, 0)
        for at in range(low + 1, high):
            follow(self.times, trial[at], self.trial_heads, 0, self.trial_heads, 0)
        return joined(self.times, trial[high], self.trial_heads, 0, self.tails, high + 1, math.inf) - cost

    def apply(self, move: Move) -> None:
        (kind, one, other), own = move, self.permutation
        if kind == BEST_INSERT:
            if self.evaluated.one != one or self.evaluated.other != other:
                best_insertion(self, one, other, math.inf)
            kind, other = INSERT, self.evaluated.to
        try_move(own, (kind, one, other))
        copy(own.trial, own.order)
        find_places(own)
        for at in range(min(one, other), len(own.order)):
            follow(self.times, own.order[at], self.heads, at, self.heads, at + 1)
        for at in range(max(one, other), -1, -1):
            precede(self.times, own.order[at], self.tails, at + 1, self.tails, at)
        own.now.total, self.evaluated.one = self.heads[-1, -1], -1

    @repair
    def insert_greedily(self, rng: np.random.Generator, allowed: int) -> int:
        """As in NEH. Finding one job's best place is one evaluation, as it is for a move."""
        own = self.permutation
        first, spent = len(own.order) - own.now.removed, min(own.now.removed, allowed)
        insert_in_turn(self.times, own.order, first, first + spent, self.heads, self.tails)
        adopt_order(self)
        return spent

    def effort(self) -> int:
        return min(max(10_000, 4_000 * len(self.times)), 500_000) * (1 if self.best_inserts else 5)


@jitable
def best_insertion(state: FlowShopSearch, one: int, first: int, cap: float) -> float:
    """The least makespan; infinite if all are past `cap`. Taking a job out changes later heads and earlier tails."""
    times, order, heads, tails = state.times, state.permutation.order, state.trial_heads, state.trial_tails
    count, job = len(order), order[one]
    copy(state.heads[one], heads[one])
    copy(state.tails[one + 1], tails[one])
    for at in range(one + 1, count):
        follow(times, order[at], heads, at - 1, heads, at)
    for at in range(one - 1, -1, -1):
        precede(times, order[at], tails, at + 1, tails, at)
    least, best = math.inf, -1
    for step in range(count):
        at = first + step - count * (first + step >= count)
        if at < one:
            span = joined(times, job, state.heads, at, tails, at, cap)
        elif at > one:
            span = joined(times, job, heads, at, state.tails, at + 1, cap)
        else:
            continue
        if span <= cap and span < least:
            least = cap = span
            best = at
    state.evaluated.one, state.evaluated.other, state.evaluated.to = one if best >= 0 else -1, first, best
    return least


_measure = compiled(measure)


def start_search(times: np.ndarray, order: np.ndarray, settings: FlowShopSearchSettings, slots: int) -> FlowShopSearch:
    best = settings.moves == "best-insert"
    permutation = Permutation.of(order, slots, [] if best else settings.moves.split("+"))
    heads, tails, *room = np.zeros((4, len(times) + 1, times.shape[1]), dtype=times.dtype)
    _measure(times, permutation.order, len(order), heads, tails)
    permutation.now.total = heads[-1, -1]
    return FlowShopSearch(permutation, times, heads, tails, room[0], room[1], best, record(one=-1, other=0, to=0))
