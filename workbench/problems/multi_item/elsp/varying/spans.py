"""How long each lot of a cyclic sequence must last, given the gaps between the runs.

Run j starts as its item's stock runs out, and its span u_j is the time until that item's next run. It takes ρ u_j, and
the gap z_j follows: idle time, and the next setup. Going backwards through one cycle turns the n times until each
item's next run, d, into M d + b. The schedule repeats where d = (I − M)⁻¹ b, so the m equations need one inverse of
size n. M is not negative and its spectral radius is below 1, so no pivoting is needed.
"""

from typing import NamedTuple

import numpy as np

from workbench.core.jit.compiled import jitable, vectorised


class Closure(NamedTuple):
    load: np.ndarray  # ρ
    stretch: np.ndarray  # 1/(1 − ρ)
    inverse: np.ndarray  # of I − M
    # Room to work in
    one: np.ndarray
    other: np.ndarray


def closure_for(load: np.ndarray) -> Closure:
    return Closure(load, 1 / (1 - load), np.zeros((len(load), len(load))), np.zeros(len(load)), np.zeros(len(load)))


@jitable
def close(closure: Closure, runs: np.ndarray) -> None:
    """Prepare for this sequence. The clock and each item's last mark on it are followed as linear forms in d."""
    marks, clock, count = closure.inverse, closure.one, len(closure.load)
    for item in range(count):
        clock[item] = 0.0
        for k in range(count):
            marks[item, k] = -1.0 if k == item else 0.0
    for at in range(len(runs) - 1, -1, -1):
        item = runs[at]
        share = closure.load[item] * closure.stretch[item]
        for k in range(count):
            clock[k] += share * (clock[k] - marks[item, k])
            marks[item, k] = clock[k]
    for item in range(count):
        for k in range(count):
            marks[item, k] += (k == item) - clock[k]
    _invert(marks, closure.one)


@jitable
def _invert(matrix: np.ndarray, row: np.ndarray) -> None:
    """In place, by Gauss and Jordan."""
    for pivot in range(len(matrix)):
        scale, matrix[pivot, pivot] = 1 / matrix[pivot, pivot], 1.0
        for k in range(len(row)):
            row[k] = scale * matrix[pivot, k]
        for other in range(len(matrix)):
            factor, matrix[other, pivot] = matrix[other, pivot], 0.0
            for k in range(len(row)):
                matrix[other, k] -= factor * row[k]
        for k in range(len(row)):
            matrix[pivot, k] = row[k]


@jitable
def spans_of(closure: Closure, runs: np.ndarray, gaps: np.ndarray, spans: np.ndarray) -> None:
    """The first lap finds b, and the second starts from the d that repeats."""
    marks, ahead = closure.one, closure.other
    for lap in range(2):
        for item in range(len(marks)):
            marks[item] = -dot(closure.inverse[item], ahead, len(ahead)) if lap else 0.0
        clock = 0.0
        for at in range(len(runs) - 1, -1, -1):
            item = runs[at]
            clock += gaps[at]
            spans[at] = (clock - marks[item]) * closure.stretch[item]
            clock += closure.load[item] * spans[at]
            marks[item] = clock
        for item in range(len(marks)):
            ahead[item] = clock - marks[item]


@jitable
def slopes_of(closure: Closure, runs: np.ndarray, prices: np.ndarray, slopes: np.ndarray) -> None:
    """How Σ price_j u_j grows with each gap: the transpose of `spans_of`."""
    owed, carried = closure.one, closure.other
    for lap in range(2):
        total = 0.0
        for item in range(len(owed)):
            owed[item] = 0.0
            for k in range(len(owed) if lap else 0):
                owed[item] += closure.inverse[k, item] * carried[k]
            total += owed[item]
        for at in range(len(runs)):
            item = runs[at]
            total -= owed[item]
            owed[item] = (prices[at] + closure.load[item] * total) * closure.stretch[item]
            total += owed[item]
            slopes[at] = total
        for item in range(len(owed)):
            carried[item] = owed[item]


@vectorised
def dot(first: np.ndarray, second: np.ndarray, count: int) -> float:
    total = 0.0
    for at in range(count):
        total += first[at] * second[at]
    return total
