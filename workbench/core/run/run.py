"""What an algorithm is handed besides the problem."""

import functools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from workbench.core.jit.clock import clock, cpu_clock
from workbench.core.jit.compiled import COMPILATION_ERRORS, is_compiled, record, specialised
from workbench.core.jit.diagnosis import explained
from workbench.core.jit.renewing import renewed_function
from workbench.core.model.budget import Budget
from workbench.core.model.problem import Solution
from workbench.core.run.meter import Meter, start_meter
from workbench.core.run.quick_random import QuickGenerator
from workbench.core.space.constrained import innermost

PATIENCE = 100


class Run:
    """What an algorithm's `solve` is handed besides the problem.

    Attributes:
        rng: The random generator. Draw from no other, so that a seed repeats its result.
        seed: The seed of that generator.
        budget: The limits of the run.
        meter: Ask `meter.done()` before each evaluation, and call `meter.spend()` for it. Give each new cost to
            `meter.improves(cost)`, which keeps the trace and says whether it is the best so far.
        initial: The solution to start from, or None.
    """

    def __init__(self, seed: int, budget: Budget, trace: bool = False, initial: Solution | None = None) -> None:
        self.seed = seed
        self.budget = budget
        self.meter = start_meter(budget, trace)
        self._cpu_started = cpu_clock()
        self.initial = initial
        self.warm = False
        """Whether the search did start from it."""
        self.state: Any = None
        """The search state, once there is one."""
        self.first_cost = math.inf
        """The cost of that state at its start."""
        self.tally = self.meter.tally
        """The counts as they stand, also while compiled code is working on a copy of the meter's."""
        self.phase = ""
        """With constraints: "first" may be called off for "seeking" a feasible solution, which "feasible" follows."""
        self.stage: Run | None = None
        """The run inside this one that is under way, if there is one."""
        self.stages: list[Any] = []
        """Of the results of the stages that have ended, the best and those that carry a warning."""
        self.stage_count = 0
        self.stage_points: list[Any] = []
        """Their traces, on this run's counts."""
        self.unseen = 0
        """The evaluations that were made by stages and by compiled code, and so not through `problem.objective`."""
        self.metrics: dict[str, float] = {}
        """What the algorithm reports of itself, beside the problem's metrics."""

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

    @property
    def cpu_seconds(self) -> float:
        return cpu_clock() - self._cpu_started

    def nested(self) -> Iterator["Run"]:
        """This run, and each stage inside it that is under way."""
        run: Run | None = self
        while run:
            yield run
            run = run.stage

    @property
    def open_ended(self) -> bool:
        """Whether only `stall` or `target` ends it, so that its length is not known."""
        budget = self.budget
        return not (budget.evaluations or budget.seconds) and (budget.stall is not None or budget.target is not None)

    def default_to(self, evaluations: int) -> None:
        """Stop after this many `evaluations` if the user gave no budget. Most searches pass `state.effort()`.

        A target alone may be out of reach, so that run ends after 100 times as many with no new best.
        """
        if self.open_ended and not self.budget.stall:
            self.tally.stall = min(PATIENCE * evaluations, self.tally.stall)
        elif not (self.budget.evaluations or self.budget.seconds or self.budget.stall):
            self.tally.limit = min(self.tally.limit, evaluations)

    @property
    def gave_up(self) -> bool:
        """On its target."""
        return not self.budget.stall and self.evaluations >= self.tally.improved_at + self.tally.stall

    def execute(self, kernel: Callable[..., Any], state: Any, *arguments: Any) -> Any:
        """Call `kernel(state, meter, rng, *arguments)`, and return its answer. It is compiled if the state is.

        Args:
            kernel: A function that holds the algorithm's loop. To be compiled it must create no arrays or lists.
            state: The search state.
            *arguments: Numbers and arrays for the kernel.
        """
        # An argument that calls back into Python says so with this attribute.
        inner = innermost(state)
        if not is_compiled(inner) or any(hasattr(argument, "__interpreted__") for argument in arguments):
            return kernel(state, self.meter, self._quick_rng, *arguments)
        counts = vars(self.meter.tally)
        self.tally = record(**counts)
        try:
            meter = Meter(self.tally, self.meter.points)
            parts = state, meter, *arguments, inner, *inner
            classes: Any = dict.fromkeys(type(part) for part in parts if is_compiled(part))
            return specialised(renewed_function(kernel), *classes)(state, meter, self.rng, *arguments)
        except COMPILATION_ERRORS as error:
            raise explained(error, type(inner)) from error
        finally:
            self.unseen += int(self.tally.evaluations - counts["evaluations"])
            counts.update(zip(list(counts), self.tally.item(), strict=True))
            self.tally = self.meter.tally
