"""The operators of every joint replenishment problem: steps of one multiple, leaps, and destroying and repairing.

The classic problem and the models have search states of their own, as they work out costs in different ways. Each
gets these operators, and supplies the two steps that rest on its costs. Each state has these fields:

    movable   the items that can move
    tickets   the same, each as often as it should be drawn
    removed   marks the items that are to choose their multiples anew
    now       among others: the cost `total`, whether steps are `scaled`, and the `least_effort`
"""

import inspect
import math
from typing import Any

import numpy as np

from workbench.core.jit.compiled import Class, jitable
from workbench.core.space.operators import destroy, repair
from workbench.core.space.search import compiled_search, random_index

LARGEST_STEP = 3  # a scaled step is at most the multiple divided by this


def plan_search(cls: Class) -> Class:
    """Like `compiled_search`, for a state whose solutions are plans. It gets the operators that it does not define."""
    for name, operator in vars(_Operators).items():
        if inspect.isfunction(operator) and not hasattr(cls, name):
            setattr(cls, name, operator)
    return compiled_search(cls)


class _Operators:
    multiples: np.ndarray
    movable: np.ndarray
    removed: np.ndarray
    now: Any
    other_cycle: Any
    """`other_cycle(rng)` draws a base cycle at which a good plan may lie."""
    round_to: Any
    """`round_to(cycle, allowed, rng)` gives up to `allowed` removed items their best multiples of that base cycle.

    The others keep their intervals as nearly as they can. It clears the marks, and returns how many chose anew.
    """

    def size(self) -> int:
        return len(self.multiples) if len(self.movable) else 0

    def cost(self) -> float:
        return self.now.total

    def effort(self) -> int:
        return min(max(self.now.least_effort, 4_000 * self.size()), 2_000_000)

    def _plan_length(self) -> int:
        return 2 * len(self.multiples)

    def leap(self, rng: np.random.Generator) -> int:
        """Choose every multiple anew for another base cycle. Each item counts as one evaluation."""
        self.remove_all(rng)
        return self.round_to_another_cycle(rng, len(self.movable))

    @destroy
    def remove_at_random(self, rng: np.random.Generator) -> None:
        """Few items are removed more often than many."""
        for _ in range(1 + int(rng.random() ** 2 * len(self.movable))):
            self.removed[self.movable[random_index(rng, len(self.movable))]] = True

    @destroy
    def remove_all(self, rng: np.random.Generator) -> None:
        for item in self.movable:
            self.removed[item] = True

    @repair
    def round_to_another_cycle(self, rng: np.random.Generator, allowed: int) -> int:
        """The basins of the cost lie along the base cycle, so this leads to another one."""
        return self.round_to(self.other_cycle(rng), allowed, rng)


@jitable
def drawn_item(state: Any, rng: np.random.Generator) -> tuple[int, bool]:
    """An item, and whether it is to go up. One draw gives both."""
    draw = random_index(rng, 2 * len(state.tickets))
    return state.tickets[draw >> 1], draw & 1 == 1


@jitable
def drawn_step(now: Any, multiple: float, rng: np.random.Generator) -> int:
    """By how much a multiple is to change. A scaled step may be larger where the multiple is, but is mostly small."""
    if now.scaled and multiple > LARGEST_STEP:
        return 1 + math.floor(rng.random() ** 2 * multiple / LARGEST_STEP)
    return 1


def name_of_steps(now: Any) -> str:
    """The name of the steps of one item, as the setting `moves` has it."""
    return "scaled" if now.scaled else "published"
