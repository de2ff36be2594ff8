"""Sequences that are edited in place, one in each row."""

from typing import NamedTuple

import numpy as np

from workbench.core.jit.compiled import jitable


class Draft(NamedTuple):
    lengths: np.ndarray
    costs: np.ndarray
    runs: np.ndarray  # their items
    idle: np.ndarray  # after each run; in an edited row, where the timing starts from
    shares: np.ndarray  # of the cycle, at the middle of each run
    spans: np.ndarray


def draft_for(rows: int, room: int) -> Draft:
    runs = np.zeros((rows, room), dtype=np.int64)
    return Draft(np.zeros(rows, dtype=np.int64), np.zeros(rows), runs, *np.zeros((3, rows, room)))


@jitable
def clear(drafts: Draft, row: int) -> None:
    drafts.lengths[row] = 0


@jitable
def copy(drafts: Draft, source: int, target: int) -> None:
    drafts.lengths[target], drafts.costs[target] = drafts.lengths[source], drafts.costs[source]
    for at in range(drafts.lengths[source]):
        drafts.runs[target, at], drafts.idle[target, at] = drafts.runs[source, at], drafts.idle[source, at]
        drafts.shares[target, at], drafts.spans[target, at] = drafts.shares[source, at], drafts.spans[source, at]


@jitable
def swap(drafts: Draft, row: int, one: int, other: int) -> None:
    drafts.runs[row, one], drafts.runs[row, other] = drafts.runs[row, other], drafts.runs[row, one]


@jitable
def remove(drafts: Draft, row: int, at: int) -> None:
    """Its idle time stays in place."""
    drafts.idle[row, at - 1 if at else drafts.lengths[row] - 1] += drafts.idle[row, at]
    drafts.lengths[row] -= 1
    for later in range(at, drafts.lengths[row]):
        _carry(drafts, row, later + 1, later)


@jitable
def insert(drafts: Draft, row: int, at: int, item: int) -> None:
    for later in range(drafts.lengths[row], at, -1):
        _carry(drafts, row, later - 1, later)
    drafts.runs[row, at], drafts.idle[row, at] = item, 0.0
    drafts.lengths[row] += 1


@jitable
def place(drafts: Draft, row: int, item: int, share: float) -> None:
    """Insert a run at this share of the cycle."""
    at = drafts.lengths[row]
    while at and drafts.shares[row, at - 1] > share:
        at -= 1
    insert(drafts, row, at, item)
    drafts.shares[row, at] = share


@jitable
def spread(drafts: Draft, row: int, item: int, frequency: int, phase: float) -> None:
    """Insert so many runs, evenly spaced."""
    for run in range(frequency):
        place(drafts, row, item, (run + phase) / frequency)


@jitable
def _carry(drafts: Draft, row: int, source: int, target: int) -> None:
    drafts.runs[row, target], drafts.idle[row, target] = drafts.runs[row, source], drafts.idle[row, source]
    drafts.shares[row, target] = drafts.shares[row, source]
