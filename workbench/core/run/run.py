"""What an algorithm is handed besides the problem. A run may have child runs, which spend its budget."""

import contextlib
import functools
import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from workbench.core.jit.clock import clock, cpu_clock
from workbench.core.jit.compiled import COMPILATION_ERRORS, is_compiled, specialised
from workbench.core.jit.diagnosis import explained
from workbench.core.jit.renewing import renewed_function
from workbench.core.model.budget import Budget
from workbench.core.model.problem import Solution
from workbench.core.model.result import Result
from workbench.core.run import meter as metering
from workbench.core.run.meter import UNLIMITED
from workbench.core.run.quick_random import QuickGenerator
from workbench.core.space.wrapping import layers

PATIENCE = 100
"""A run with only a target gives up after this many times its default evaluations with no new best."""
SHORTEST_TIME = 1e-9  # seconds


@dataclass(slots=True)
class Searching:
    """How a run's search began."""

    state: Any = None
    """The search state, once there is one."""
    first_cost: float = math.inf
    is_warm: bool = False
    """Whether it did start from the run's initial solution."""
    may_be_called_off: bool = False
    """Whether an infeasible start calls the search off, so that phase one can look for a feasible one."""
    is_phase_one: bool = False
    handed_over: Any = None
    """The state that phase one has left at a feasible solution, for the search to go on with."""


@dataclass(slots=True)
class Children:
    """The runs inside a run: the one that is under way, and what is kept of those that have ended."""

    current: "Run | None" = None
    paid: int = 0
    """The evaluations of the current child that have been charged to its parent."""
    pays: bool = True
    best: Result | None = None
    """The best result of those that ran on the same problem, which are called stages."""
    warnings: tuple[str, ...] = ()
    """Those of the first stage that had any."""
    points: list[np.ndarray] = field(default_factory=list)
    """Their traces, on the parent's counts."""
    operators: Counter[str] = field(default_factory=Counter)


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
        self.initial = initial
        self.meter = metering.start_meter(budget, trace)
        self.metrics: dict[str, float] = {}
        """What the algorithm reports of itself, beside the problem's metrics."""
        self.search = Searching()
        self.children = Children()
        self._cpu_started = cpu_clock()

    @functools.cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    @functools.cached_property
    def _quick_rng(self) -> QuickGenerator:
        return QuickGenerator(self.rng.bit_generator)

    @property
    def tally(self) -> Any:
        """The meter's counts and limits, to be read."""
        return self.meter.tally

    @property
    def evaluations(self) -> int:
        return int(self.tally.evaluations)

    @property
    def seconds(self) -> float:
        return clock() - float(self.tally.started)

    @property
    def cpu_seconds(self) -> float:
        return cpu_clock() - self._cpu_started

    @property
    def warm(self) -> bool:
        """Whether the search did start from the initial solution."""
        return self.search.is_warm

    @property
    def open_ended(self) -> bool:
        """Whether only `stall` or `target` ends the run, so that its length is not known."""
        budget = self.budget
        return not (budget.evaluations or budget.seconds) and (budget.stall is not None or budget.target is not None)

    @property
    def follows_progress(self) -> bool:
        """Whether the meter must be told of each new best, for a trace, a stall or a target."""
        return metering.is_traced(self.meter) or self.budget.stall is not None or self.budget.target is not None

    @property
    def gave_up(self) -> bool:
        """Whether the run stopped before it reached its target, because it had long found nothing better."""
        return not self.budget.stall and self.evaluations >= self.tally.improved_at + self.tally.stall

    @property
    def is_spent(self) -> bool:
        """Whether no evaluations or no seconds are left. Unlike `meter.done()`, this looks at once."""
        return self.tally.limit <= self.evaluations or self.tally.seconds <= self.seconds

    def default_to(self, evaluations: int) -> None:
        """Stop after this many `evaluations` if the user gave no budget. Most searches pass `state.effort()`.

        A target alone may be out of reach, so that run ends after 100 times as many with no new best.
        """
        if self.open_ended and not self.budget.stall:
            metering.limit_stall(self.meter, PATIENCE * evaluations)
        elif not (self.budget.evaluations or self.budget.seconds or self.budget.stall):
            metering.limit_evaluations(self.meter, evaluations)

    def execute(self, kernel: Callable[..., Any], state: Any, *arguments: Any) -> Any:
        """Call `kernel(state, meter, rng, *arguments)`, and return its answer. It is compiled if the state is.

        Args:
            kernel: A function that holds the algorithm's loop. To be compiled it must create no arrays or lists.
            state: The search state.
            *arguments: Numbers and arrays for the kernel.
        """
        *wrappers, inner = layers(state)
        meter = self.meter
        calls_python = any(hasattr(argument, "__interpreted__") for argument in arguments)
        if calls_python or not is_compiled(inner):
            return kernel(state, meter, self._quick_rng, *arguments)
        parts = state, meter, *arguments, *wrappers, inner, *inner
        classes: Any = dict.fromkeys(type(part) for part in parts if is_compiled(part))
        try:
            with metering.for_compiled_code(meter) as self.meter:
                return specialised(renewed_function(kernel), *classes)(state, self.meter, self.rng, *arguments)
        except COMPILATION_ERRORS as error:
            raise explained(error, type(inner)) from error
        finally:
            self.meter = meter

    @contextlib.contextmanager
    def child(
        self,
        budget: Budget,
        initial: Solution | None = None,
        *,
        seed: int | None = None,
        trace: bool = False,
        pays: bool = True,
    ) -> Iterator["Run"]:
        """A run inside this one. It gets no more than is left, and what it spends is charged to this one.

        Args:
            budget: Its own limits.
            initial: The solution from which it starts.
            seed: Without a seed of its own, it draws from this run's generator.
            trace: Whether it keeps a trace.
            pays: False if its evaluations are in another unit, and its evaluator charges this run as it goes.
        """
        had_nothing_left = self.tally.limit <= self.evaluations
        child = Run(self.seed if seed is None else seed, self._within_what_is_left(budget, pays), trace, initial)
        if seed is None:
            child.rng = self.rng
        metering.look_at(child.meter, self.tally.next_look)
        self.children.current, self.children.paid, self.children.pays = child, 0, pays
        try:
            yield child
            if child.evaluations < 1:  # a solution was made, however it was counted
                metering.spend_many(child.meter, 1 - child.evaluations)
            self.children.paid += had_nothing_left  # the one evaluation that any run is allowed
            self.settle()
        finally:
            self.children.current = None

    def settle(self) -> None:
        """Charge this run with what the child that is under way has spent so far."""
        children = self.children
        if children.current and children.pays:
            children.current.settle()
            metering.charge_unseen(self.meter, children.current.evaluations - children.paid)
            children.paid = children.current.evaluations

    def nested(self) -> Iterator["Run"]:
        """This run, and each run inside it that is under way."""
        run: Run | None = self
        while run:
            yield run
            run = run.children.current

    def evaluations_so_far(self) -> int:
        """The evaluations with those of the children that are under way, which may not have been charged yet."""
        children = self.children
        if children.current and children.pays:
            return self.evaluations + children.current.evaluations_so_far() - children.paid
        return self.evaluations

    def stop(self) -> None:
        """End this run, and those inside it."""
        for run in self.nested():
            metering.stop(run.meter)

    def _within_what_is_left(self, budget: Budget, counts_alike: bool) -> Budget:
        evaluations, seconds = budget.evaluations, budget.seconds
        if counts_alike and self.tally.limit < UNLIMITED:
            left = max(1, int(self.tally.limit) - self.evaluations)
            evaluations = min(evaluations or left, left)
        if self.tally.seconds < math.inf:
            seconds_left = max(SHORTEST_TIME, self.tally.seconds - self.seconds)
            seconds = min(seconds or seconds_left, seconds_left)
        return Budget(evaluations=evaluations, seconds=seconds, stall=budget.stall, target=budget.target)
