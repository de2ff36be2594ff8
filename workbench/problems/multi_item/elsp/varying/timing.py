"""The best idle times for a sequence.

With idle times w ≥ 0, the spans u are linear in w, the cycle is T = Σ (s + w) / (1 − Σρ), and the cost is

    C(w) = (Σ a_j + Σ H_j u_j²) / T,    H = h d (1 − ρ)/2

That is a convex quadratic over a linear function. It is minimised by an active set, as in Lawson and Hanson's (1974)
least squares: the open idle times are solved for, one that would turn negative is shut, and the shut one with the
steepest slope is opened. At a high load none is ever open.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.core.jit.compiled import compiled, jitable
from workbench.problems.multi_item.elsp.machine import Machine
from workbench.problems.multi_item.elsp.varying.spans import Closure, close, closure_for, dot, slopes_of, spans_of

TOLERANCE = 1e-10
"""Relative, on the cost."""
DEPENDENT = 1e-12
"""An idle time whose pivot is below this share of its square only does what the other open ones can."""


class Timer(NamedTuple):
    """Room to time sequences in."""

    machine: Machine
    spare: float  # 1 − Σρ
    closure: Closure
    spans: np.ndarray  # the result
    packed: np.ndarray  # the spans without idle time
    columns: np.ndarray  # what a unit of each open idle time adds to the spans
    gram: np.ndarray  # their products, weighted by H; on the last row, those with `packed`
    factor: np.ndarray  # Cholesky's, in the order of `opened`
    opened: np.ndarray
    one: np.ndarray
    other: np.ndarray


def timer_for(machine: Machine, most_runs: int) -> Timer:
    spans, packed, one, other = np.zeros((4, most_runs))
    columns, gram, factor = np.zeros((3, most_runs + 1, most_runs))
    spare, opened = float(1 - machine.load.sum()), np.zeros(most_runs, dtype=np.int64)
    return Timer(machine, spare, closure_for(machine.load), spans, packed, columns, gram, factor, opened, one, other)


def best_times(machine: Machine, runs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How long each run produces, and the idle time after it."""
    timer, idle = timer_for(machine, len(runs)), np.zeros(len(runs))
    least_cost(timer, np.ascontiguousarray(runs, dtype=np.int64), idle, math.inf)
    return machine.load[runs] * timer.spans, idle


@compiled
def least_cost(timer: Timer, runs: np.ndarray, idle: np.ndarray, limit: float) -> float:
    """Improves `idle` from where it is. It stops early once the cost is sure to stay above the limit."""
    machine, count = timer.machine, len(runs)
    ordering = setups = waiting = 0.0
    for at in range(count):
        timer.one[at] = machine.setup_time[runs[at + 1 if at + 1 < count else 0]]
        ordering, setups, waiting = ordering + machine.setup_cost[runs[at]], setups + timer.one[at], waiting + idle[at]
    if setups + waiting == 0:  # a cycle needs some length to start from
        idle[0] = 1.0
    close(timer.closure, runs)
    spans_of(timer.closure, runs, timer.one, timer.packed)
    packed_cost, opened, factored, cost = ordering + _holding(timer, runs, timer.packed), 0, 0, math.inf
    for at in range(count):
        if idle[at] > 0:
            opened = _open(timer, runs, at, opened)
    for _ in range(4 * count + 4):
        opened = factored = _settle(timer, idle, opened, factored, packed_cost, setups)
        cycle = (setups + _follow(timer, idle, opened)) / timer.spare
        before, cost = cost, (ordering + _holding(timer, runs, timer.spans)) / cycle
        slopes_of(timer.closure, runs, timer.one, timer.other)
        steepest, gain = 0, 0.0  # by convexity, no idle times lower the cost by more than `gain`
        for at in range(count):
            if idle[at] == 0 and cost - 2 * timer.spare * timer.other[at] > gain:
                steepest, gain = at, cost - 2 * timer.spare * timer.other[at]
        if gain <= TOLERANCE * cost or cost - gain > limit or cost >= before:
            break
        opened = _open(timer, runs, steepest, opened)
    return cost


@jitable
def _holding(timer: Timer, runs: np.ndarray, spans: np.ndarray) -> float:
    """Σ H u². It leaves H u in `one`."""
    for at in range(len(runs)):
        timer.one[at] = timer.machine.holding[runs[at]] / 2 * spans[at]
    return dot(timer.one, spans, len(runs))


@jitable
def _follow(timer: Timer, idle: np.ndarray, opened: int) -> float:
    """Sets the spans, and returns all the idle time."""
    waiting = 0.0
    for at in range(len(idle)):
        timer.spans[at] = timer.packed[at]
    for place in timer.opened[:opened]:
        waiting += idle[place]
        for at in range(len(idle)):
            timer.spans[at] += idle[place] * timer.columns[place, at]
    return waiting


@jitable
def _open(timer: Timer, runs: np.ndarray, place: int, opened: int) -> int:
    for at in range(len(runs)):
        timer.one[at] = at == place
    spans_of(timer.closure, runs, timer.one, timer.columns[place])
    timer.gram[place, place] = _holding(timer, runs, timer.columns[place])
    timer.gram[-1, place] = dot(timer.one, timer.packed, len(runs))
    for earlier in timer.opened[:opened]:
        timer.gram[place, earlier] = dot(timer.one, timer.columns[earlier], len(runs))
    timer.opened[opened] = place
    return opened + 1


@jitable
def _settle(timer: Timer, idle: np.ndarray, opened: int, factored: int, packed_cost: float, setups: float) -> int:
    """Go towards the best open idle times, shutting each that reaches zero. Returns how many stay open."""
    aims = timer.one
    while opened:
        _factorise(timer, factored, opened)
        _aim(timer, opened, packed_cost, setups)
        step, blocking = 1.0, -1
        for row in range(opened):
            now = idle[timer.opened[row]]
            if aims[row] < 0 and now <= step * (now - aims[row]):
                step, blocking = now / (now - aims[row]), row
        kept, factored = 0, opened
        for row in range(opened):
            place = timer.opened[row]
            idle[place] = 0.0 if row == blocking else max(0.0, (1 - step) * idle[place] + step * aims[row])
            if idle[place] > 0 or aims[row] > 0:
                timer.opened[kept] = place
                kept += 1
            else:
                factored = min(factored, row)
        if kept == opened:
            break
        opened = kept
    return opened


@jitable
def _factorise(timer: Timer, first: int, opened: int) -> None:
    """The rows from `first` on. The diagonal holds reciprocals, and zero for a dependent row."""
    factor = timer.factor
    for row in range(first, opened):
        place = timer.opened[row]
        for k in range(row):
            factor[row, k] = (timer.gram[place, timer.opened[k]] - dot(factor[row], factor[k], k)) * factor[k, k]
        pivot = timer.gram[place, place] - dot(factor[row], factor[row], row)
        factor[row, row] = 1 / math.sqrt(pivot) if pivot > DEPENDENT * timer.gram[place, place] else 0.0


@jitable
def _aim(timer: Timer, opened: int, packed_cost: float, setups: float) -> None:
    """Leaves in `one` the best open idle times, of any sign. They are linear in their cost, a quadratic's root."""
    factor, fixed, rate = timer.factor, timer.one, timer.other
    for row in range(opened):
        fixed[row] = (-timer.gram[-1, timer.opened[row]] - dot(factor[row], fixed, row)) * factor[row, row]
        rate[row] = (0.5 / timer.spare - dot(factor[row], rate, row)) * factor[row, row]
    rest = max(0.0, packed_cost - dot(fixed, fixed, opened))
    cycle, growth = setups / timer.spare + 2 * dot(fixed, rate, opened), dot(rate, rate, opened)
    root = math.sqrt(cycle * cycle + 4 * growth * rest)
    cost = 2 * rest / (cycle + root) if cycle > 0 else (root - cycle) / (2 * growth)
    for row in range(opened):
        fixed[row] += cost * rate[row]
    for row in range(opened - 1, -1, -1):
        fixed[row] *= factor[row, row]
        for k in range(row):
            fixed[k] -= factor[row, k] * fixed[row]
