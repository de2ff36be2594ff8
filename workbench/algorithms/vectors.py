"""What the algorithms on the vector form share: restarts, and prices that count like any other evaluation."""

import math
from typing import Any

import numpy as np

from workbench.core.model.problem import Problem
from workbench.core.search.algorithm import Outcome, SearchAlgorithm
from workbench.core.search.box import UnitCube
from workbench.core.search.meter import Meter
from workbench.core.search.operations import keep_if_best
from workbench.core.search.run import Run

MOST_BY_DEFAULT = 50_000  # evaluations


class VectorAlgorithm(SearchAlgorithm):
    needs = ("box", "assign")

    def solve(self, problem: Problem, run: Run) -> Outcome:
        state = self.begin(problem, run)
        run.default_to(min(state.effort(), MOST_BY_DEFAULT))
        cube, attempt = UnitCube(state.box()), 0
        while cube.movable and not run.meter.done():
            self.explore(state, cube, run, attempt)
            attempt += 1
        return self.conclude(state)

    def explore(self, state: Any, cube: UnitCube, run: Run, attempt: int) -> None:
        """From a fresh start, until it has converged or the budget is spent."""
        raise NotImplementedError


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
