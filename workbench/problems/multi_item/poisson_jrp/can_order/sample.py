"""The cost of a can-order policy on one fixed sample, which is what a search sees.

Demand has no memory, so it may start afresh at each order. Between the k-th order and the next, an item's demands are
always the same stretch of one long Poisson stream. Two policies thus stay in step, and their difference is far less
noisy than either cost. The sizes of the orders depend only on S − s and S − c, so each S is found afterwards.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.core.jit.compiled import by_reference, compiled, jitable, vectorised
from workbench.problems.multi_item.poisson_jrp.can_order.shelves import Shelves

SEED = 19740101
DRAWS = 60_000  # orders × items
FEWEST_ORDERS, MOST_ORDERS = 1500, 10_000
STREAM = 2**16
CELLS = 2  # for each unit of the stream's time
CAUTION = 1e-3
"""A slight charge on depth. A reorder point that the sample never reaches would otherwise drift down without end."""
DEPTH, JOIN, TOP = range(3)
"""The rows of a policy: S − s, S − c, and the column of S in the table of g."""


@by_reference
class Sample(NamedTuple):
    stream: np.ndarray  # the times of demands at the rate 1
    cells: np.ndarray  # the last demand before each cell of time
    starts: np.ndarray  # for each order and item, its place in the stream
    # Room to work in
    deficits: np.ndarray
    sizes: np.ndarray


def sample_for(shelves: Shelves) -> Sample:
    rng, count, most = np.random.default_rng(SEED), len(shelves.places), int(shelves.most.max(initial=0))
    gaps = rng.standard_exponential(STREAM)
    stream = np.append(0, np.resize(gaps / gaps.mean(), STREAM + most + 2).cumsum())
    cells = (np.searchsorted(stream, np.arange(CELLS * stream[-1]) / CELLS, side="right") - 1).astype(np.uint32)
    orders = min(max(DRAWS // max(1, count), FEWEST_ORDERS), MOST_ORDERS)
    starts = rng.integers(STREAM, size=(orders, count), dtype=np.uint32)
    return Sample(stream, cells, starts, np.zeros(count, dtype=np.uint64), np.zeros((count, most + 1)))


@compiled
def sampled_cost(shelves: Shelves, sample: Sample, policy: np.ndarray) -> float:
    """With the best S for each item, which it fills in."""
    cost = shelves.unstocked + (shelves.major * _follow(shelves, sample, policy) if len(shelves.places) else 0.0)
    for item in range(len(shelves.places)):
        met, total = sample.sizes[item, 1 : policy[DEPTH, item] + 1], 0.0
        for size in range(len(met) - 1, -1, -1):  # from orders of each size, to demands at each deficit
            met[size] += met[size + 1] if size + 1 < len(met) else 0.0
            total += met[size]
        if not total:  # so slow an item is ordered as soon as it can be
            for size in range(policy[JOIN, item]):
                met[size], total = 1.0, total + 1
        least = math.inf
        for top in range(shelves.most[item], shelves.most[item] - len(met), -1):
            held = _weighted(met, shelves.costs[item, top:])
            if held < least:
                least, policy[TOP, item] = held, top
        own = (least + shelves.order[item] * shelves.demand[item] * met[0]) / total
        cost += own * (1 + CAUTION * len(met) / shelves.most[item])
    return cost


@jitable
def _follow(shelves: Shelves, sample: Sample, policy: np.ndarray) -> float:
    """Counts the sizes of each item's orders, and returns the orders per time unit."""
    stream, deficits, rates = sample.stream, sample.deficits, shelves.demand
    one, demands, total = np.uint64(1), 0.0, 0.0  # unsigned indices are quicker
    for item in range(len(rates)):
        deficits[item], total = 0, total + rates[item]
        for column in range(policy[DEPTH, item] + 1):
            sample.sizes[item, column] = 0.0
    for order in range(len(sample.starts)):
        time = math.inf
        for item in range(len(rates)):
            start = sample.starts[order, item]
            time = min(
                time, (stream[start + np.uint64(policy[DEPTH, item]) - deficits[item]] - stream[start]) / rates[item]
            )
        for item in range(len(rates)):
            start = sample.starts[order, item]
            until = stream[start] + time * rates[item] + 1e-9  # rounding must not lose the demand that sets it off
            last = np.uint64(sample.cells[np.uint32(int(until * CELLS))])
            last += np.uint64(stream[last + one] <= until)
            while stream[last + one] <= until:
                last += one
            size = min(deficits[item] + last - start, np.uint64(policy[DEPTH, item]))
            demands += size - deficits[item]
            joins = size >= np.uint64(policy[JOIN, item])
            sample.sizes[item, size] += joins
            deficits[item] = size * np.uint64(not joins)
    return len(sample.starts) * total / demands


@vectorised
def _weighted(weights: np.ndarray, values: np.ndarray) -> float:
    total = 0.0
    for at in range(len(weights)):
        total += weights[at] * values[at]
    return total
