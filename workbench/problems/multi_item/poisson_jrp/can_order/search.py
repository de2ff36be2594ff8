"""The search state. Moves change S − s and S − c; each S is always the best for them."""

import math
from typing import Any, NamedTuple

import numpy as np

from workbench.core.jit.compiled import by_reference, jitable, outlined, record
from workbench.core.model.problem import Solution
from workbench.core.space.box import Box
from workbench.core.space.search import compiled_search, random_index
from workbench.problems.multi_item.poisson_jrp.can_order.sample import DEPTH, JOIN, TOP, Sample, sampled_cost
from workbench.problems.multi_item.poisson_jrp.can_order.shelves import Shelves
from workbench.problems.multi_item.poisson_jrp.policy import Policy, policy_of

Move = tuple[int, int, int]  # an item, or the number of items for all; and the steps of S − s and of S − c
NOW, TRIAL, SLOTS = range(3)
MOST_WORK = 5e8  # in a search with no budget; some seconds


@by_reference
@compiled_search
class CanOrderSearch(NamedTuple):
    shelves: Shelves
    sample: Sample
    wanted: np.ndarray
    policies: np.ndarray
    costs: np.ndarray
    priced: Any  # the move that led to the trial

    def size(self) -> int:
        return 2 * len(self.shelves.most)

    def cost(self) -> float:
        return self.costs[NOW]

    def neighbours(self) -> int:
        return 6 * (len(self.shelves.most) + 1)

    def neighbour(self, index: int, rng: np.random.Generator) -> Move:
        """Up or down, by a step whose logarithm is uniform up to an eighth of the depth."""
        item, which = divmod(index, 6)
        depth = self.policies[NOW, DEPTH, item % len(self.shelves.most)]
        step = int((2.5 + depth / 8) ** rng.random()) * (1 if which & 1 else -1)
        return item, step * (which < 4), step * (which >= 2)

    def propose(self, rng: np.random.Generator) -> Move:
        return self.neighbour(random_index(rng, self.neighbours()), rng)

    def decision(self, move: Move) -> int:
        return (2 * move[0] + (move[1] == 0)) % self.size()

    def delta(self, move: Move, limit: float) -> float:
        return self.costs[TRIAL] - self.costs[NOW] if try_move(self, move) else math.inf

    def apply(self, move: Move) -> None:
        if move != (self.priced.which, self.priced.depth, self.priced.join):
            try_move(self, move)
        copy(self, TRIAL, NOW)

    def shuffle(self, rng: np.random.Generator) -> None:
        for item in range(len(self.shelves.most)):
            depth = 1 + random_index(rng, self.shelves.most[item] // 2)
            set_levels(self, item, depth, 1 + random_index(rng, depth))
        adopt(self)

    def recombine(self, first: int, second: int, rng: np.random.Generator) -> None:
        for item in range(len(self.shelves.most)):
            parent = self.policies[SLOTS + (first if rng.random() < 0.5 else second)]
            set_levels(self, item, parent[DEPTH, item], parent[JOIN, item])
        adopt(self)

    def box(self) -> Box:
        """S − s of each item, and then S − c, which is cut to the first."""
        return Box(1, np.tile(self.shelves.most, 2))

    def assign(self, vector: np.ndarray) -> None:
        for item in range(len(self.shelves.most)):
            set_levels(self, item, int(vector[item]), int(vector[len(self.shelves.most) + item]))
        adopt(self)

    def current_vector(self) -> np.ndarray:
        return np.append(self.policies[NOW, DEPTH], self.policies[NOW, JOIN])

    def save(self, slot: int) -> None:
        copy(self, NOW, SLOTS + slot)

    def restore(self, slot: int) -> None:
        copy(self, SLOTS + slot, NOW)

    def effort(self) -> int:
        work = self.sample.starts.size + float((self.policies[NOW, DEPTH] ** 2).sum()) / 20
        return int(max(1, min(200 * self.size(), MOST_WORK / (1 + work))))

    def start_from(self, solution: Solution) -> None:
        """Of a policy with joint reviews, the reorder points become can-order points."""
        self.go_to(policy_of(solution, self.wanted, "can-order"))

    def go_to(self, policy: Policy) -> None:
        shelves = self.shelves
        up_to, low, can_order = (
            v[shelves.places] for v in (policy.up_to, policy.reorder_points, policy.can_order_points)
        )
        if policy.every > 0:
            low = np.minimum(low, shelves.alone)
        depths, joins = np.nan_to_num(up_to - [low, can_order], nan=1)
        self.assign(np.append(depths, joins))

    def solution(self) -> Solution:
        depths, joins, tops = self.policies[NOW]
        up_to = self.shelves.cheapest + self.shelves.most - tops
        return self.shelves.policy(int(self.wanted.sum()), up_to - depths, up_to - joins, up_to).solution(self.wanted)


@jitable
def copy(state: CanOrderSearch, source: int, target: int) -> None:
    state.costs[target], state.priced.which = state.costs[source], -1
    for item in range(len(state.shelves.most)):
        for row in (DEPTH, JOIN, TOP):
            state.policies[target, row, item] = state.policies[source, row, item]


@jitable
def set_levels(state: CanOrderSearch, item: int, depth: int, join: int) -> bool:
    """In the trial, and within their limits. Returns whether they differ from the present ones."""
    depth = max(1, min(depth, state.shelves.most[item]))
    join = max(1, min(join, depth))
    state.policies[TRIAL, DEPTH, item], state.policies[TRIAL, JOIN, item] = depth, join
    return (depth, join) != (state.policies[NOW, DEPTH, item], state.policies[NOW, JOIN, item])


@outlined
def try_move(state: CanOrderSearch, move: Move) -> bool:
    count, now, changed = len(state.shelves.most), state.policies[NOW], False
    for item in range(count):
        moves = move[0] in (item, count)
        changed |= set_levels(state, item, now[DEPTH, item] + moves * move[1], now[JOIN, item] + moves * move[2])
    state.costs[TRIAL] = (
        sampled_cost(state.shelves, state.sample, state.policies[TRIAL]) if changed else state.costs[NOW]
    )
    state.priced.which, state.priced.depth, state.priced.join = move if changed else (-1, 0, 0)
    return changed


@jitable
def adopt(state: CanOrderSearch) -> None:
    state.costs[TRIAL] = sampled_cost(state.shelves, state.sample, state.policies[TRIAL])
    copy(state, TRIAL, NOW)


def start_search(
    shelves: Shelves, sample: Sample, wanted: np.ndarray, starts: list[Policy], slots: int
) -> CanOrderSearch:
    """At the cheapest of the starts."""
    policies = np.ones((SLOTS + slots, 3, len(shelves.most)), dtype=np.int64)
    own = sample._replace(deficits=sample.deficits.copy(), sizes=sample.sizes.copy())
    state = CanOrderSearch(shelves, own, wanted, policies, np.zeros(SLOTS + slots), record(which=-1, depth=0, join=0))

    def cost(start: Policy) -> float:
        state.go_to(start)
        return state.cost()

    state.go_to(min(starts, key=cost))
    return state
