"""What happens to one item between two reviews, for each inventory position y that it may start from.

Let D be the demand of a lead time, and X that of the interval. One lead time later net stock is y less the demand
since. The expected time o_j for which that demand is j obeys, with customers at the rate λ and of sizes f,

    λ (o_j − Σ f_l o_{j−l}) = P(D = j) − P(D + X = j)

so stock, backorders and units short are running sums, with no quadrature. Their cost is G(y).
"""

from typing import NamedTuple

import numpy as np

from workbench.core.jit.compiled import compiled, jitable
from workbench.problems.multi_item.poisson_jrp.distributions import as_steps, fill_binomial, fill_demand, fill_sizes
from workbench.problems.single_item.ss.cost import earlier_sum

AT_DEMAND, BY_TIME, BY_COUNT = range(3)
"""An item is reviewed after each of its customers, after a time, or after so many demands for all items."""
EARLY, LATE, STEPS, SIZES, STOCK, SHORT, COST, VISITS, VALUES = range(ROWS := 9)
"""The rows of the room to work in."""
MOST_PRODUCTS = 2e9  # in one convolution


class Items(NamedTuple):
    """Those that have demand."""

    demand: np.ndarray  # units per time unit
    customers: np.ndarray  # λ
    theta: np.ndarray  # of their sizes
    lead: np.ndarray
    order: np.ndarray  # a
    holding: np.ndarray  # h
    backorder: np.ndarray  # p
    shortage: np.ndarray  # π
    total: float  # Σ λ


class Interval(NamedTuple):
    length: float  # τ, its mean; 0 if it is too much work to tabulate
    chance: float  # P(X > 0)
    demand: float  # E X
    exposure: float  # Σ j o_j
    least: int  # where the row STEPS holds the distribution of X > 0
    most: int


@jitable
def mean_length(items: Items, item: int, review: int, every: float) -> float:
    return every if review == BY_TIME else every / items.total if review == BY_COUNT else 1 / items.customers[item]


@compiled
def tabulate(items: Items, item: int, review: int, every: float, top: int, room: np.ndarray) -> Interval:
    """Fills STOCK (on hand × time), SHORT (units) and COST for the positions 0 to `top`."""
    rate, theta, length = items.demand[item], items.theta[item], mean_length(items, item, review, every)
    early, late, stock, short = room[EARLY, : top + 1], room[LATE, : top + 1], room[STOCK], room[SHORT]
    sizes, largest = as_steps(room[SIZES], *fill_sizes(room[SIZES], theta))
    demand, lead = rate * length, rate * items.lead[item]
    if review == BY_TIME:
        first, last, chance = fill_demand(room[STEPS], demand, theta)
        spread = demand * length / 2
    elif review == BY_COUNT:
        first, last, chance = fill_binomial(room[STEPS], every, rate / items.total)
        spread = demand * length / 2 * (1 - 1 / every)
    else:
        first, last, chance = fill_sizes(room[STEPS], theta)
        spread = 0.0
    steps, most = as_steps(room[STEPS], first, last, chance)
    if top * min(top, len(sizes)) > MOST_PRODUCTS:
        return Interval(0.0, 0.0, 0.0, 0.0, 0, 0)
    soonest, latest, _ = fill_demand(early, lead, theta)
    if review == BY_TIME:
        fill_demand(late, lead + demand, theta)
    else:
        for j in range(top + 1):
            reached = soonest + first <= j <= latest + last
            late[j] = (1 - chance) * early[j] + (chance * earlier_sum(steps, most, early, j, 0) if reached else 0.0)
    time_below = passed = 0.0
    stock[0], short[0], times = 0.0, demand, room[VALUES]
    for j in range(top):
        before = earlier_sum(sizes, largest, times, j, 0) if theta else times[j - 1] if j else 0.0
        times[j] = (early[j] - late[j]) / items.customers[item] + before
        time_below, passed = time_below + times[j], passed + early[j] - late[j]
        stock[j + 1], short[j + 1] = stock[j] + time_below, max(0.0, short[j] - passed)
    interval = Interval(length, chance, demand, lead * length + spread, most + 1 - len(steps), most)
    for y in range(top + 1):
        owed = items.backorder[item] * backlog(interval, stock[y], y)
        room[COST, y] = items.holding[item] * stock[y] + owed + items.shortage[item] * short[y]
    return interval


@jitable
def backlog(interval: Interval, stock: float, position: int) -> float:
    """Backorders × time."""
    return max(0.0, stock + interval.exposure - position * interval.length)


@jitable
def renew(interval: Interval, room: np.ndarray, row: int, count: int) -> None:
    """Turns each value of the row into its sum over the positions that demand leads down through, until it leaves."""
    steps, values = room[STEPS, interval.least : interval.most + 1], room[row]
    for at in range(interval.least, count):
        total = values[at] + earlier_sum(steps, interval.most, values, at, 0)
        values[at] = total if abs(total) > 1e-100 else 0.0  # denormal numbers are slow


@jitable
def fill_visits(interval: Interval, room: np.ndarray, count: int) -> bool:
    """m_j / m_0: the chance that a cycle has a review at S − j. False if that is too much work."""
    if count > room.shape[1] or count * min(count, interval.most - interval.least) > MOST_PRODUCTS:
        return False
    for j in range(count):
        room[VISITS, j] = j == 0
    renew(interval, room, VISITS, count)
    return True
