"""The search states of simple problems. Each joins a space, which makes solutions, to an evaluation of them."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from workbench.core.errors import InputError, warn
from workbench.core.evaluation.evaluators import Evaluation, one_number
from workbench.core.evaluation.ranking import change_in_rank
from workbench.core.model.problem import Solution
from workbench.core.space.copying import copier_for
from workbench.core.space.operators import Pairs, pairs_of
from workbench.core.space.search import Search

NEIGHBOUR, COST = range(2)
"""A move is a list of the neighbour itself and its cost, which is None until the move is evaluated."""
MOST_EFFORT = 200_000
SHORTEST_WALK = 20  # the bound on the moves of a random restart is at least this
_MISUSES = (TypeError, KeyError, IndexError, AttributeError, ValueError)
"""The errors that a cost raises when it is given something other than a solution."""


class SimpleSearch(Search):
    """The space has the methods `start` and `neighbour`. Solutions are never changed once they are made."""

    def __init__(self, space: Any, evaluation: Evaluation, start: Any) -> None:
        if start is None:
            raise InputError("start(rng) must return a solution, and it returned nothing")
        self.space, self.evaluation = space, evaluation
        self.neighbour_of, self.cost_of = space.neighbour, evaluation.cost
        self.copy = copier_for(start)
        self.saved: dict[int, tuple[Any, float]] = {}
        self.decisions = max(1, len(start)) if hasattr(start, "__len__") else 1
        self.x = start
        self.go_to(start, "start")

    def evaluated(self, x: Any, *makers: str) -> float:
        """The cost of `x`, which these methods of the space have made."""
        try:
            cost = one_number(self.cost_of(x))
        except _MISUSES as error:
            return self._cost_of_misfit(x, makers, error)
        if cost != cost:
            raise not_a_number(x)
        return cost

    def go_to(self, x: Any, *makers: str) -> None:
        self.value = self.evaluated(x, *makers)
        self.x = x

    def violation(self) -> float:
        return self.evaluation.violation(self.x) if self.evaluation.violation else 0.0

    def in_phase(self, is_phase_one: bool) -> "SimpleSearch":
        """Return the state for one phase of the search. In phase one the cost is the violation."""
        self.cost_of = self.evaluation.violation if is_phase_one and self.evaluation.violation else self.evaluation.cost
        self.go_to(self.x)
        return self

    def size(self) -> int:
        return self.decisions

    def cost(self) -> float:
        return self.value

    def propose(self, rng: np.random.Generator) -> list[Any]:
        x = self.copy(self.x)
        returned = self.neighbour_of(x, rng)
        return [x if returned is None else returned, None]

    def methods_behind(self, move: list[Any]) -> tuple[str, ...]:
        return ("neighbour",)

    def delta(self, move: list[Any], limit: float) -> float:
        try:  # this is `evaluated`, written out for speed
            cost = float(self.cost_of(move[NEIGHBOUR]))
        except _MISUSES:
            cost = math.nan
        if cost != cost:
            cost = self.evaluated(move[NEIGHBOUR], *self.methods_behind(move))
        move[COST] = cost
        if cost != self.value:
            return cost - self.value
        if cost == math.inf and (violation_of := self.evaluation.violation):
            return max(0.0, change_in_rank(violation_of(self.x), violation_of(move[NEIGHBOUR]), 0.0))
        return 0.0

    def apply(self, move: list[Any]) -> None:
        if move[COST] is None:
            self.go_to(move[NEIGHBOUR], *self.methods_behind(move))
        else:
            self.x, self.value = move[NEIGHBOUR], move[COST]

    def shuffle(self, rng: np.random.Generator) -> None:
        """Take a walk of random length from a new start. Only its end is evaluated."""
        self.x = self.space.start(rng)
        for _ in range(rng.integers(max(SHORTEST_WALK, 2 * self.decisions))):
            self.x = self.propose(rng)[NEIGHBOUR]
        self.go_to(self.x)

    def save(self, slot: int) -> None:
        self.saved[slot] = self.x, self.value

    def restore(self, slot: int) -> None:
        self.x, self.value = self.saved[slot]

    def effort(self) -> int:
        return min(super().effort(), MOST_EFFORT)

    def solution(self) -> Solution:
        return {"value": self.x}

    def start_from(self, solution: Solution) -> None:
        """A solution that was stored comes back as a list, whatever it was."""
        x = solution["value"]
        if isinstance(x, list) and isinstance(self.x, np.ndarray | tuple | set | frozenset):
            x = np.array(x) if isinstance(self.x, np.ndarray) else type(self.x)(x)
        self.copy = copier_for(x)
        self.go_to(x)

    def _shares_of_moves(self, evaluations: int) -> dict[str, int]:
        return {"neighbour": 1}

    def __deepcopy__(self, memo: Any) -> "SimpleSearch":
        """No solution is ever changed, so a copy may share them."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), saved=dict(self.saved))
        return twin

    def _cost_of_misfit(self, x: Any, makers: tuple[str, ...], error: Exception) -> float:
        """The cost has failed on `x`. If that does not look like a solution, the fault is that of its makers."""
        if isinstance(error, InputError) or not makers or _has_the_form_of(x, self.x):
            raise error
        fault = f"must return one whole solution, like {self.x!r:.60}, and it returned {x!r:.60}"
        pairs = pairs_of(type(self.space))
        if len(makers) == 1 or pairs is None or len(pairs.destroys) == 1 or len(pairs.repairs) == 1:
            raise InputError(f"{makers[-1]} {fault}") from error
        warn(
            f"{makers[1]} does not complete what {makers[0]} leaves, so such a try counts as infeasible. Say which "
            'destroy method a repair method suits, as in @wb.repair(after="name")'
        )
        return math.inf


class BreedingSearch(SimpleSearch):
    """It is for a space with the method `crossover`."""

    def recombine(self, first: int, second: int, rng: np.random.Generator) -> None:
        mother, father = self.copy(self.saved[first][0]), self.copy(self.saved[second][0])
        child = self.space.crossover(mother, father, rng)
        are_twins = type(child) is tuple and type(mother) is not tuple and list(map(type, child)) == [type(mother)] * 2
        if child is None or are_twins:
            raise InputError(f"crossover(x, y, rng) must return one child, and it returned {child!r:.80}")
        self.go_to(child, "crossover")


class RebuildingSearch(SimpleSearch):
    """It is for a space with destroy and repair methods."""

    @functools.cached_property
    def pairs(self) -> Pairs:
        return pairs_of(self.space.__class__)  # type: ignore[return-value]

    def destroy_and_repair(self, first: int, second: int, rng: np.random.Generator, allowed: int) -> int:
        names = self.pairs.destroys[first], self.pairs.repairs[second]
        self.go_to(in_turn(self.space, *names)(self.copy(self.x), rng), *names)
        return 1


def in_turn(space: Any, *names: str) -> Callable[..., Any]:
    """These methods of the space as one. Each may change its argument and return nothing."""
    methods = [getattr(space, name) for name in names]

    def all_of_them(x: Any, rng: np.random.Generator) -> Any:
        for method in methods:
            if (returned := method(x, rng)) is not None:
                x = returned
        return x

    return all_of_them if len(methods) > 1 else methods[0]


def not_a_number(x: Any) -> ArithmeticError:
    return ArithmeticError(f"the cost of {x!r} is NaN; for an infeasible solution return infinity")


def _has_the_form_of(x: Any, solution: Any) -> bool:
    if isinstance(solution, dict):
        return isinstance(x, dict) and x.keys() >= solution.keys()
    if np.isscalar(solution):
        return np.isscalar(x)
    return type(x) is type(solution)
