"""Fill rates with lost sales, from the Markov chain of the stock at the start of a cycle.

A cycle starts with S − u, where u is what was sold during the lead time: u' = min((S − u − D_{R−L})⁺, D_L).
In the steady state, T(k) = P(u ≥ k) therefore solves

    T(k) = a(k) [F(S − k) − Σ_j f(S + 1 − k − j) T(j)],   with a(k) = P(D_L ≥ k), and f, F the distribution of D_{R−L}.

In w = T/√a this is (I + √a H √a) w = √a F, where H is a symmetric Hankel matrix of norm at most 1. So conjugate
gradients solve it, at one convolution a step and with no matrix, even where the chain is periodic or nearly so.
"""

import bisect
import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from workbench.core.errors import InputError
from workbench.problems.single_item.demand.cache import remembered
from workbench.problems.single_item.fill_rate.estimates import (
    TIE,
    System,
    exact_backorder,
    hadley_whitin,
    least_level,
    served_share,
)

MOST_STATES = 100_000
RESIDUAL = 1e-13
SHORT = 400  # states, up to which plain products are the quickest


class Rates(NamedTuple):
    exact: float  # Σ π(i) φ(i)
    by_volume: float  # 1 − Σ π(i) B_R(i) / m


@remembered
def lost_sales_rates(system: System, level: int) -> Rates:
    cycle = system.cycle
    if cycle.top == 0:
        return Rates(1.0, 1.0)
    tails = _sold_in_lead_time(system, level)
    stock = level - np.arange(len(tails) + 1)
    chances = np.concatenate([[1.0], tails]) - np.concatenate([tails, [0.0]])
    exact, lost = chances @ served_share(cycle, stock), chances @ cycle.loss(stock)
    return Rates(min(float(exact), 1.0), 1 - float(lost) / cycle.mean)


def least_lost_sales_level(system: System, target: float, exact: bool) -> int:
    """Bisection between the answers with no lead time and with backorders, which bound this one."""
    estimate = exact_backorder if exact else hadley_whitin
    low, high = least_level(estimate, system._replace(lead_time=0), target), least_level(estimate, system, target)
    which = 0 if exact else 1
    return bisect.bisect_left(range(high), target - TIE, low, key=lambda level: lost_sales_rates(system, level)[which])


def _sold_in_lead_time(system: System, level: int) -> np.ndarray:
    """T(1), T(2), ..."""
    lead, before = system.distribution(system.lead_time), system.distribution(system.review_period - system.lead_time)
    count = min(level, lead.top)
    if count > MOST_STATES:
        raise InputError(
            f"fill-rate: with lost sales the chain has {count:,} states, and the limit is {MOST_STATES:,}. "
            "Count demand in larger units"
        )
    if count == 0:
        return np.zeros(0)
    root = np.sqrt(lead.survival(np.arange(count)))
    units = np.arange(level + 1 - 2 * count, level)
    hankel = _hankel(np.where((units >= 0) & (units <= before.top), before.mass.take(units, mode="clip"), 0.0))
    right = root * before.cdf(units[: -count - 1 : -1])
    return root * _conjugate_gradients(lambda w: w + root * hankel(root * w), right)


def _hankel(values: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """The product with the n by n matrix whose entry (k, j) is values[2n − 2 − k − j]."""
    count = (len(values) + 1) // 2
    if count <= SHORT:
        backwards = values[::-1].copy()
        return lambda vector: np.correlate(backwards, vector)
    size = 1 << len(values).bit_length()
    spectrum = np.fft.rfft(values, size)
    return lambda vector: np.fft.irfft(spectrum * np.fft.rfft(vector, size), size)[len(values) - 1 : count - 2 : -1]


def _conjugate_gradients(product: Callable[[np.ndarray], np.ndarray], right: np.ndarray) -> np.ndarray:
    answer, residual, direction = np.zeros(len(right)), right.copy(), right
    dot: Any = np.dot if len(right) <= SHORT else functools.partial(np.einsum, "i,i")  # einsum starts no threads
    square = float(dot(right, right))
    goal = RESIDUAL**2 * max(square, 1.0)
    for _ in range(10 * len(right) + 100):
        if square <= goal:
            return answer
        image = product(direction)
        step = square / float(dot(direction, image))
        answer += step * direction
        residual -= step * image
        square, previous = float(dot(residual, residual)), square
        direction = residual + square / previous * direction
    raise ArithmeticError("the stationary distribution of the lost-sales chain did not converge")
