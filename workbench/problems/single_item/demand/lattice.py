"""Distributions on 0, 1, 2, ..., held as tables."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from workbench.core.errors import InputError
from workbench.core.jit.compiled import compiled

MOST_UNITS = 5_000_000
TAIL = 1e-18
"""A table ends where the rest is this share of P(D > 0), which is below what a double can add to it."""


class Lattice:
    """A demand in whole units. Its functions take a number or an array, inside the table or beyond it."""

    def __init__(self, weights: np.ndarray) -> None:
        above = np.cumsum(weights[::-1])[::-1]
        self.top = int(np.count_nonzero(above[1:] > TAIL * above[1])) if len(weights) > 1 else 0
        self.mass = weights[: self.top + 1] / above[0]
        self.first = int(np.argmax(self.mass > 0))
        self.nbytes = 6 * self.mass.nbytes
        # Each table is summed from its own small end, so that both tails keep their relative accuracy.
        self._above = np.append(np.cumsum(self.mass[:0:-1])[::-1], 0.0)
        self._loss = np.cumsum(self._above[::-1])[::-1].copy()
        self.mean = float(self._loss[0])
        self.chance_of_demand = float(self._above[0])

    @cached_property
    def sd(self) -> float:
        return math.sqrt(float((self.mass * (np.arange(self.top + 1) - self.mean) ** 2).sum()))

    @cached_property
    def _below(self) -> np.ndarray:
        return np.where(self._above < 0.5, 1 - self._above, np.cumsum(self.mass))

    @cached_property
    def _surplus(self) -> np.ndarray:
        return np.append(0.0, np.cumsum(self._below[:-1]))

    def _cell(self, level: Any) -> Any:
        return np.minimum(np.maximum(level, 0), self.top).astype(np.int64)

    def cdf(self, level: Any) -> Any:
        """P(D ≤ level)."""
        return self._below[self._cell(level)] * (level >= 0)

    def survival(self, level: Any) -> Any:
        """P(D > level)."""
        return np.where(level < 0, 1.0, self._above[self._cell(level)])

    def loss(self, level: Any) -> Any:
        """E(D − level)⁺, which is linear between whole numbers."""
        cell = self._cell(level)
        return self._loss[cell] - (level - cell) * np.where(level < 0, 1.0, self._above[cell])

    def surplus(self, level: Any) -> Any:
        """E(level − D)⁺."""
        cell = self._cell(level)
        return self._surplus[cell] + np.maximum(level - cell, 0) * self._below[cell]

    def quantile(self, probability: float) -> int:
        """The least level at which the cdf reaches `probability`, rounding errors forgiven."""
        if probability <= 0.5:
            return int(np.searchsorted(self._below, probability * (1 - 1e-12)))
        return int(np.count_nonzero(self._above > (1 - probability) * (1 + 1e-12)))

    def sample(self, rng: np.random.Generator, shape: Any) -> np.ndarray:
        """Whole numbers as floats, from one uniform number each."""
        draws = rng.random(shape)
        _invert(draws.reshape(-1), self._below, self._guide)
        return draws

    @cached_property
    def _guide(self) -> np.ndarray:
        return np.searchsorted(self._below, np.arange(4096) / 4096, side="right") if self.top else np.zeros(1, int)


@compiled
def _invert(draws: np.ndarray, below: np.ndarray, guide: np.ndarray) -> None:
    """Replace each uniform number by its quantile. The guide tells where to start looking."""
    for index in range(len(draws)):
        level = guide[int(draws[index] * len(guide))]
        while below[level] <= draws[index]:
            level += 1
        draws[index] = level


def constant(units: int) -> Lattice:
    require_size(units)
    return Lattice(np.append(np.zeros(units), 1.0))


def poisson(mean: float) -> Lattice:
    return _from_ratios(lambda k: mean / (k + 1), int(mean), mean + 10 * math.sqrt(mean))


def binomial(n: int, p: float) -> Lattice:
    if p == 1:
        return constant(n)
    reach = n * p + 10 * math.sqrt(n * p * (1 - p))
    return _from_ratios(lambda k: np.maximum(n - k, 0) / (k + 1) * (p / (1 - p)), min(n, int((n + 1) * p)), reach)


def negative_binomial(r: float, p: float) -> Lattice:
    reach = (r * (1 - p) + 10 * math.sqrt(r * (1 - p)) + 45 * (1 - p)) / p
    require_size(reach)
    return _from_ratios(lambda k: (k + r) / (k + 1) * (1 - p), int(max(r - 1, 0) * (1 - p) / p), reach, 1 - p)


def _from_ratios(ratio: Callable[[Any], Any], mode: int, reach: float, far_ratio: float = 0.0) -> Lattice:
    """Multiply f(k + 1)/f(k) outwards from the mode, until a geometric bound shows that the rest is nothing."""
    while True:
        require_size(reach)
        end = int(reach) + 30
        right = np.cumprod(ratio(np.arange(mode, end, dtype=float)))
        fall = max(float(ratio(float(end))), far_ratio)
        if right[-1] * fall <= TAIL * (1 - fall) * (right.sum() + (mode > 0)):
            break
        reach = 1.5 * end
    left = np.cumprod(1 / ratio(np.arange(mode - 1, -1, -1, dtype=float)))[::-1]
    # Denormal numbers would slow every later product a hundredfold.
    return Lattice(np.concatenate([np.where(left < 1e-100, 0.0, left), [1.0], right]))


def summed(distribution: Lattice, times: int) -> Lattice:
    """The sum of independent copies, by repeated squaring."""
    require_size(times * distribution.mean)
    total = constant(0)
    for bit in f"{times:b}":
        total = _added(total, total)
        if bit == "1":
            total = _added(total, distribution)
    return total


def _added(one: Lattice, other: Lattice) -> Lattice:
    require_size(one.top + other.top)
    weights = convolve(one.mass[one.first :], other.mass[other.first :])
    return Lattice(np.append(np.zeros(one.first + other.first), np.where(weights < 1e-100, 0.0, weights)))


def convolve(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The full convolution: term by term where that is quick, else by FFT, exact to about 1e-15 of the largest."""
    if len(one) * len(other) <= 20_000_000 or min(len(one), len(other)) <= 100:
        return np.convolve(one, other)
    length = len(one) + len(other) - 1
    size = 1 << length.bit_length()
    result = np.fft.irfft(np.fft.rfft(one, size) * np.fft.rfft(other, size), size)[:length]
    return np.where(np.abs(result) < 1e-15 * np.abs(result).max(), 0.0, result)


def require_size(units: float) -> None:
    if not units <= MOST_UNITS:
        raise InputError(
            f"demand: over the periods that matter its distribution reaches {units:.3g} units, and the limit is "
            f"{MOST_UNITS:,}. Count demand in larger units, such as boxes or thousands"
        )
