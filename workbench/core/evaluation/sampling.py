"""The mean of a random cost over common random numbers, as an evaluator."""

from collections.abc import Callable
from typing import Any

import numpy as np

from workbench.core.evaluation.evaluators import one_number

SEARCH, RACE, ESTIMATE = range(3)
"""The streams of random numbers, which never meet. So no choice is judged on the numbers on which it was made."""


class Replications:
    """One stream of common random numbers: replication i begins in the same state for every solution."""

    def __init__(self, sample: Callable[[Any, np.random.Generator], Any], seed: int, stream: int) -> None:
        self._sample = sample
        self._bits = np.random.PCG64([seed, stream])
        self._rng = np.random.Generator(self._bits)
        self._seeds = np.random.SeedSequence([seed, stream])
        self._states: list[Any] = []

    def costs(self, x: Any, first: int, end: int) -> np.ndarray:
        """The cost of `x` in each replication from `first` to before `end`."""
        missing = max(0, end - len(self._states))
        self._states += [np.random.PCG64(seed).state for seed in self._seeds.spawn(missing)]
        costs = np.empty(end - first)
        for at, state in enumerate(self._states[first:end]):
            self._bits.state = state
            costs[at] = one_number(self._sample(x, self._rng), "sample(x, rng)")
        return costs


class SampleMean:
    """An evaluator that gives the mean over one range of replications, and pays for each of them."""

    def __init__(self, replications: Replications, first: int, size: int, pay: Callable[[int], None]) -> None:
        self._replications, self._first, self._size, self._pay = replications, first, size, pay
        self.calls = 0

    def __call__(self, x: Any) -> float:
        self.calls += 1
        self._pay(self._size)
        return float(self._replications.costs(x, self._first, self._first + self._size).mean())
