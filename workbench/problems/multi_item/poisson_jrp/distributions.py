"""The distributions of demand, as tables that compiled code fills.

Customers come as a Poisson stream, and each takes k units with a chance in proportion to θ^k / k. Demand over a time is
then negative binomial, with a variance of 1/(1 − θ) times its mean. At θ = 0 each takes one unit, and it is Poisson.
"""

import math

import numpy as np

from workbench.core.jit.compiled import jitable

NEGLIGIBLE = 1e-16
"""As a share of the likeliest demand's chance."""


@jitable
def fill_distribution(mass: np.ndarray, u: float, w: float) -> tuple[int, int, float]:
    """The distribution with P(k + 1) / P(k) = (u + w k) / (k + 1), as far as it fits in `mass`.

    Returns its least and its greatest value, and the chance that it is not zero.
    """
    first = last = mode = int(max(0.0, (u - w) / (1 - w)))
    for k in range(len(mass)):
        mass[k] = k == mode
    term, zero, others = 1.0, 0.0 if mode else 1.0, 1.0 if mode else 0.0
    while last < 2 or term > NEGLIGIBLE * min(1.0, others):
        term *= max(0.0, u + w * last) / (last + 1)
        last, others = last + 1, others + term
        if last < len(mass):
            mass[last] = term
    term = 1.0
    while first > 0 and term > NEGLIGIBLE:
        term *= first / (u + w * (first - 1))
        first -= 1
        zero, others = (zero, others + term) if first else (term, others)
        if first < len(mass):
            mass[first] = term
    for k in range(first, min(last + 1, len(mass))):
        mass[k] /= zero + others
    return first, last, others / (zero + others)


@jitable
def fill_demand(mass: np.ndarray, mean: float, theta: float) -> tuple[int, int, float]:
    return fill_distribution(mass, mean * (1 - theta), theta)


@jitable
def fill_binomial(mass: np.ndarray, trials: float, chance: float) -> tuple[int, int, float]:
    odds = chance / max(1 - chance, 4e-15)  # one item alone has every demand
    return fill_distribution(mass, odds * trials, -odds)


@jitable
def fill_sizes(mass: np.ndarray, theta: float) -> tuple[int, int, float]:
    """The units that one customer takes."""
    last, mass[0], mass[1] = 1, 0.0, -theta / math.log1p(-theta) if theta else 1.0
    while last + 1 < len(mass) and mass[last] * theta > NEGLIGIBLE:
        mass[last + 1] = mass[last] * theta * last / (last + 1)
        last += 1
    return 1, last, 1.0


@jitable
def as_steps(mass: np.ndarray, first: int, last: int, chance: float) -> tuple[np.ndarray, int]:
    """In place: the distribution of a demand that is not zero, from its greatest value down; and that value."""
    last = min(last, len(mass) - 1)
    steps = mass[min(max(first, 1), last + 1) : last + 1]
    for k in range((len(steps) + 1) // 2):
        steps[k], steps[-1 - k] = steps[-1 - k] / chance, steps[k] / chance
    return steps, last
