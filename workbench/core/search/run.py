"""What an algorithm is handed besides the problem."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from workbench.core.model.budget import Budget
from workbench.core.model.problem import Solution
from workbench.core.search.clock import clock
from workbench.core.search.compiled import COMPILATION_ERRORS, is_compiled, record, specialised
from workbench.core.search.diagnosis import explained
from workbench.core.search.meter import Meter, start_meter
from workbench.core.search.quick_random import QuickGenerator


class Run:
    """The random generator, the budget and the meter of one run."""

    def __init__(self, seed: int, budget: Budget, trace: bool = False, initial: Solution | None = None) -> None:
        self.seed = seed
        self.budget = budget
        self.meter = start_meter(budget, trace)
        self.initial = initial
        """The user's solution to start from, if any."""
        self.warm = False
        """Whether the search did start from it."""
        self.state: Any = None
        """The search state, once there is one."""
        self.tally = self.meter.tally
        """The counts as they stand, also while compiled code is working on a copy of the meter's."""

    @functools.cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    @functools.cached_property
    def _quick_rng(self) -> QuickGenerator:
        return QuickGenerator(self.rng.bit_generator)

    @property
    def evaluations(self) -> int:
        return int(self.tally.evaluations)

    @property
    def seconds(self) -> float:
        return clock() - float(self.tally.started)

    def default_to(self, evaluations: int) -> None:
        """Stop after this many evaluations, unless the budget itself limits evaluations or time."""
        if self.budget.evaluations is None and self.budget.seconds is None:
            self.meter.tally.limit = min(self.meter.tally.limit, evaluations)

    def execute(self, kernel: Callable[..., Any], state: Any, *arguments: Any) -> Any:
        """Call `kernel(state, meter, rng, *arguments)`: compiled if the state is, else as it stands."""
        if not is_compiled(state):
            return kernel(state, self.meter, self._quick_rng, *arguments)
        counts = vars(self.meter.tally)
        self.tally = record(**counts)
        try:
            meter = Meter(self.tally, self.meter.points)
            return specialised(kernel, type(state), Meter)(state, meter, self.rng, *arguments)
        except COMPILATION_ERRORS as error:
            raise explained(error, type(state)) from error
        finally:
            counts.update(zip(list(counts), self.tally.item(), strict=True))
            self.tally = self.meter.tally
