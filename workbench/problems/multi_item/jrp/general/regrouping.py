"""Moves that close a choice, open one, or do both, for all the items at once.

Under a joint cost, items that make the same choice may share a cost, as they share a supplier. No change of one item
then saves that cost. These are the drop, add and swap moves of facility location (Kuehn and Hamburger, 1963).
"""

import math
from typing import Any

import numpy as np

from workbench.core.jit.compiled import compiled, jitable
from workbench.core.space.search import random_index
from workbench.problems.multi_item.jrp.general.evaluator import cost_of_item

REGROUP = -3
"""It stands in a move in the place of the item. The other two are the choices to close and to open."""
NONE = -1
"""In such a move, choices are counted from the lowest of any item, and this stands for no choice."""
MOST_LISTED = 12
"""With more choices than this, a descent looks at a sample of the regroupings."""


def count_of_regroupings(choices: int) -> int:
    """How many a descent looks at, where there are so many choices."""
    return (min(choices, MOST_LISTED) + 1) ** 2 - 1


@jitable
def listed_regrouping(state: Any, index: int, rng: np.random.Generator) -> tuple[int, float, int]:
    if len(state.is_open) > MOST_LISTED:
        return drawn_regrouping(state, rng)
    closed, opened = divmod(index + 1, len(state.is_open) + 1)
    return REGROUP, float(closed - 1), opened - 1


@jitable
def drawn_regrouping(state: Any, rng: np.random.Generator) -> tuple[int, float, int]:
    """Closing, opening and doing both are equally likely. What is closed is the choice of a random item."""
    kind = random_index(rng, 3)
    closed = state.choices[random_index(rng, len(state.choices))] - state.now.lowest_choice if kind != 1 else NONE
    opened = random_index(rng, len(state.is_open)) if kind != 0 else NONE
    return REGROUP, float(closed), opened


@compiled
def regroup(state: Any, closed: int, opened: int) -> bool:
    """Write the plan after the move to the trial arrays, and say whether it is another plan.

    Each item takes the open choice that costs it least at its present interval.
    """
    model, is_open, lowest = state.model, state.is_open, state.now.lowest_choice
    for choice in range(len(is_open)):
        is_open[choice] = False
    for choice in state.choices:
        is_open[choice - lowest] = True
    if (closed != NONE and not is_open[closed]) or (opened != NONE and is_open[opened]):
        return False
    if closed != NONE:
        is_open[closed] = False
    if opened != NONE:
        is_open[opened] = True
    has_changed = False
    for item in range(len(state.choices)):
        best, least = state.choices[item], math.inf
        for choice in range(model.first_choice[item], model.last_choice[item] + 1):
            if is_open[choice - lowest]:
                cost = cost_of_item(model, item, state.multiples[item] * state.now.cycle, choice)
                if cost < least:
                    best, least = choice, cost
        has_changed |= best != state.choices[item]
        state.trial_multiples[item], state.trial_choices[item] = state.multiples[item], best
    return has_changed
