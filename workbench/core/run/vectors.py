"""The base of the algorithms that work on vectors, ours and those of other libraries."""

import contextlib
import math
from typing import Any

import numpy as np

from workbench.core.errors import InputError
from workbench.core.model.capabilities import can
from workbench.core.model.problem import Problem
from workbench.core.run.algorithm import Outcome, SearchAlgorithm
from workbench.core.run.meter import Meter, share_spent
from workbench.core.run.run import Run
from workbench.core.space.box import UnitCube
from workbench.core.space.search import Encodable, keep_if_best

MOST_BY_DEFAULT = 50_000  # evaluations
INFEASIBLE = 1e100


class _BudgetSpent(BaseException):
    """No library's `except Exception` catches it."""


class CubeCost:
    """The cost of a point of the unit cube, or of each row of an array of points."""

    def __init__(self, state: Any, cube: UnitCube, run: Run) -> None:
        self._state, self._cube, self._run = state, cube, run
        self.restarts, self.warm = 0, run.warm

    def __call__(self, points: Any) -> Any:
        points = np.asarray(points, dtype=float)
        if points.shape[-1:] != (self._cube.size,) or points.ndim > 2 or np.isnan(points).any():
            raise InputError(f"the cost takes points of {self._cube.size} numbers from 0 to 1, not {points!r:.80}")
        vectors = np.ascontiguousarray(self._cube.vectors(np.atleast_2d(points).clip(0, 1)))
        costs = np.full(len(vectors), math.inf)
        is_led = getattr(self._state, "violation_of", None) is not None
        self._run.execute(_rank_rows if is_led else evaluate_rows, self._state, vectors, costs)
        if self._run.meter.done():
            raise _BudgetSpent
        return costs if points.ndim == 2 else float(costs[0])

    @property
    def share_spent(self) -> float:
        return share_spent(self._run.meter)

    def population(self, size: int, start: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Random points. The first is the start, if that is the user's."""
        points = rng.random((size, len(start)))
        points[0] = start if self.warm else points[0]
        return points


class VectorAlgorithm(SearchAlgorithm):
    """The base class for a method on vectors, or for a wrapper round another library. Define `minimise`.

    The method sees every problem as a cost on the unit cube. The workbench maps a point to the problem's box, rounds
    whole entries, counts evaluations, keeps the best solution and ends the method when the budget is spent.
    """

    needs = ("box", "assign")

    def minimise(self, cost: CubeCost, start: np.ndarray, rng: np.random.Generator) -> None:
        """Search the unit cube. It need not return anything. If it returns with budget to spare, it is called again.

        Args:
            cost: Call it with a point, or with an array that has a point in each row. A point has `len(start)` numbers
                from 0 to 1. `cost.warm` says whether the start is the user's `initial`, `cost.restarts` counts the
                earlier calls, and `cost.share_spent` is the share of the budget that is spent.
            start: The point to start from: the user's `initial` in the first call, and otherwise a random one.
            rng: The generator for all random numbers, and for the seed of a library.
        """
        raise NotImplementedError(f"{type(self).__name__} must define minimise(cost, start, rng)")

    def solve(self, problem: Problem, run: Run) -> Outcome:
        state = self.begin(problem, run)
        run.default_to(min(state.effort(), MOST_BY_DEFAULT))
        vector = state.current_vector() if run.warm and can(state, Encodable) else None
        run.warm = vector is not None
        cube, before = UnitCube(state.box()), -1
        cost, [starts] = CubeCost(state, cube, run), run.rng.spawn(1)
        with contextlib.suppress(_BudgetSpent):
            while cube.movable and not run.meter.done() and before < (before := run.evaluations):
                self.minimise(cost, cube.shares(vector) if cost.warm else starts.random(cube.size), run.rng)
                cost.restarts, cost.warm = cost.restarts + 1, False
        return self.conclude(state)


def evaluate_rows(state: Any, meter: Meter, rng: np.random.Generator, vectors: np.ndarray, costs: np.ndarray) -> None:
    for row in range(len(vectors)):
        if meter.done():
            break
        state.assign(vectors[row])
        meter.spend()
        costs[row] = state.cost()
        keep_if_best(state, meter)


def _rank_rows(state: Any, meter: Meter, rng: np.random.Generator, vectors: np.ndarray, costs: np.ndarray) -> None:
    """Deb's (2000) rules: any feasible point is better than an infeasible one, and those go by their violation."""
    for row in range(len(vectors)):
        evaluate_rows(state, meter, rng, vectors[row : row + 1], costs[row : row + 1])
        if costs[row] == math.inf and (violation := state.violation_of(state.x)):
            costs[row] = INFEASIBLE * (1 + math.log1p(violation))
