"""Rounding the multiples of any model afresh, for another base cycle."""

from typing import Any

import numpy as np

from workbench.core.jit.compiled import compiled, jitable
from workbench.problems.multi_item.jrp.general.evaluator import nearest_multiple, separates
from workbench.problems.multi_item.jrp.general.spans import least_on_span

FARTHEST = 2.0
"""The largest factor by which the base cycle changes."""
ANCHORED_SHARE = 0.25
"""Of the new base cycles, so many are drawn around that of the outline's plan, and not around the present one."""


@jitable
def drawn_cycle(state: Any, rng: np.random.Generator) -> float:
    """A model has no proven range to draw from, so the cycle changes by a factor. Small factors are the most likely."""
    draw, step = 2 * rng.random() - 1, state.model.step
    centre = state.now.anchor if rng.random() < ANCHORED_SHARE else state.now.cycle
    cycle = min(max(centre * FARTHEST ** (draw * abs(draw)), state.now.shortest), state.model.longest)
    return step * max(1.0, np.rint(cycle / step)) if step else cycle


@compiled
def round_afresh(state: Any, cycle: float, freed: int) -> int:
    """Writes a plan for this base cycle to the trial arrays, and returns how many items chose anew.

    Up to `freed` of the items that are marked as removed take their best multiple and choice. The others keep their
    intervals as nearly as they can. Under a joint cost, all keep their choices.
    """
    model, multiples, choices, chosen = state.model, state.trial_multiples, state.trial_choices, 0
    if freed:
        least_on_span(model, state.minima, cycle, cycle, multiples, choices)
    for item in range(len(multiples)):
        if state.removed[item] and chosen < freed:
            chosen += 1
        else:
            multiples[item] = nearest_multiple(model, state.multiples[item] * state.now.cycle / cycle)
            choices[item] = state.choices[item]
        multiples[item], state.removed[item] = min(multiples[item], state.most[item]), False
        if not separates(model):
            choices[item] = state.choices[item]
        if model.staggered:
            choices[item] = choices[item] * multiples[item] // state.multiples[item]
    return chosen
