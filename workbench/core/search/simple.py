"""The quick way in: a problem from a start, a neighbour and a cost, on any type of solution."""

import copy
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from workbench.core.model.problem import Problem, Solution
from workbench.core.model.result import plain
from workbench.core.search.operations import Search

_ATOMS = (int, float, complex, str, bytes, np.number, np.bool_, type(None))
_shallow = operator.methodcaller("copy")


class SimpleProblem(Problem):
    """Define `start`, `neighbour` and `cost`. A result's solution is `{"value": x}`."""

    def start(self, rng: np.random.Generator) -> Any:
        raise NotImplementedError(f"{type(self).__name__} must define start(rng)")

    def neighbour(self, x: Any, rng: np.random.Generator) -> Any:
        """A random solution near `x`. It is given a copy, which it may change."""
        raise NotImplementedError(f"{type(self).__name__} must define neighbour(x, rng)")

    def cost(self, x: Any) -> float:
        """To be minimised; infinite if `x` is infeasible."""
        raise NotImplementedError(f"{type(self).__name__} must define cost(x)")

    def crossover(self, x: Any, y: Any, rng: np.random.Generator) -> Any:
        """A child of two solutions. Only the genetic algorithm needs it."""
        raise NotImplementedError

    def objective(self, solution: Solution) -> float:
        return float(self.cost(solution["value"]))

    def feasible(self, solution: Solution) -> bool:
        return self.objective(solution) < math.inf

    def plan(self, solution: Solution) -> list[dict[str, Any]]:
        return [{"value": str(plain(solution["value"]))}]

    def search(self, settings: Any, slots: int, rng: np.random.Generator) -> Search:
        breeds = type(self).crossover is not SimpleProblem.crossover
        return (BreedingSearch if breeds else SimpleSearch)(self, self.start(rng))


class SimpleSearch(Search):
    """A move is the neighbour itself, with room for its cost. Solutions are never changed once made."""

    def __init__(self, problem: SimpleProblem, start: Any) -> None:
        self.problem, self.copy = problem, _copier(start)
        self.neighbour_of, self.cost_of = problem.neighbour, problem.cost
        self.saved: dict[int, tuple[Any, float]] = {}
        self.decisions = max(1, len(start)) if hasattr(start, "__len__") else 1
        self.go_to(start)

    def priced(self, x: Any) -> float:
        cost = float(self.cost_of(x))
        if cost != cost:
            raise _not_a_number(x)
        return cost

    def go_to(self, x: Any) -> None:
        self.x, self.value = x, self.priced(x)

    def size(self) -> int:
        return self.decisions

    def cost(self) -> float:
        return self.value

    def propose(self, rng: np.random.Generator) -> list[Any]:
        x = self.copy(self.x)
        returned = self.neighbour_of(x, rng)
        return [x if returned is None else returned, None]

    def delta(self, move: list[Any], limit: float) -> float:
        """Among infeasible solutions every move is level, so that a search can walk out of them."""
        cost = move[1] = float(self.cost_of(move[0]))
        if cost != cost:
            raise _not_a_number(move[0])
        return cost - self.value if cost != self.value else 0.0

    def apply(self, move: list[Any]) -> None:
        self.x, self.value = move[0], self.priced(move[0]) if move[1] is None else move[1]

    def shuffle(self, rng: np.random.Generator) -> None:
        """A walk of random length from a new start. Only its end is priced."""
        self.x = self.problem.start(rng)
        for _ in range(rng.integers(max(20, 2 * self.decisions))):
            self.x = self.propose(rng)[0]
        self.go_to(self.x)

    def save(self, slot: int) -> None:
        self.saved[slot] = self.x, self.value

    def restore(self, slot: int) -> None:
        self.x, self.value = self.saved[slot]

    def effort(self) -> int:
        return min(super().effort(), 200_000)

    def solution(self) -> Solution:
        return {"value": self.x}


class BreedingSearch(SimpleSearch):
    def recombine(self, first: int, second: int, rng: np.random.Generator) -> None:
        self.go_to(self.problem.crossover(self.copy(self.saved[first][0]), self.copy(self.saved[second][0]), rng))


def _not_a_number(x: Any) -> ArithmeticError:
    return ArithmeticError(f"the cost of {x!r} is NaN; for an infeasible solution return infinity")


def _copier(example: Any) -> Callable[[Any], Any]:
    """A shallow copy is much quicker, and is enough for a container of numbers or text."""
    if isinstance(example, np.ndarray):
        flat = example.dtype != object
    elif type(example) in (list, tuple, dict):
        parts = example.values() if isinstance(example, dict) else example
        flat = bool(example) and all(isinstance(part, _ATOMS) for part in parts)
    else:
        flat = isinstance(example, (set, frozenset, *_ATOMS))
    if not flat:
        return copy.deepcopy
    return _shallow if isinstance(example, list | dict | set | np.ndarray) else copy.copy
