"""Searching the orders of n things: all the operations, for a state that says what an order costs."""

import inspect
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from workbench.core.errors import InputError, unknown
from workbench.core.jit.compiled import Class, jitable, outlined, record
from workbench.core.model.problem import Solution
from workbench.core.space.box import Box
from workbench.core.space.operators import destroy, kind_of, names_of, repair
from workbench.core.space.search import compiled_search, random_index

Move = tuple[int, int, int]  # its kind, and two places in the order
SWAP, INSERT, INSERT_BACK, REVERSE = range(4)
"""Each pair of places is listed once, so inserting needs a kind for either way."""

MOST_REMOVED = 6
_KINDS = {"swap": [SWAP], "insert": [INSERT, INSERT_BACK], "reverse": [REVERSE]}


class Permutation(NamedTuple):
    """The part of a search state that holds an order. It has the current `order`, and the `place` of each thing."""

    order: np.ndarray
    place: np.ndarray
    kinds: np.ndarray  # of move
    saved: np.ndarray
    saved_costs: np.ndarray
    trial: np.ndarray  # room to work in
    now: Any  # the cost, and how many things are removed

    @classmethod
    def of(cls, order: Any, slots: int, moves: Sequence[str] = ("swap", "insert")) -> "Permutation":
        """A permutation for a new search state.

        Args:
            order: The first order of the numbers 0 to n − 1.
            slots: The number that the problem's `search` was given.
            moves: Any of "swap", "insert" and "reverse".
        """
        if stray := [name for name in moves if name not in _KINDS]:
            raise unknown("move", stray[0], _KINDS)
        order = np.array(order, dtype=np.int64)
        kinds = np.array([kind for name in moves for kind in _KINDS[name]], dtype=np.int64)
        saved = np.tile(order, (slots, 1))
        return cls(
            order, np.argsort(order), kinds, saved, np.zeros(slots), order.copy(), record(total=np.nan, removed=0)
        )


def permutation_search(cls: Class) -> Class:
    """Like `compiled_search`, for a NamedTuple `cls` whose solutions are orders, in the form `{"order": [...]}`.

    It needs the field `permutation` and the method `cost_of_order(order)`. It gets every search operation that it does
    not define itself, and operators that remove a few things and insert each at its best place.
    """
    if "permutation" not in getattr(cls, "_fields", ()) or not hasattr(cls, "cost_of_order"):
        raise TypeError(f"{cls.__name__} must be a NamedTuple with the field permutation and cost_of_order(order)")
    own_kinds = {kind for kind in ("destroy", "repair") if names_of(cls, kind)}
    for name, operation in inspect.getmembers(_Operations, inspect.isfunction):
        if not hasattr(cls, name) and kind_of(operation) not in own_kinds:
            setattr(cls, name, operation)
    return compiled_search(cls)


class _Operations:
    permutation: Permutation
    cost_of_order: Any

    def order_was_set(self) -> None:
        """Update whatever the state keeps beside the order. It is called after any change but its own `apply`."""

    def size(self) -> int:
        count = len(self.permutation.order)
        return count if count > 1 else 0

    def cost(self) -> float:
        now = self.permutation.now
        if now.total != now.total:  # only at the start
            adopt_order(self)
        return now.total

    def neighbours(self) -> int:
        count = len(self.permutation.order)
        return len(self.permutation.kinds) * count * (count // 2)

    def neighbour(self, index: int, rng: np.random.Generator) -> Move:
        return listed_move(self.permutation, index)

    def propose(self, rng: np.random.Generator) -> Move:
        return self.neighbour(random_index(rng, self.neighbours()), rng)

    def delta(self, move: Move, limit: float) -> float:
        cost = self.cost()
        try_move(self.permutation, move)
        return self.cost_of_order(self.permutation.trial) - cost

    def apply(self, move: Move) -> None:
        try_move(self.permutation, move)
        copy(self.permutation.trial, self.permutation.order)
        adopt_order(self)

    def _plan_length(self) -> int:
        return len(self.permutation.order)

    def _write_plan(self, plan: np.ndarray) -> None:
        copy(self.permutation.order, plan)

    def _delta_of_plan(self, plan: np.ndarray, limit: float) -> float:
        cost = self.cost()
        require_an_order(plan, self.permutation.trial)
        return self.cost_of_order(plan) - cost

    def _take_plan(self, plan: np.ndarray) -> None:
        copy(plan, self.permutation.order)
        adopt_order(self)

    def _shares_of_moves(self, evaluations: int) -> dict[str, int]:
        return {name_of_moves(self.permutation): evaluations}

    def shuffle(self, rng: np.random.Generator) -> None:
        shuffle(self.permutation.order, len(self.permutation.order), rng)
        adopt_order(self)

    def recombine(self, first: int, second: int, rng: np.random.Generator) -> None:
        """A stretch of places is refilled with the same things, in the order that they have in the second parent."""
        permutation = self.permutation
        one, other = random_index(rng, len(permutation.order)), random_index(rng, len(permutation.order))
        low, high = min(one, other), max(one, other)
        copy(permutation.saved[first], permutation.order)
        find_places(permutation)
        at = low
        for thing in permutation.saved[second]:
            if low <= permutation.place[thing] <= high:
                permutation.order[at] = thing
                at += 1
        adopt_order(self)

    @destroy
    def remove_at_random(self, rng: np.random.Generator) -> None:
        """Things that are removed wait at the end of the order, so that it always has a cost."""
        permutation = self.permutation
        permutation.now.removed = removal_count(permutation, rng)
        for count in range(len(permutation.order), len(permutation.order) - permutation.now.removed, -1):
            shift(permutation.order, random_index(rng, count), count - 1)

    @destroy
    def remove_a_stretch(self, rng: np.random.Generator) -> None:
        permutation = self.permutation
        permutation.now.removed = removal_count(permutation, rng)
        first = random_index(rng, len(permutation.order) - permutation.now.removed + 1)
        for _ in range(permutation.now.removed):
            shift(permutation.order, first, len(permutation.order) - 1)

    @repair
    def insert_greedily(self, rng: np.random.Generator, allowed: int) -> int:
        """Each removed thing goes to its best place among those before it."""
        order, spent = self.permutation.order, 0
        for last in range(len(order) - self.permutation.now.removed, len(order)):
            at, best, least = last, last, np.inf
            while spent < allowed:
                cost = self.cost_of_order(order)
                spent += 1
                if cost < least:
                    best, least = at, cost
                if not at:
                    break
                shift(order, at, at - 1)
                at -= 1
            shift(order, at, best)
        adopt_order(self)
        return spent

    def box(self) -> Box:
        """Random keys (Bean, 1994): things are sorted by their entries."""
        return Box(np.zeros(len(self.permutation.order)), 1, integer=False)

    def assign(self, vector: np.ndarray) -> None:
        sort_by(self.permutation.order, vector)
        adopt_order(self)

    def current_vector(self) -> np.ndarray:
        return (self.permutation.place + 0.5) / len(self.permutation.place)

    def save(self, slot: int) -> None:
        copy(self.permutation.order, self.permutation.saved[slot])
        self.permutation.saved_costs[slot] = self.cost()

    def restore(self, slot: int) -> None:
        permutation = self.permutation
        copy(permutation.saved[slot], permutation.order)
        find_places(permutation)
        permutation.now.total = permutation.saved_costs[slot]
        self.order_was_set()

    def start_from(self, solution: Solution) -> None:
        self.permutation.order[:] = solution["order"]
        adopt_order(self)

    def solution(self) -> Solution:
        return {"order": self.permutation.order.tolist()}


def name_of_moves(permutation: Permutation) -> str:
    return "+".join(name for name, (kind, *_) in _KINDS.items() if kind in permutation.kinds)


@jitable
def require_an_order(things: np.ndarray, seen: np.ndarray) -> None:
    """A user's move may have lost a thing. `seen` is room to work in."""
    for at in range(len(seen)):
        seen[at] = 0
    for thing in things:
        if not 0 <= thing < len(seen) or seen[thing]:
            raise InputError("a move must leave an order that holds each thing once")
        seen[thing] = 1


@jitable
def listed_move(permutation: Permutation, index: int) -> Move:
    count = len(permutation.order)
    rest, one = divmod(index, count)
    apart, kind = divmod(rest, len(permutation.kinds))
    other = one + 1 + apart
    other -= count * (other >= count)
    return (INSERT, other, one) if permutation.kinds[kind] == INSERT_BACK else (permutation.kinds[kind], one, other)


@jitable
def try_move(permutation: Permutation, move: Move) -> None:
    """Put the order after the move in `trial`. An insertion takes the first place's thing to the second."""
    (kind, one, other), order, trial = move, permutation.order, permutation.trial
    copy(order, trial)
    low, high = min(one, other), max(one, other)
    if kind == SWAP:
        trial[one], trial[other] = order[other], order[one]
    elif kind == REVERSE:
        for at in range(low, high + 1):
            trial[at] = order[low + high - at]
    else:
        for at in range(low, high):
            trial[at + (one > other)] = order[at + (one < other)]
        trial[other] = order[one]


@jitable
def removal_count(permutation: Permutation, rng: np.random.Generator) -> int:
    return min(2 + random_index(rng, MOST_REMOVED - 1), len(permutation.order) - 1)


@jitable
def shift(order: np.ndarray, origin: int, target: int) -> None:
    """The thing at one place goes to another, and those between make room."""
    thing, step = order[origin], 1 if target > origin else -1
    for at in range(origin, target, step):
        order[at] = order[at + step]
    order[target] = thing


@outlined
def adopt_order(state: Any) -> None:
    find_places(state.permutation)
    state.permutation.now.total = state.cost_of_order(state.permutation.order)
    state.order_was_set()


@jitable
def find_places(permutation: Permutation) -> None:
    for at in range(len(permutation.order)):
        permutation.place[permutation.order[at]] = at


@jitable
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@jitable
def shuffle(things: np.ndarray, count: int, rng: np.random.Generator) -> None:
    """Put the first `count` entries in a random order."""
    for at in range(1, count):
        other = random_index(rng, at + 1)
        things[at], things[other] = things[other], things[at]


@jitable
def sort_by(order: np.ndarray, keys: np.ndarray) -> None:
    """Shell's sort, since NumPy's would create an array."""
    for at in range(len(order)):
        order[at] = at
    gap = len(order)
    while gap > 1:
        gap = max(1, gap * 5 // 11)
        for at in range(gap, len(order)):
            thing, to = order[at], at
            while to >= gap and keys[order[to - gap]] > keys[thing]:
                order[to] = order[to - gap]
                to -= gap
            order[to] = thing
