"""The meter counts evaluations, holds a run to its budget and keeps its trace, in compiled code as in Python.

Anyone may read a meter's tally. Only this module writes it.
"""

import contextlib
import math
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from workbench.core.jit.clock import clock
from workbench.core.jit.compiled import compiled_methods, jitable, outlined, record
from workbench.core.jit.watching import look_in
from workbench.core.model.budget import Budget

NOISE = 1e-12
"""A relative change this small is rounding, not progress."""
UNLIMITED = 2**62

OPERATORS = ("restart", "crossover", "vector", "leap", "kick", "focused descent", "destroy and repair")
"""The operators that are charged by name. All other evaluations of a search are its moves."""
RESTART, CROSSOVER, VECTOR, LEAP, KICK, FOCUSED_DESCENT, DESTROY_AND_REPAIR = range(len(OPERATORS))

_POINTS_PER_E = 8  # rows of the trace, for each factor e in evaluations
_ROWS = math.ceil(_POINTS_PER_E * math.log(UNLIMITED)) + 2
_NO_POINTS = np.empty((0, 3))
_CLOCK_INTERVAL = 5e-4  # seconds
_LONGEST_STRIDE = 4096  # evaluations between two readings of the clock


@compiled_methods
class Meter(NamedTuple):
    """Ask `done()` before each evaluation, `spend()` for it, and `improves(cost)` on each new solution."""

    tally: Any
    points: np.ndarray  # the trace, in rows of evaluations, seconds and cost; it has no rows if none is kept
    by_operator: np.ndarray

    def spend(self) -> None:
        """Count one evaluation."""
        self.tally.evaluations += 1

    def done(self) -> bool:
        """Whether the budget is spent. Ask before each evaluation."""
        return self.tally.evaluations >= self.tally.next_check and self.check()

    def improves(self, cost: float) -> bool:
        """Whether `cost` is the best so far. If it is, it is entered in the trace."""
        if not cost < self.tally.to_beat:
            return False
        _enter_best(self.tally, self.points, cost)
        return True

    def check(self) -> bool:
        """The slow part of `done`. It reads the clock about once a millisecond, whatever a move costs."""
        return _is_spent(self.tally)


def start_meter(budget: Budget, trace: bool) -> Meter:
    now = clock()
    tally = SimpleNamespace(
        evaluations=0,
        unseen=0,  # those that were made by compiled code or by child runs, and so not through `problem.objective`
        next_check=1,  # however short the time, one evaluation is allowed
        stride=1,
        improved_at=0,
        limit=budget.evaluations or UNLIMITED,
        stall=budget.stall or UNLIMITED // 2,
        seconds=budget.seconds or math.inf,
        target=-math.inf if budget.target is None else budget.target,
        best=math.inf,
        to_beat=math.inf,
        started=now,
        searching=now,  # the time at which the search state had been made
        checked=now,
        next_look=math.inf,
    )
    points = np.full((_ROWS, 3), np.nan) if trace else _NO_POINTS
    return Meter(tally, points, np.zeros(len(OPERATORS), dtype=np.int64))


@outlined
def _enter_best(tally: Any, points: np.ndarray, cost: float) -> None:
    tally.best = cost
    tally.to_beat = cost - NOISE * abs(cost)
    tally.improved_at = tally.evaluations
    if cost <= tally.target:
        tally.limit = tally.next_check = 0
    if len(points):
        # Steps that are close on a log scale share a row, so a trace stays small.
        row = math.ceil(_POINTS_PER_E * math.log(1 + max(0, tally.evaluations)))
        points[row, 0] = tally.evaluations
        points[row, 1] = clock() - tally.started
        points[row, 2] = cost


@outlined
def _is_spent(tally: Any) -> bool:
    now = clock()
    if now - tally.started >= tally.seconds or (now >= tally.next_look and look_in()):
        tally.limit = 0
    stop_at = min(tally.limit, tally.improved_at + tally.stall)
    if tally.evaluations >= stop_at:
        tally.limit = 0
        return True
    if now - tally.checked < _CLOCK_INTERVAL:
        tally.stride = min(2 * tally.stride, _LONGEST_STRIDE)
    else:
        tally.stride = max(tally.stride // 2, 1)
    tally.checked = now
    tally.next_check = min(stop_at, tally.evaluations + tally.stride)
    return False


# Counting


@jitable
def spend_many(meter: Meter, evaluations: int) -> None:
    meter.tally.evaluations += evaluations


@jitable
def charge(meter: Meter, operator: int, evaluations: int) -> None:
    """Count evaluations that one of the `OPERATORS` has made."""
    meter.tally.evaluations += evaluations
    meter.by_operator[operator] += evaluations


def charge_unseen(meter: Meter, evaluations: int) -> None:
    """Count evaluations that a child run has made."""
    meter.tally.evaluations += evaluations
    meter.tally.unseen += evaluations


def refund(meter: Meter) -> None:
    """Take back the payment for an evaluation that needed no work."""
    meter.tally.evaluations -= 1
    meter.tally.next_check -= 1


@contextlib.contextmanager
def for_compiled_code(meter: Meter) -> Iterator[Meter]:
    """A copy of the meter that compiled code can count on. Its counts come back afterwards."""
    counts = vars(meter.tally)
    tally = record(**counts)
    try:
        yield Meter(tally, meter.points, meter.by_operator)
    finally:
        tally.unseen += tally.evaluations - counts["evaluations"]
        counts.update(zip(list(counts), tally.item(), strict=True))


# Setting limits, and telling it what has happened


def limit_evaluations(meter: Meter, evaluations: int) -> None:
    meter.tally.limit = min(meter.tally.limit, evaluations)


def limit_stall(meter: Meter, evaluations: int) -> None:
    meter.tally.stall = min(meter.tally.stall, evaluations)


def stop(meter: Meter) -> None:
    """From now on the meter says that the run is done."""
    meter.tally.limit = meter.tally.next_check = 0


def look_at(meter: Meter, time: float) -> None:
    """Have the run's watcher called once the clock has reached this time."""
    meter.tally.next_look = time


def note_search_begun(meter: Meter) -> None:
    """The pace of the search is measured from now."""
    meter.tally.searching = meter.tally.checked = clock()


def note_progress(meter: Meter, cost: float = math.inf) -> None:
    """A child run has got further, so `stall` counts afresh. If its cost meets the target, the run is done."""
    meter.tally.improved_at = meter.tally.evaluations
    if cost <= meter.tally.target:
        stop(meter)


def forget_the_best(meter: Meter) -> None:
    """Drop the costs that the meter was told, which have turned out to be wrong."""
    meter.tally.best = meter.tally.to_beat = math.inf
    meter.points[:] = math.nan


# Reading it


def is_traced(meter: Meter) -> bool:
    return len(meter.points) > 0


@jitable
def evaluations_left(meter: Meter) -> float:
    """Under a limit in seconds, this is an estimate from the pace so far. With no limit it is about `UNLIMITED`."""
    tally = meter.tally
    left = float(max(0, tally.limit - tally.evaluations))
    elapsed = tally.checked - tally.searching
    if tally.seconds < math.inf and elapsed > 0:
        seconds_left = max(0.0, tally.started + tally.seconds - tally.checked)
        left = min(left, seconds_left * tally.evaluations / elapsed)
    return left


@jitable
def evaluations_allowed(meter: Meter) -> int:
    """How many evaluations may be made in one go, as the run would otherwise end among them."""
    tally = meter.tally
    return min(tally.limit, tally.improved_at + tally.stall) - tally.evaluations


@jitable
def share_since(meter: Meter, evaluations: int, time: float) -> float:
    """The share that is spent of what was left of the budget at that count and time."""
    tally = meter.tally
    by_count = (tally.evaluations - evaluations) / max(1, tally.limit - evaluations)
    by_time = (tally.checked - time) / max(1e-9, tally.started + tally.seconds - time)
    return min(1.0, max(by_count, by_time))


@jitable
def share_spent(meter: Meter) -> float:
    return share_since(meter, 0, meter.tally.searching)
