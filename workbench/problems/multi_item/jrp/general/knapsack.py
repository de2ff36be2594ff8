"""Bounds over a span of base cycles, within the resource limits.

With Lagrange multipliers λ, a plan's cost is its charged cost − λ B + λ (B − use). The first two terms have the bound
of `spans`, and each other multiple of an item adds a known excess to it. Only few multiples have an excess below the
gap to the best plan. A depth-first search over those, as for a knapsack, finds the least that a feasible plan on the
span can cost.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.core.jit.compiled import compiled, jitable
from workbench.problems.multi_item.jrp.cost import SLACK, allowed_range
from workbench.problems.multi_item.jrp.general.evaluator import (
    Evaluator,
    best_choice,
    multiple_after,
    multiple_up_to,
    plan_cost,
)
from workbench.problems.multi_item.jrp.general.shape import Minima
from workbench.problems.multi_item.jrp.general.spans import cost_near, least_on_span, middle_of, widened

MOST_OPTIONS, MOST_NODES = 128, 10_000
"""Of one item on one span, and of one search."""
ATTEMPTS, NARROWING = 3, 6
"""A search that ends unfinished is tried again with a gap that is so many times smaller, for a weaker bound."""


class Knapsack(NamedTuple):
    """Room for the search. Its levels are the items that have more than one option."""

    multipliers: np.ndarray
    order: np.ndarray  # of the items, with the heaviest users first
    items: np.ndarray  # of each level
    counts: np.ndarray  # of its options
    options: np.ndarray  # its multiples, by rising excess
    excesses: np.ndarray
    taken: np.ndarray  # the option that is being tried
    excess: np.ndarray  # of the levels before
    used: np.ndarray  # by the levels before and by the items without a level, for each unit of T
    fewest: np.ndarray  # the least and the most that this level and those after it can use
    most: np.ndarray
    multiples: np.ndarray
    choices: np.ndarray


def knapsack_for(model: Evaluator, multipliers: np.ndarray) -> Knapsack:
    count = len(model.least)
    order = np.argsort(-(model.use / model.capacity[:, None]).sum(axis=0))
    items, counts, taken, multiples, choices = np.zeros((5, count), dtype=np.int64)
    options, excesses = np.zeros((count, MOST_OPTIONS), dtype=np.int64), np.zeros((count, MOST_OPTIONS))
    uses = np.zeros((3, count + 1, len(multipliers)))
    levels = items, counts, options, excesses, taken, np.zeros(count + 1), uses[0], uses[1], uses[2]
    return Knapsack(multipliers, order, *levels, multiples, choices)


@compiled
def bound_limited_spans(
    model: Evaluator,
    minima: Minima,
    room: Knapsack,
    spans: np.ndarray,
    ceiling: float,
    multiples: np.ndarray,
    choices: np.ndarray,
) -> tuple[float, float]:
    """Like `bound_spans`. The multiples and choices of the best plan are written to the last two arguments."""
    best, credit = math.nan, 0.0
    for resource in range(len(model.capacity)):
        credit += room.multipliers[resource] * model.capacity[resource]
    for row in range(len(spans)):
        low, high = widened(spans[row, 1], spans[row, 2])
        bound = least_on_span(model, minima, low, high, room.multiples, room.choices) - credit
        gap = ceiling - bound
        if gap > 0:
            levels, dropped = _list_options(model, minima, room, low, high, gap)
            excess = _least_excess(model, room, levels, low, high, gap)
            for narrowing in range(1, ATTEMPTS):
                if math.isnan(excess):
                    excess = _least_excess(model, room, levels, low, high, gap / NARROWING**narrowing)
            bound += 0.0 if math.isnan(excess) else min(excess, dropped)
        spans[row, 0] = max(spans[row, 0], bound)
        if spans[row, 0] >= ceiling:
            continue
        shortest, longest = allowed_range(model, room.multiples, model.shortest, model.longest)
        for aim in (middle_of(model, low, high), spans[row, 2]):
            cycle = min(max(aim, shortest), longest)
            if shortest <= longest * (1 + SLACK):
                for item in range(len(choices)):
                    room.choices[item] = best_choice(model, item, room.multiples[item] * cycle)
                cost = plan_cost(model, cycle, room.multiples, room.choices)
                if cost < ceiling:
                    best, ceiling = cycle, cost
                    for item in range(len(choices)):
                        multiples[item], choices[item] = room.multiples[item], room.choices[item]
    return best, ceiling


@compiled
def _list_options(
    model: Evaluator, minima: Minima, room: Knapsack, low: float, high: float, gap: float
) -> tuple[int, float]:
    """Fills in the levels. Returns their number, and the least excess of an option for which there was no room."""
    levels, dropped = 0, math.inf
    for resource in range(len(model.capacity)):
        room.used[0, resource] = 0.0
    for item in room.order:
        room.items[levels], room.counts[levels], least = item, 0, model.costs[item]
        for minimum in range(minima.first[item], minima.first[item + 1]):
            if minima.values[minimum] - least >= gap:
                break
            below = multiple_up_to(model, minima.intervals[minimum] / low)
            above, at_below, at_above = multiple_after(model, below), math.nan, math.nan
            while True:  # away from the minimum, on the cheaper side first
                if math.isnan(at_below):
                    at_below = cost_near(model, minima, item, minimum, below * low, below * high) if below else math.inf
                if math.isnan(at_above):
                    at_above = cost_near(model, minima, item, minimum, above * low, above * high) if above else math.inf
                excess = min(at_below, at_above) - least
                if not excess < gap:
                    break
                if not _add_option(room, levels, below if at_below <= at_above else above, excess):
                    dropped = min(dropped, excess)
                    break
                if at_below <= at_above:
                    below, at_below = multiple_up_to(model, below - 1.0), math.nan
                else:
                    above, at_above = multiple_after(model, above), math.nan
        if room.counts[levels] > 1:
            levels += 1
        else:
            for resource in range(len(model.capacity)):
                room.used[0, resource] += model.use[resource, item] * room.multiples[item]
    return levels, dropped


@jitable
def _add_option(room: Knapsack, level: int, multiple: int, excess: float) -> bool:
    """Keeps the options in order, with each multiple once. Returns whether there was room."""
    options, excesses, at = room.options[level], room.excesses[level], 0
    while at < room.counts[level] and options[at] != multiple:
        at += 1
    if at == MOST_OPTIONS:
        return False
    if at == room.counts[level]:
        room.counts[level] += 1
    elif excesses[at] <= excess:
        return True
    while at and excesses[at - 1] > excess:
        options[at], excesses[at], at = options[at - 1], excesses[at - 1], at - 1
    options[at], excesses[at] = multiple, excess
    return True


@compiled
def _least_excess(model: Evaluator, room: Knapsack, levels: int, low: float, high: float, gap: float) -> float:
    """The least excess of a feasible plan, whose multiples are written to `room`; `gap` if none has less.

    It is NaN if the search ends unfinished.
    """
    resources = len(model.capacity)
    for resource in range(resources):
        room.fewest[levels, resource] = room.most[levels, resource] = 0.0
        for level in range(levels - 1, -1, -1):
            fewest = most = room.options[level, 0]
            for at in range(room.counts[level]):
                fewest, most = min(fewest, room.options[level, at]), max(most, room.options[level, at])
            use = model.use[resource, room.items[level]]
            room.fewest[level, resource] = room.fewest[level + 1, resource] + use * fewest
            room.most[level, resource] = room.most[level + 1, resource] + use * most
    level, room.excess[0] = 0, 0.0
    for _ in range(MOST_NODES + levels):
        at_least = room.excess[level]
        for resource in range(resources):
            capacity, used = model.capacity[resource], room.used[level, resource]
            at_least += room.multipliers[resource] * max(0.0, capacity - (used + room.most[level, resource]) * high)
            if (used + room.fewest[level, resource]) * low > capacity * (1 + SLACK):
                at_least = math.inf
        if at_least < gap and level < levels:
            room.taken[level] = 0
        else:
            if at_least < gap:
                gap = at_least
                for each in range(levels):
                    room.multiples[room.items[each]] = room.options[each, room.taken[each]]
            level = _next_branch(room, level - 1, gap)
            if level < 0:
                return gap
        room.excess[level + 1] = room.excess[level] + room.excesses[level, room.taken[level]]
        for resource in range(resources):
            use = model.use[resource, room.items[level]] * room.options[level, room.taken[level]]
            room.used[level + 1, resource] = room.used[level, resource] + use
        level += 1
    return math.nan


@jitable
def _next_branch(room: Knapsack, level: int, gap: float) -> int:
    """Moves on to the next option at the deepest level that has one within the gap. Returns that level, or −1."""
    while level >= 0:
        room.taken[level] += 1
        at = room.taken[level]
        if at < room.counts[level] and room.excess[level] + room.excesses[level, at] < gap:
            break
        level -= 1
    return level
