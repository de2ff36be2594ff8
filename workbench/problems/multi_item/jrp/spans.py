"""Bounds on the cost over a span [low, high] of base cycles, with each item at its best multiple.

An item's best multiple can only fall as T grows, so one with the same best multiple at both ends keeps it throughout.
Those items and A/T form a function that is convex in log T, which its two end tangents bound from below. Each other
item is bounded by its own least cost on the span. All of this holds with `min_order`, which only raises a multiple.

`examine` takes the items one by one. `screen` takes them a multiple at a time, from running sums, and is slightly
weaker. With r = u/u* and φ(r) = r + 1/r − 2, an item's cost lies above its least by at least

    φ(r) (a/u* − d max(1, r)),    d = h z σ u*² / (8 (u* + t)^1.5)

and the multiple that makes φ least is the same for all items with u*/T between √(k (k − 1)) and √(k (k + 1)).
"""

import math
import sys
from typing import NamedTuple

import numpy as np

from workbench.core.jit.compiled import compiled, jitable, vectorised
from workbench.problems.multi_item.jrp.bounds import Ideal
from workbench.problems.multi_item.jrp.cost import SLACK, Costs
from workbench.problems.multi_item.jrp.sawtooth import Sawtooth, sawtooth_bounds, sawtooth_of

ORDER, HOLDING, SAFETY, LEAD, LEAST, OWN, FLOOR = range(7)
"""The rows of a table of items. One array reaches compiled code much sooner than a tuple of seven."""
FIRST_CLASS = 4
"""Items with a smaller multiple are taken one by one, as r is far from 1 for them."""
ITEMS_PER_CLASS = 20
"""Summing a class takes about as long as examining so many items."""
LAST_CLASS = 600
"""Beside a sawtooth, what the items with a larger multiple add to their least cost is not worth summing."""


class Part(NamedTuple):
    """What some items add to the cost over a span."""

    at_low: float  # of those that keep their multiple, with the slopes in log T
    at_high: float
    slope_low: float
    slope_high: float
    others: float  # a bound for the rest
    cost: float  # of all, at `high`


class Ladder(NamedTuple):
    """Running sums over items that are in order of u*, after the `held` ones whose u* is set by `min_order`.

    Each sum runs from its small end, so that a difference of two is right to a rounding error of Σw.
    """

    held: int
    weights: np.ndarray  # Σ w of the items before, with w = a/u* − d
    times: np.ndarray  # Σ w u* of the items before
    rates: np.ndarray  # Σ w/u* of the items from here on
    tails: np.ndarray  # Σ w/u*² of the items from here on
    floors: np.ndarray  # Σ g(u*) of the items from here on
    skew: float  # the largest d/w
    rounding: float
    sawtooth: Sawtooth  # of the held items


def table_of(costs: Costs, alone: Ideal) -> np.ndarray:
    return np.array([costs.order, costs.holding, costs.safety, costs.lead, costs.least, *alone])


def ladder_order(table: np.ndarray) -> np.ndarray:
    return np.argsort(np.where(table[OWN] > table[LEAST], table[OWN], 0.0))


def ladder_of(table: np.ndarray, shortest: float) -> Ladder:
    """For items in `ladder_order`, and base cycles from `shortest` on."""
    held = int((table[OWN] <= table[LEAST]).sum())
    order, _, safety, lead, _, own, floor = table[:, held:]
    concavities = safety * own**2 / (8 * (own + lead) ** 1.5)
    weights = order / own - concavities

    def before(values: np.ndarray) -> np.ndarray:
        return np.concatenate([np.zeros(held + 1), values.cumsum()])

    def onward(values: np.ndarray) -> np.ndarray:
        return np.concatenate([np.zeros(held), values[::-1].cumsum()[::-1], [0.0]])

    sums = before(weights), before(weights * own), onward(weights / own), onward(weights / own**2)
    rounding = 8 * len(own) * sys.float_info.epsilon * float(floor.sum())
    sawtooth = sawtooth_of(table[[ORDER, HOLDING, SAFETY, LEAD, LEAST, FLOOR], :held], shortest)
    return Ladder(held, *sums, onward(floor), float((concavities / weights).max(initial=0)), rounding, sawtooth)


@compiled
def examine(
    table: np.ndarray, major: float, low: float, high: float, multiples: np.ndarray
) -> tuple[float, float, bool]:
    """A bound on the span, the cost at `high` (whose multiples are filled in), and if those hold throughout."""
    part, changing = _one_by_one(table, 0, len(multiples), low, high, multiples)
    return _least(part, major, low, high), part.cost + major / high, changing == 0


@compiled
def screen(
    table: np.ndarray, major: float, ladder: Ladder, low: float, high: float, room: np.ndarray, to_beat: float
) -> tuple[float, float]:
    """A bound on the span, and about what splitting would make of it at `high`; 0 for both if `examine` is as quick.

    Where the sawtooth is too coarse ever to reach `to_beat`, its items are taken one by one after all.
    """
    own = table[OWN]
    first = _place(own, ladder.held, high * math.sqrt(FIRST_CLASS * (FIRST_CLASS - 1)))
    # Beyond this multiple, hardly an item keeps its own over the span.
    last = min(own[-1] / low + 1, 1 / ((high / low) ** 2 - 1))
    tabled = ladder.held if len(ladder.sawtooth.bounds) else 0
    is_capped = tabled > 0 and last > LAST_CLASS
    last = LAST_CLASS if is_capped else last
    if ITEMS_PER_CLASS * last >= len(own) - first:
        return 0.0, 0.0
    held, held_at_high = sawtooth_bounds(ladder.sawtooth, low, high) if tabled else (0.0, 0.0)
    few = _one_by_one(table, tabled, first, low, high, room)[0]
    free = _joined(few, _by_classes(ladder, own, first, int(last), low, high, not is_capped))
    part = _joined(free, Part(0.0, 0.0, 0.0, 0.0, held, held_at_high))
    bound = _least(part, major, low, high)
    if tabled and part.cost + major / high < to_beat:
        part = _joined(free, _one_by_one(table, 0, tabled, low, high, room)[0])
        bound = max(bound, _least(part, major, low, high))
    return bound, part.cost + major / high


@jitable
def _joined(one: Part, other: Part) -> Part:
    return Part(
        one.at_low + other.at_low,
        one.at_high + other.at_high,
        one.slope_low + other.slope_low,
        one.slope_high + other.slope_high,
        one.others + other.others,
        one.cost + other.cost,
    )


@jitable
def _least(part: Part, major: float, low: float, high: float) -> float:
    at_low, at_high = part.at_low + major / low, part.at_high + major / high
    slope_low, slope_high = part.slope_low - major / low, part.slope_high - major / high
    if slope_low >= 0 or slope_high <= 0:
        return min(at_low, at_high) + part.others
    crossing = (at_high - at_low - slope_high * math.log(high / low)) / (slope_low - slope_high)
    return at_low + slope_low * crossing + part.others


@vectorised
def _one_by_one(
    table: np.ndarray, start: int, end: int, low: float, high: float, multiples: np.ndarray
) -> tuple[Part, int]:
    """These items, and how many of them change their multiple. There is no branch, so that it is vectorised."""
    at_low = at_high = slope_low = slope_high = others = cost = 0.0
    changing, per_low, per_high = 0, 1 / low, 1 / high
    for item in range(np.uint64(start), np.uint64(end)):  # unsigned, which needs no test for a negative index
        own, floor = table[OWN, item], table[FLOOR, item]
        k_low, g_low, slope_at_low = _best_multiple(table, item, low, per_low)
        k_high, g_high, slope_at_high = _best_multiple(table, item, high, per_high)
        multiples[item] = k_high
        keeps = k_low == k_high
        reaches_own = np.floor(own * per_low) >= _larger(1.0, np.ceil(own * per_high))
        cost += g_high
        at_low += g_low if keeps else 0.0
        at_high += g_high if keeps else 0.0
        slope_low += slope_at_low if keeps else 0.0
        slope_high += slope_at_high if keeps else 0.0
        others += 0.0 if keeps else floor if reaches_own else g_low if g_low < g_high else g_high
        changing += not keeps
    return Part(at_low, at_high, slope_low, slope_high, others, cost), changing


@jitable
def _best_multiple(table: np.ndarray, item: int, cycle: float, per_cycle: float) -> tuple[float, float, float]:
    """The better of the two integers around u*/T that fill `min_order`, with its cost g and the slope of that."""
    order, holding, safety, lead = table[ORDER, item], table[HOLDING, item] / 2, table[SAFETY, item], table[LEAD, item]
    fewest = _larger(1.0, np.ceil(table[LEAST, item] * per_cycle * (1 - SLACK)))
    below = _larger(fewest, np.floor(table[OWN, item] * per_cycle))
    short, long = below * cycle, (below + 1) * cycle
    shared = order / (short * long)
    root_short, root_long = math.sqrt(short + lead), math.sqrt(long + lead)
    at_short = shared * long + holding * short + safety * root_short
    at_long = shared * short + holding * long + safety * root_long
    stays = at_short <= at_long
    interval, other, root = short if stays else long, long if stays else short, root_short if stays else root_long
    slope = (holding + safety / (2 * root)) * interval - shared * other
    return below if stays else below + 1, at_short if stays else at_long, slope


@jitable
def _larger(first: float, second: float) -> float:
    """Unlike `max` it has no care for NaN, and so is one instruction."""
    return first if first > second else second


@jitable
def _by_classes(ladder: Ladder, own: np.ndarray, first: int, last: int, low: float, high: float, grows: bool) -> Part:
    """The items from `first` on. Those beyond the multiple `last` count at their least cost.

    If `last` grows as the span is split, the cost at `high` has an estimate of what they will then add.
    """
    at_low = at_high = slope_low = slope_high = others = cost = 0.0
    start = first
    for k in range(FIRST_CLASS, last + 1):
        edge, share = math.sqrt(k * (k + 1)), 1 - ladder.skew * (math.sqrt(k / (k - 1)) - 1)
        # Up to `kept` the multiple is k throughout. The rest change from k + 1 to k, and are cheapest at an end.
        kept = _place(own, start, low * edge)
        split = _place(own, kept, math.sqrt(low * high) * edge)
        end = _place(own, split, high * edge)
        value, slope = _excess(ladder, start, kept, k * low)
        at_low, slope_low = at_low + share * value, slope_low + share * slope
        value, slope = _excess(ladder, start, kept, k * high)
        at_high, slope_high = at_high + share * value, slope_high + share * slope
        others += share * (_excess(ladder, kept, split, k * high)[0] + _excess(ladder, split, end, (k + 1) * low)[0])
        cost += share * _excess(ladder, start, end, k * high)[0]
        start = end
    cost += grows * ladder.tails[start] * high**2 / 12  # the mean of φ over a class is 1/(12 k²)
    floor = ladder.floors[first] - ladder.rounding
    return Part(at_low, at_high, slope_low, slope_high, others + floor, cost + floor)


@jitable
def _excess(ladder: Ladder, start: int, end: int, interval: float) -> tuple[float, float]:
    """Σ w φ(u/u*) of these items at one interval u, and its slope."""
    rising = (ladder.rates[start] - ladder.rates[end]) * interval
    falling = (ladder.times[end] - ladder.times[start]) / interval
    return rising + falling - 2 * (ladder.weights[end] - ladder.weights[start]), rising - falling


@jitable
def _place(own: np.ndarray, start: int, interval: float) -> int:
    """The first item from `start` on whose u* is above the interval. It gallops, as that is mostly near."""
    end, stride = start, 1
    while end < len(own) and own[end] <= interval:
        start, end, stride = end + 1, min(end + stride, len(own)), 2 * stride
    while start < end:
        middle = (start + end) // 2
        start, end = (middle + 1, end) if own[middle] <= interval else (start, middle)
    return start
