"""A policy against a list of customers: the orders that it places, and the stock that results. No formula is used."""

import math
from typing import NamedTuple

import numpy as np

from workbench.core.jit.compiled import compiled, jitable
from workbench.problems.multi_item.poisson_jrp.interval import BY_COUNT, BY_TIME
from workbench.problems.multi_item.poisson_jrp.policy import Policy

ORDERS, STOCK, OWED, SHORT, ASKED = range(5)


class Customers(NamedTuple):
    """In the order of their times."""

    times: np.ndarray
    items: np.ndarray
    sizes: np.ndarray


class Followed(NamedTuple):
    totals: (
        np.ndarray
    )  # by item, over the measured time: orders, stock × time, backorders × time, units short and asked
    reviews: int
    orders: int  # that had something on them
    placed: np.ndarray  # for each customer: when the next order of the item was placed, if before its next customer
    amounts: np.ndarray


class _Books(NamedTuple):
    levels: np.ndarray  # s, c, S and k
    positions: np.ndarray
    latest: np.ndarray  # each item's last customer
    placed: np.ndarray
    amounts: np.ndarray


def follow(
    policy: Policy, leads: np.ndarray, customers: Customers, opening: np.ndarray, phase: float, start: float, end: float
) -> Followed:
    """`phase` is the share of a period, or of the quantity, that has passed at time 0. Measuring begins at `start`."""
    levels = np.array(
        [policy.reorder_points, policy.can_order_points, policy.up_to, np.nan_to_num(policy.multiples, nan=1)]
    )
    placed, amounts = np.full(len(customers.times), np.inf), np.zeros(len(customers.times))
    books = _Books(levels, opening.copy(), np.zeros(len(leads), dtype=np.int64), placed, amounts)
    every, joint = float(np.nan_to_num(policy.every, nan=np.inf, posinf=np.inf)), policy.name == "can-order"
    reviews, orders = _order(books, customers, policy.kind.review, every, joint, phase, start, end)
    by_item = np.argsort(customers.items.astype(np.min_scalar_type(len(leads))), kind="stable")
    edges = np.append(0, np.bincount(customers.items, minlength=len(leads)).cumsum())
    totals = np.zeros((5, len(leads)))
    _account(customers, placed, amounts, by_item, edges, leads, opening, start, end, totals)
    return Followed(totals, reviews, orders, placed, amounts)


@compiled
def _order(
    books: _Books, customers: Customers, review: int, every: float, joint: bool, phase: float, start: float, end: float
) -> tuple[int, int]:
    reviews = orders = 0
    number, counted = 1, np.floor(phase * every)
    for at in range(len(customers.times) + 1):
        time = customers.times[at] if at < len(customers.times) else end
        while review == BY_TIME and (number - phase) * every < time:
            due = (number - phase) * every
            orders += _raise_all(books, 0, number, due) and due >= start
            reviews, number = reviews + (due >= start), number + 1
        if at == len(customers.times):
            break
        item = customers.items[at]
        books.positions[item] -= customers.sizes[at]
        books.latest[item], counted = at, counted + customers.sizes[at]
        if review == BY_COUNT and counted >= every:
            orders += _raise_all(books, 0, 0, time) and time >= start
            reviews, counted = reviews + (time >= start), counted % every
        elif review != BY_COUNT and review != BY_TIME and books.positions[item] <= books.levels[0, item]:
            _raise(books, item, time)
            if joint:
                _raise_all(books, 1, 0, time)
            reviews, orders = reviews + (time >= start), orders + (time >= start)
    return reviews, orders


@jitable
def _raise_all(books: _Books, row: int, number: int, time: float) -> bool:
    """Those that are due at the review of this number, and at or below their level in this row."""
    any_order = False
    for item in range(len(books.positions)):
        if books.positions[item] <= books.levels[row, item] and number % int(books.levels[3, item]) == 0:
            _raise(books, item, time)
            any_order = True
    return any_order


@jitable
def _raise(books: _Books, item: int, time: float) -> None:
    books.placed[books.latest[item]] = time
    books.amounts[books.latest[item]] = books.levels[2, item] - books.positions[item]
    books.positions[item] = books.levels[2, item]


@compiled
def _account(
    customers: Customers,
    placed: np.ndarray,
    amounts: np.ndarray,
    by_item: np.ndarray,
    edges: np.ndarray,
    leads: np.ndarray,
    opening: np.ndarray,
    start: float,
    end: float,
    totals: np.ndarray,
) -> None:
    """Merges each item's customers with its deliveries. With no lead time, a customer comes before its own order."""
    for item in range(len(leads)):
        own, net, now, served, delivered = by_item[edges[item] : edges[item + 1]], opening[item], 0.0, 0, 0
        while now < end:
            while delivered < len(own) and not amounts[own[delivered]]:
                delivered += 1
            asking = customers.times[own[served]] if served < len(own) else math.inf
            arriving = placed[own[delivered]] + leads[item] if delivered < len(own) else math.inf
            before, now = now, min(asking, arriving, end)
            totals[STOCK if net > 0 else OWED, item] += abs(net) * (max(now, start) - max(before, start))
            if now == asking:
                size, served = customers.sizes[own[served]], served + 1
                totals[SHORT, item] += (now >= start) * max(0.0, size - max(net, 0.0))
                totals[ASKED, item] += (now >= start) * size
                net -= size
            elif now == arriving:
                net, delivered = net + amounts[own[delivered]], delivered + 1
        for at in own:
            totals[ORDERS, item] += start <= placed[at] < math.inf
