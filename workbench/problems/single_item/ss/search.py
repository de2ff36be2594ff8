"""The search state: a move changes s or S."""

import math
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from workbench.core.jit.compiled import record, vectorised
from workbench.core.model.declaration import Declaration, Tune
from workbench.core.model.problem import Solution
from workbench.core.space.box import Box
from workbench.core.space.search import compiled_search, random_index
from workbench.problems.single_item.ss.cost import Model, policy

Move = tuple[int, int]  # the new s and S, as depths below the highest level


class SsSearchSettings(Declaration):
    moves: Annotated[Literal["scaled", "unit"], Tune()] = Field(
        "scaled", description="random steps of any size, mostly small, or only ±1 in s or S"
    )
    start: Annotated[Literal["base-stock", "random"], Tune()] = Field(
        "base-stock", description="the first policy: the best one that orders after every demand, or a random one"
    )


@compiled_search
class SsSearch(NamedTuple):
    period_costs: np.ndarray  # G, from the highest level downwards
    visits: np.ndarray
    lengths: np.ndarray  # the running sums of visits
    saved: np.ndarray
    now: Any

    def size(self) -> int:
        return 2

    def cost(self) -> float:
        return self.now.total

    def propose(self, rng: np.random.Generator) -> Move:
        kind = random_index(rng, 4)
        # Cost has a valley for each number of periods that an order covers; long steps cross between them.
        step = int(len(self.visits) ** (rng.random() ** 2)) if self.now.scaled else 1
        return stepped(self.now.reorder, self.now.up_to, kind, step)

    def neighbours(self) -> int:
        return 4

    def neighbour(self, index: int, rng: np.random.Generator) -> Move:
        return stepped(self.now.reorder, self.now.up_to, index, 1)

    def delta(self, move: Move, limit: float) -> float:
        reorder, up_to = move
        if not 0 <= up_to < reorder < len(self.visits):
            return math.inf
        return priced(self, reorder, up_to) - self.now.total

    def apply(self, move: Move) -> None:
        self.now.reorder, self.now.up_to = move
        self.now.total = priced(self, move[0], move[1])

    def shuffle(self, rng: np.random.Generator) -> None:
        one, other = random_index(rng, len(self.visits) - 1), random_index(rng, len(self.visits) - 1)
        self.apply((max(one, other) + 1, min(one, other)))

    def recombine(self, first: int, second: int, rng: np.random.Generator) -> None:
        """Each level lies somewhere between the parents'."""
        saved = self.saved
        reorder = round(saved[first, 0] + rng.random() * (saved[second, 0] - saved[first, 0]))
        up_to = round(saved[first, 1] + rng.random() * (saved[second, 1] - saved[first, 1]))
        self.apply((max(reorder, up_to + 1), up_to))

    def box(self) -> Box:
        return Box([0, 0], len(self.visits) - 2, complete=True)

    def assign(self, vector: np.ndarray) -> None:
        """The entries are the depths of s + 1 and S, in either order."""
        self.apply((int(max(vector[0], vector[1])) + 1, int(min(vector[0], vector[1]))))

    def current_vector(self) -> np.ndarray:
        return np.array([self.now.reorder - 1, self.now.up_to])

    def save(self, slot: int) -> None:
        self.saved[slot, 0], self.saved[slot, 1] = self.now.reorder, self.now.up_to

    def restore(self, slot: int) -> None:
        self.apply((self.saved[slot, 0], self.saved[slot, 1]))

    def effort(self) -> int:
        return 20_000

    def start_from(self, solution: Solution) -> None:
        depths = self.now.highest - np.array([solution["reorder_point"] + 1, solution["order_up_to"]])
        self.assign(depths.clip(0, len(self.visits) - 2))

    def solution(self) -> Solution:
        return policy(self.now.highest - self.now.reorder, self.now.highest - self.now.up_to)


@vectorised
def stepped(reorder: int, up_to: int, kind: int, step: int) -> Move:
    """Where one level would meet the other it pushes it along, so that base-stock policies are neighbours."""
    step = step if kind & 1 else -step
    if kind & 2:
        return max(reorder, up_to + step + 1), up_to + step
    return reorder + step, min(up_to, reorder + step - 1)


@vectorised
def priced(state: SsSearch, reorder: int, up_to: int) -> float:
    costs = state.period_costs[up_to:reorder]
    total = state.now.cycle_cost
    for gap in range(len(costs)):
        total += state.visits[gap] * costs[gap]
    return total / state.lengths[len(costs) - 1]


def start_search(model: Model, settings: SsSearchSettings, slots: int, rng: np.random.Generator) -> SsSearch:
    low, high = model.useful_levels()
    visits = model.visits(high - low + 1)
    scaled = settings.moves == "scaled"
    now = record(reorder=0, up_to=0, total=0.0, highest=high, cycle_cost=float(model.cycle_cost), scaled=scaled)
    costs = model.period_cost(np.arange(high, low - 1, -1))
    state = SsSearch(costs, visits, np.cumsum(visits), np.zeros((slots, 2), dtype=np.int64), now)
    if settings.start == "random":
        state.shuffle(rng)
    else:
        depth = high - model.best_position()
        state.apply((depth + 1, depth))
    return state
