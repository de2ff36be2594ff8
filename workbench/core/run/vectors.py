"""The base of the algorithms that work on vectors, ours and those of other libraries."""

import contextlib
import math
from typing import Any

import numpy as np

from workbench.core.errors import InputError
from workbench.core.evaluation.ranking import rank_as_number
from workbench.core.jit.compiled import jitable
from workbench.core.model.capabilities import can
from workbench.core.model.problem import Problem
from workbench.core.run.algorithm import Outcome, SearchAlgorithm
from workbench.core.run.meter import VECTOR, Meter, charge, share_spent
from workbench.core.run.run import Run
from workbench.core.run.steps import keep_if_best
from workbench.core.space.box import UnitCube
from workbench.core.space.search import Encodable
from workbench.core.space.states import has_constraints
from workbench.core.space.wrapping import innermost

MOST_BY_DEFAULT = 50_000  # evaluations


class _BudgetSpent(BaseException):
    """It ends a library's own loop. No `except Exception` there catches it."""


class CubeCost:
    """The cost of a point of the unit cube, or of each row of an array of points."""

    def __init__(self, state: Any, cube: UnitCube, run: Run) -> None:
        self._state, self._cube, self._run = state, cube, run
        self._kernel = _rank_rows if has_constraints(state) else evaluate_rows
        self.restarts = 0
        self.warm = run.warm

    def __call__(self, points: Any) -> Any:
        points = np.asarray(points, dtype=float)
        if points.shape[-1:] != (self._cube.size,) or points.ndim > 2 or np.isnan(points).any():
            raise InputError(f"the cost takes points of {self._cube.size} numbers from 0 to 1, not {points!r:.80}")
        shares = np.atleast_2d(points).clip(0, 1)
        vectors = np.ascontiguousarray(self._cube.vectors(shares))
        costs = np.full(len(vectors), math.inf)
        self._run.execute(self._kernel, self._state, vectors, costs)
        if self._run.meter.done():
            raise _BudgetSpent
        return costs if points.ndim == 2 else float(costs[0])

    @property
    def share_spent(self) -> float:
        return share_spent(self._run.meter)

    def population(self, size: int, start: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Draw random points. The first is the start, if that is the user's."""
        points = rng.random((size, len(start)))
        if self.warm:
            points[0] = start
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
        vector = state.current_vector() if run.warm and can(innermost(state), Encodable) else None
        run.search.is_warm = vector is not None
        cube = UnitCube(state.box())
        cost = CubeCost(state, cube, run)
        [starts] = run.rng.spawn(1)
        with contextlib.suppress(_BudgetSpent):
            while cube.movable and not run.meter.done():
                before = run.evaluations
                start = cube.shares(vector) if cost.warm else starts.random(cube.size)
                self.minimise(cost, start, run.rng)
                if run.evaluations <= before:  # another call would evaluate nothing either
                    break
                cost.restarts += 1
                cost.warm = False
        return self.conclude(state)


def evaluate_rows(state: Any, meter: Meter, rng: np.random.Generator, vectors: np.ndarray, costs: np.ndarray) -> None:
    """Write the cost of each vector to `costs`, for as long as the budget lasts."""
    for row in range(len(vectors)):
        if meter.done():
            break
        costs[row] = _evaluate(state, meter, vectors[row])


def _rank_rows(state: Any, meter: Meter, rng: np.random.Generator, vectors: np.ndarray, costs: np.ndarray) -> None:
    """Do the same for a state with constraints, whose infeasible solutions differ by their violation."""
    for row in range(len(vectors)):
        if meter.done():
            break
        cost = _evaluate(state, meter, vectors[row])
        costs[row] = cost if cost < math.inf else rank_as_number(state.violation(), cost)


@jitable
def _evaluate(state: Any, meter: Meter, vector: np.ndarray) -> float:
    state.assign(vector)
    charge(meter, VECTOR, 1)
    keep_if_best(state, meter)
    return state.cost()
