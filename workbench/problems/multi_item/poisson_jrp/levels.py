"""Each item's best levels, given how it is reviewed; and the long-run rates of given levels.

    c(s, S) = [K P(X > 0) + Σ_{j < S − s} m_j G(S − j)] / [τ Σ_{j < S − s} m_j],    with m_0 = 1

With no backorder cost, G is flat below zero. Ever lower reorder points then tend to the cost of meeting no demand from
stock, and an item that cannot beat that is not stocked: its levels are NaN.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from workbench.core.errors import InputError
from workbench.core.jit.compiled import compiled, jitable
from workbench.problems.multi_item.poisson_jrp.interval import (
    BY_TIME,
    COST,
    ROWS,
    SHORT,
    STOCK,
    VALUES,
    VISITS,
    Interval,
    Items,
    backlog,
    fill_visits,
    mean_length,
    renew,
    tabulate,
)

UP_TO, REORDER, MULTIPLE = range(3)
"""What is chosen: S alone; s and S; or S and a multiple of the period."""
MOST_LEVELS = 2**21
TIE = 1e-12
SETTLED = 1e-9


class Choice(NamedTuple):
    """Of one item, or arrays over all."""

    cost: Any  # per time unit; NaN if there was too little room
    reorder_point: Any
    up_to: Any
    multiple: Any
    floor: Any  # the least cost if orders were free; it rises with the time between reviews


class Rates(NamedTuple):
    """Of each item, in the long run."""

    orders: np.ndarray
    stock: np.ndarray
    backorders: np.ndarray
    short: np.ndarray

    def stock_costs(self, items: Items) -> tuple[np.ndarray, np.ndarray]:
        """Of holding, and of shortages."""
        return items.holding * self.stock, items.backorder * self.backorders + items.shortage * self.short


class TooManyLevels(InputError):
    def __init__(self, item: int) -> None:
        super().__init__("an item's stock ranges over too many levels")
        self.item = item


def best_levels(items: Items, review: int, every: float, order: np.ndarray, chosen: int) -> Choice:
    """`order` is what each item pays for an order."""
    found = np.empty((len(Choice._fields), len(order)))
    _with_room(_choose_each, len(order), items, review, float(every), order, chosen, found)
    return Choice(*found)


def rates_of(items: Items, review: int, every: np.ndarray, reorder_points: np.ndarray, up_to: np.ndarray) -> Rates:
    found = np.empty((len(Rates._fields), len(up_to)))
    _with_room(_measure_each, len(up_to), items, review, np.array([every, reorder_points, up_to], dtype=float), found)
    return Rates(*found)


def _with_room(kernel: Callable[..., int], count: int, *arguments: Any) -> None:
    """Compiled code cannot allocate, so it stops at the first item for which it has too little room."""
    done, size = 0, 512
    while (done := kernel(*arguments, np.empty((ROWS, size)), done)) < count:
        if (size := 4 * size) > MOST_LEVELS:
            raise TooManyLevels(done)


@compiled
def _choose_each(
    items: Items,
    review: int,
    every: float,
    order: np.ndarray,
    chosen: int,
    found: np.ndarray,
    room: np.ndarray,
    first: int,
) -> int:
    for item in range(first, len(order)):
        if chosen == MULTIPLE:
            choice = _best_multiple(items, item, every, order[item], room)
        else:
            choice = _best(items, item, review, every, order[item], chosen == REORDER, room)
        if math.isnan(choice.cost):
            return item
        for field in range(len(found)):
            found[field, item] = choice[field]
    return len(order)


@jitable
def _unstocked(items: Items, item: int) -> Choice:
    cost = math.inf if items.backorder[item] else items.shortage[item] * items.demand[item]
    return Choice(cost, math.nan, math.nan, math.nan, 0.0)


@compiled
def _best(items: Items, item: int, review: int, every: float, order: float, reorders: bool, room: np.ndarray) -> Choice:
    rate, dispersion = items.demand[item], 1 / (1 - items.theta[item])
    mean = rate * (items.lead[item] + mean_length(items, item, review, every))
    reach = 4 * math.sqrt(mean * dispersion) + 4 + reorders * math.sqrt(2 * order * rate / items.holding[item])
    while mean + reach < room.shape[1] - 1:
        top = int(mean + reach)
        interval, up_to = tabulate(items, item, review, every, top, room), 0
        if not interval.length:
            break
        for y in range(top + 1):
            up_to = y if room[COST, y] < room[COST, up_to] else up_to
        floor = room[COST, up_to] / interval.length
        choice = Choice(floor + order * interval.chance / interval.length, up_to - 1.0, float(up_to), 1.0, floor)
        if reorders:
            choice = _with_reorder_point(items, item, interval, order, choice, top, room)
        if up_to < top and choice.cost != math.inf:
            return choice
        reach *= 2
    return Choice(math.nan, math.nan, math.nan, math.nan, math.nan)


@jitable
def _with_reorder_point(
    items: Items, item: int, interval: Interval, order: float, start: Choice, top: int, room: np.ndarray
) -> Choice:
    """By Dinkelbach's (1967) iteration. The cost is infinite if the table should go higher.

    To beat a cost c, a cycle should pass through just the positions with G below c. That fixes s, and every S is tried.
    """
    length, fixed, slope = interval.length, order * interval.chance, items.backorder[item] * interval.length
    best = _unstocked(items, item) if _unstocked(items, item).cost < start.cost else start
    owing = items.backorder[item] if not items.shortage[item] else math.inf
    economic = math.sqrt(2 * order * items.demand[item] * min(items.holding[item], owing))
    aim, known = min(best.cost, start.floor + economic), 0
    while True:
        level, low, high = aim * length * (1 - TIE), int(start.up_to), int(start.up_to)
        if room[COST, top] < level:
            return Choice(math.inf, math.nan, math.nan, math.nan, math.nan)
        while room[COST, high + 1 if high < top else top] < level:
            high += 1
        while low > 0 and room[COST, low - 1] < level:
            low -= 1
        if slope and room[COST, 0] < level:
            low = -int(min((level - room[COST, 0]) / slope, MOST_LEVELS))
        count = high - low + 1
        if count > known and not fill_visits(interval, room, count):
            return Choice(math.nan, math.nan, math.nan, math.nan, math.nan)
        known, place, cycle = max(known, count), 0, 0.0
        for at in range(count):
            room[VALUES, at] = room[COST, max(0, low + at)] - slope * min(0, low + at) - level
        renew(interval, room, VALUES, count)
        for at in range(count):
            place = at if room[VALUES, at] < room[VALUES, place] else place
        for j in range(place + 1):
            cycle += room[VISITS, j]
        cost = (level + (fixed + room[VALUES, place]) / cycle) / length
        if cost < best.cost * (1 - TIE):
            best = Choice(cost, low - 1.0, float(low + place), 1.0, 0.0)
        elif aim == best.cost:
            return Choice(best.cost, best.reorder_point, best.up_to, best.multiple, start.floor)
        aim = best.cost


@jitable
def _best_multiple(items: Items, item: int, period: float, order: float, room: np.ndarray) -> Choice:
    """After a guess, every multiple that the floor and the ordering cost of a smaller one do not rule out."""
    best, floor, saving = _unstocked(items, item), math.nan, -math.inf
    unstocked, guess = best.cost, math.sqrt(2 * order / (items.holding[item] * items.demand[item])) / period
    multiple, guessing = max(1.0, np.floor(guess)), guess >= 2
    while True:
        own = _best(items, item, BY_TIME, multiple * period, order, False, room)
        if math.isnan(own.cost):
            return own
        if own.cost < best.cost * (1 - TIE):
            best = Choice(own.cost, own.reorder_point, own.up_to, multiple, 0.0)
        if guessing:
            multiple, guessing = 1.0, False
            continue
        floor = own.floor if multiple == 1 else floor
        # Once stock saves no more in a longer interval, the cost only tends to that of not stocking.
        before, saving = saving, multiple * (unstocked - own.floor)
        spent = unstocked < math.inf and saving - before <= SETTLED * multiple * unstocked
        if spent or own.floor >= best.cost * (1 - SETTLED):
            return Choice(best.cost, best.reorder_point, best.up_to, best.multiple, floor)
        multiple = max(multiple + 1, np.ceil(multiple * min(4.0, (own.cost - own.floor) / (best.cost - own.floor))))


@compiled
def _measure_each(items: Items, review: int, given: np.ndarray, found: np.ndarray, room: np.ndarray, first: int) -> int:
    for item in range(first, found.shape[1]):
        every, reorder_point, up_to = given[0, item], given[1, item], given[2, item]
        orders, stock, owed, short = 0.0, 0.0, 0.0, items.demand[item]
        if not math.isnan(up_to):
            mean = items.demand[item] * (items.lead[item] + mean_length(items, item, review, every))
            if max(up_to + 1, mean) >= room.shape[1]:
                return item
            interval = tabulate(items, item, review, every, max(0, int(up_to)), room)
            if not interval.length or not fill_visits(interval, room, int(up_to - reorder_point)):
                return item
            cycle = short = 0.0
            for j in range(int(up_to - reorder_point)):
                visits, y = room[VISITS, j], int(up_to) - j
                cycle += visits * interval.length
                stock += visits * room[STOCK, max(0, y)]
                owed += visits * backlog(interval, room[STOCK, max(0, y)], y)
                short += visits * room[SHORT, max(0, y)]
            orders, stock, owed, short = interval.chance / cycle, stock / cycle, owed / cycle, short / cycle
        found[0, item], found[1, item], found[2, item], found[3, item] = orders, stock, owed, short
    return found.shape[1]
