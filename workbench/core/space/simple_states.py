"""The search states of simple problems."""

import copy
import functools
import math
import operator
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from workbench.core.errors import InputError
from workbench.core.evaluation.memory import Memory, memory
from workbench.core.model.capabilities import can
from workbench.core.model.constraints import constraints_of, total_violation
from workbench.core.model.problem import Problem, Solution, sign_of
from workbench.core.space.box import Box, UnitCube
from workbench.core.space.box_moves import BoxMoves
from workbench.core.space.operators import operators
from workbench.core.space.search import Search

_ATOMS = (int, float, complex, str, bytes, np.number, np.bool_, type(None))
_PLAIN = frozenset({int, float, bool, str, np.int64, np.float64})
_shallow = operator.methodcaller("copy")


class Boxed(Protocol):
    def box(self) -> Box: ...


class Decoding(Protocol):
    def assign(self, vector: np.ndarray) -> Any:
        """The solution that the vector stands for."""


class SimpleSearch(Search):
    """A move is the neighbour itself, with room for its cost. Solutions are never changed once made."""

    def __init__(self, problem: Any, start: Any) -> None:
        self.problem, self.copy = problem, _copier(start)
        self.neighbour_of, self.cost_of = problem.neighbour, _minimised(problem)
        self.violation_of = problem.violation_of if isinstance(problem, BoxMoves) else _violation(problem)
        self.saved: dict[int, tuple[Any, float]] = {}
        self.decisions = max(1, len(start)) if hasattr(start, "__len__") else 1
        self.go_to(start)

    def evaluated(self, x: Any) -> float:
        cost = one_number(self.cost_of(x))
        if cost != cost:
            raise _not_a_number(x)
        return cost

    def go_to(self, x: Any) -> None:
        self.x, self.value = x, self.evaluated(x)

    def size(self) -> int:
        return self.decisions

    def cost(self) -> float:
        return self.value

    def propose(self, rng: np.random.Generator) -> list[Any]:
        x = self.copy(self.x)
        returned = self.neighbour_of(x, rng)
        return [x if returned is None else returned, None]

    def delta(self, move: list[Any], limit: float) -> float:
        """Among infeasible solutions every move is level unless it adds violation, so a search can walk out of them."""
        cost = move[1] = float(self.cost_of(move[0]))
        if cost != cost:
            raise _not_a_number(move[0])
        if cost != self.value:
            return cost - self.value
        is_worse = cost == math.inf and self.violation_of and self.violation_of(move[0]) > self.violation_of(self.x)
        return math.inf if is_worse else 0.0

    def apply(self, move: list[Any]) -> None:
        self.x, self.value = move[0], self.evaluated(move[0]) if move[1] is None else move[1]

    def shuffle(self, rng: np.random.Generator) -> None:
        """A walk of random length from a new start. Only its end is evaluated."""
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

    def start_from(self, solution: Solution) -> None:
        """A solution that was stored comes back as a list, whatever it was."""
        x = solution["value"]
        if isinstance(x, list) and isinstance(self.x, np.ndarray | tuple | set | frozenset):
            x = np.array(x) if isinstance(self.x, np.ndarray) else type(self.x)(x)
        self.copy = _copier(x)
        self.go_to(x)


class BreedingSearch(SimpleSearch):
    def recombine(self, first: int, second: int, rng: np.random.Generator) -> None:
        self.go_to(self.problem.crossover(self.copy(self.saved[first][0]), self.copy(self.saved[second][0]), rng))


class RebuildingSearch(SimpleSearch):
    """For a problem with destroy and repair methods."""

    @functools.cached_property
    def _pairs(self) -> list[list[Callable[..., Any]]]:
        destroys, repairs = (operators(type(self.problem), kind) for kind in ("destroy", "repair"))
        return [[in_turn(self.problem, first, second) for second in repairs] for first in destroys]

    def destroy_and_repair(self, first: int, second: int, rng: np.random.Generator, allowed: int) -> int:
        self.go_to(self._pairs[first][second](self.copy(self.x), rng))
        return 1


def in_turn(problem: Any, *names: str) -> Callable[..., Any]:
    """These methods as one. Each may change its argument and return nothing."""
    methods = [getattr(problem, name) for name in names]

    def all_of_them(x: Any, rng: np.random.Generator) -> Any:
        for method in methods:
            x = x if (returned := method(x, rng)) is None else returned
        return x

    return all_of_them if len(methods) > 1 else methods[0]


class VectorSearch(SimpleSearch):
    def box(self) -> Box:
        return self.problem.box()

    def assign(self, vector: np.ndarray) -> None:
        self.go_to(self._decode(vector))

    def current_vector(self) -> Any:
        return None if can(self.problem, Decoding) else self.x

    @functools.cached_property
    def _decode(self) -> Callable[[np.ndarray], Any]:
        return decoder(self.problem, isinstance(self.x, list))


class DecodedSearch(BreedingSearch):
    """For a problem with a box and no moves of its own. Its x is a point of the unit cube."""

    def __init__(self, problem: Any, rng: np.random.Generator) -> None:
        self._box, decode = problem.box(), decoder(problem, False)
        self.cube, self.decode, cost = UnitCube(self._box), decode, _minimised(problem)

        def cost_of(vector: np.ndarray) -> float:
            if (value := one_number(cost(x := decode(vector)))) != value:
                raise _not_a_number(x)
            return value

        moves, violation = BoxMoves(self.cube, cost_of), _violation(problem)
        moves.violation_of = violation and (lambda shares: violation(decode(self.cube.vectors(shares))))
        super().__init__(moves, moves.start(rng))

    def shuffle(self, rng: np.random.Generator) -> None:
        self.go_to(self.problem.start(rng))

    def box(self) -> Box:
        return self._box

    def assign(self, vector: np.ndarray) -> None:
        self.go_to(self.cube.shares(vector))

    def solution(self) -> Solution:
        return {"value": self.decode(self.cube.vectors(self.x))}

    start_from: Any = None  # `assign` has no inverse


class BoxSearch(DecodedSearch):
    """Where a vector is the solution itself."""

    def start_from(self, solution: Solution) -> None:
        self.assign(solution["value"])

    def current_vector(self) -> np.ndarray:
        return self.cube.vectors(self.x)


def _minimised(problem: Any) -> Callable[[Any], float]:
    """Where the problem is maximised, infinity of either sign means infeasible."""
    value_of, known = problem.cost, memory.get()
    if known and known.problem is problem:
        value_of = functools.partial(_refunded, known, value_of)
    if isinstance(problem, Problem) and sign_of(problem) < 0:
        value_of = functools.partial(_negated, value_of)
    if violation := _violation(problem):
        return lambda x: math.inf if violation(x) else value_of(x)
    return value_of


def _negated(value_of: Callable[[Any], float], x: Any) -> float:
    return math.inf if (value := one_number(value_of(x))) == math.inf else 0.0 - value


def _violation(problem: Any) -> Callable[[Any], float] | None:
    return functools.partial(total_violation, problem) if constraints_of(problem.__class__) else None


def _refunded(known: Memory, cost: Callable[[Any], float], x: Any) -> float:
    value = cost(x)
    known.refund()
    return value


def decoder(problem: Any, as_list: bool) -> Callable[[np.ndarray], Any]:
    cube = UnitCube(problem.box())
    kind = int if cube.integer.all() and np.abs([cube.low, cube.high]).max() < 2.0**63 else float

    def decode(vector: np.ndarray) -> Any:
        if not decodes:
            return vector.astype(kind).tolist() if as_list else vector.astype(kind)
        if (x := problem.assign(vector.copy())) is None:
            raise InputError(f"{type(problem).__name__}.assign(vector) must return the solution that it stands for")
        return x

    decodes = can(problem, Decoding)
    return decode


def one_number(cost: Any) -> float:
    try:
        return float(cost)
    except TypeError:
        advice = "; for several objectives, subclass wb.ParetoProblem and define costs(x)" * (np.size(cost) > 1)
        raise InputError(f"cost(x) must return one number, not {cost!r:.60}{advice}") from None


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
        return _copy_of_lists if type(example) is list else copy.deepcopy
    return _shallow if isinstance(example, list | dict | set | np.ndarray) else copy.copy


def _copy_of_lists(x: Any) -> Any:
    """A deep copy, which is quick for lists of lists of numbers, such as routes."""
    if type(x) is list and all(type(part) is list and _PLAIN.issuperset(map(type, part)) for part in x):
        return [part.copy() for part in x]
    return copy.deepcopy(x)
