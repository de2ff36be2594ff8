"""Counts evaluations, holds a run to its budget and keeps its trace, in compiled code as in Python."""

import math
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from workbench.core.jit.clock import clock
from workbench.core.jit.compiled import compiled_methods, jitable, outlined
from workbench.core.jit.watching import look_in
from workbench.core.model.budget import Budget

NOISE = 1e-12
"""A relative change this small is rounding, not progress."""
UNLIMITED = 2**62

_POINTS_PER_E = 8  # of the trace, for each factor e in evaluations
_ROWS = math.ceil(_POINTS_PER_E * math.log(UNLIMITED)) + 2
_NO_POINTS = np.empty((0, 3))
_CLOCK_INTERVAL = 5e-4  # seconds


@compiled_methods
class Meter(NamedTuple):
    """Ask `done()` before each evaluation, `spend()` for it, and `improves(cost)` on each new solution."""

    tally: Any
    points: np.ndarray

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


@outlined
def _enter_best(tally: Any, points: np.ndarray, cost: float) -> None:
    tally.best = cost
    tally.to_beat = cost - NOISE * abs(cost)
    tally.improved_at = tally.evaluations
    if cost <= tally.target:
        tally.limit = tally.next_check = 0
    if len(points):
        # Steps that are close on a log scale share a row, so a trace stays small.
        row = math.ceil(_POINTS_PER_E * math.log(1 + tally.evaluations))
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
    tally.stride = min(2 * tally.stride, 4096) if now - tally.checked < _CLOCK_INTERVAL else tally.stride // 2
    tally.stride = max(tally.stride, 1)
    tally.checked = now
    tally.next_check = min(stop_at, tally.evaluations + tally.stride)
    return False


@jitable
def evaluations_left(meter: Meter) -> float:
    """Under a limit in seconds, an estimate from the pace so far. About `UNLIMITED` if neither is limited."""
    tally = meter.tally
    left, spent = float(max(0, tally.limit - tally.evaluations)), tally.checked - tally.searching
    if tally.seconds < math.inf and spent > 0:
        left = min(left, max(0.0, tally.started + tally.seconds - tally.checked) * tally.evaluations / spent)
    return left


@jitable
def evaluations_allowed(meter: Meter) -> int:
    """How many may be made in one go, as the run would otherwise end among them."""
    tally = meter.tally
    return min(tally.limit, tally.improved_at + tally.stall) - tally.evaluations


@jitable
def share_since(meter: Meter, evaluations: int, time: float) -> float:
    """The share that is spent of what was left of the budget at that count and time."""
    tally = meter.tally
    by_count = (tally.evaluations - evaluations) / max(1, tally.limit - evaluations)
    return min(1.0, max(by_count, (tally.checked - time) / max(1e-9, tally.started + tally.seconds - time)))


@jitable
def share_spent(meter: Meter) -> float:
    return share_since(meter, 0, meter.tally.searching)


def forget_the_best(meter: Meter) -> None:
    """Drop the costs that the meter was told, which have turned out to be wrong."""
    meter.tally.best = meter.tally.to_beat = math.inf
    meter.points[:] = math.nan


def stop(tally: Any) -> None:
    """From now on the meter says that the run is done."""
    tally.limit = tally.next_check = 0


def start_meter(budget: Budget, trace: bool) -> Meter:
    now = clock()
    tally = SimpleNamespace(
        evaluations=0,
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
        searching=now,  # once the search state is made
        checked=now,
        next_look=math.inf,
    )
    return Meter(tally, np.full((_ROWS, 3), np.nan) if trace else _NO_POINTS)
