"""What a wrapper of an outside library needs: the cost of vectors, counted like any other evaluation."""

import math
from typing import Any

import numpy as np

from workbench.core.search.meter import Meter
from workbench.core.search.operations import keep_if_best
from workbench.core.search.run import Run


def price(run: Run, state: Any, vectors: np.ndarray) -> np.ndarray:
    """The cost of each row. Once the budget is spent the rest are not looked at, and cost infinity."""
    costs = np.full(len(vectors), math.inf)
    run.execute(_price_rows, state, np.ascontiguousarray(vectors, dtype=float), costs)
    return costs


def _price_rows(state: Any, meter: Meter, rng: np.random.Generator, vectors: np.ndarray, costs: np.ndarray) -> None:
    for row in range(len(vectors)):
        if meter.done():
            break
        state.assign(vectors[row])
        meter.spend()
        costs[row] = state.cost()
        keep_if_best(state, meter)
