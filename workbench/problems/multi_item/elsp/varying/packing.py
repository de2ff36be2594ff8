"""Sequences after Dobson (1987): frequencies that are powers of two, packed into bins of even height."""

import numpy as np

from workbench.problems.multi_item.elsp.data import ElspData
from workbench.problems.multi_item.elsp.machine import Machine

MOST_RUNS = 600


def dobson_sequence(problem: ElspData) -> np.ndarray:
    return packed(problem.machine, bound_powers(problem))


def bound_powers(problem: ElspData) -> np.ndarray:
    """The frequencies of the lower bound, each as its nearest power of two."""
    cycles = problem.bound.cycles
    with np.errstate(divide="ignore"):
        powers = np.minimum(np.rint(np.log2(cycles.max() / cycles)), int(np.log2(problem.max_multiple))).astype(int)
    while (2**powers).sum() > MOST_RUNS:
        powers = np.maximum(0, powers - 1)
    return powers


def packed(machine: Machine, powers: np.ndarray) -> np.ndarray:
    """The most frequent item first, and of those the longest run: each where its fullest bin is least full."""
    frequencies = 2**powers
    economic = np.sqrt(2 * (machine.setup_cost @ frequencies) / (machine.holding / frequencies).sum())
    cycle = max(economic, machine.setup_time @ frequencies / (1 - machine.load.sum()))
    heights = machine.setup_time + machine.load * cycle / frequencies
    bins: list[list[int]] = [[] for _ in range(frequencies.max())]
    filled = np.zeros(len(bins))
    for item in np.lexsort((-heights, -frequencies)):
        stride = len(bins) // frequencies[item]
        first = filled.reshape(-1, stride).max(axis=0).argmin()
        filled[first::stride] += heights[item]
        for own in bins[first::stride]:
            own.append(item)
    return np.concatenate(bins).astype(np.int64)
