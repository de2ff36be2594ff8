"""What an algorithm is handed besides the problem."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from workbench.core.model.budget import Budget
from workbench.core.search.compiled import is_compiled, record, specialised
from workbench.core.search.meter import Meter, start_meter
from workbench.core.search.quick_random import QuickGenerator


class Run:
    """The random generator, the budget and the meter of one run."""

    def __init__(self, seed: int, budget: Budget, trace: bool = False) -> None:
        self.seed = seed
        self.budget = budget
        self.meter = start_meter(budget, trace)

    @functools.cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    @functools.cached_property
    def _quick_rng(self) -> QuickGenerator:
        return QuickGenerator(self.rng.bit_generator)

    @property
    def evaluations(self) -> int:
        return self.meter.tally.evaluations

    def default_to(self, evaluations: int) -> None:
        """Stop after this many evaluations, unless the budget itself limits evaluations or time."""
        if self.budget.evaluations is None and self.budget.seconds is None:
            self.meter.tally.limit = min(self.meter.tally.limit, evaluations)

    def execute(self, kernel: Callable[..., Any], state: Any, *arguments: Any) -> Any:
        """Call `kernel(state, meter, rng, *arguments)`: compiled if the state is, else as it stands."""
        if not is_compiled(state):
            return kernel(state, self.meter, self._quick_rng, *arguments)
        counts = vars(self.meter.tally)
        tally = record(**counts)
        answer = specialised(kernel, type(state), Meter)(state, Meter(tally, self.meter.points), self.rng, *arguments)
        counts.update(zip(list(counts), tally.item(), strict=True))
        return answer
