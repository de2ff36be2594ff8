"""The operations through which a general algorithm meets a problem."""

import inspect
import math
from typing import Any, Protocol

import numpy as np

from workbench.core.errors import InputError
from workbench.core.evaluation.memory import remembered_methods
from workbench.core.jit.compiled import Class, compiled_methods, jitable
from workbench.core.model.problem import Solution
from workbench.core.space.box import Box
from workbench.core.space.operators import names_of, pairs_of, rebuilder
from workbench.core.space.state_constraints import total_violation_of

BEST = 0
"""The slot in which algorithms keep the best solution seen."""


class Sampled(Protocol):
    """A problem whose search sees one sample, while its objective comes from others."""

    def sampled_objective(self, solution: Solution) -> float:
        """What the search state's cost must agree with."""


class Restartable(Protocol):
    """A search state that can take the `initial` of `solve`."""

    def start_from(self, solution: Solution) -> None:
        """Go to this feasible solution, or as near it as the state can. Never compiled."""


class Encodable(Protocol):
    """A search state that can give its solution as a vector, so that methods on vectors can start from it."""

    def current_vector(self) -> Any:
        """A vector from which `assign` makes the current solution again, or None. Never compiled."""


class Rebuilding(Protocol):
    """A search state with destroy and repair operators. It gets this method from their marks."""

    def destroy_and_repair(self, first: int, second: int, rng: np.random.Generator, allowed: int) -> int:
        """Apply the operators of these numbers, and return the evaluations that were made."""


class Leaping(Protocol):
    """A search state whose good solutions lie in basins that single moves do not cross."""

    def leap(self, rng: np.random.Generator) -> int:
        """Go to a good solution in another basin, near or far, and return the evaluations that this is worth.

        The answer must not exceed `size()`. Algorithms leap only while the budget has that many left.
        """


class Tabulating(Protocol):
    """A search state that can keep the deltas of all its listed moves up to date, for tabu search."""

    def update_deltas(self, deltas: np.ndarray, move: Any) -> None:
        """`deltas[i]` was the delta of `neighbour(i)` before the `move` was applied. Make it so again."""

    def attributes(self, move: Any) -> tuple[int, int, int, int]:
        """The numbers of two features that the solution would gain by the move, and of two that it would lose."""

    def attribute_count(self) -> int:
        """The attributes are numbered from 0 to before this. Never compiled."""


class Search:
    """A search state: a current solution, and the moves from it. A move is any value that the state understands.

    Subclass this in plain Python, or give the same methods to a NamedTuple under `compiled_search`. The methods from
    `size` to `solution` are required, and the others are optional.
    """

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        join_marked_methods(cls)

    def size(self) -> int:
        """The number of decisions, which scales the effort. Zero if there is no move at all."""
        raise NotImplementedError

    def cost(self) -> float:
        """The cost of the current solution. It must equal the objective, negated if that is maximised."""
        raise NotImplementedError

    def propose(self, rng: np.random.Generator) -> Any:
        """A random move, drawn from `rng`."""
        raise NotImplementedError

    def delta(self, move: Any, limit: float) -> float:
        """The change in cost that a move would bring. The state must stay as it is.

        Args:
            move: What `propose` or `neighbour` returned. If it leads to an infeasible solution, the answer is infinite.
            limit: The largest change that the algorithm would accept. If the change is sure to be larger, any number
                above the limit will do, which can save work. It is always right to ignore the limit.
        """
        raise NotImplementedError

    def apply(self, move: Any) -> None:
        """Make the `move`. Other moves may have been evaluated since it was."""
        raise NotImplementedError

    def save(self, slot: int) -> None:
        """Remember the current solution and its cost under the number `slot`. Slot 0 holds the best so far."""
        raise NotImplementedError

    def restore(self, slot: int) -> None:
        """Go back to the solution that was saved under the number `slot`."""
        raise NotImplementedError

    def solution(self) -> Solution:
        """The current solution as `Problem.objective` takes it. Never compiled."""
        raise NotImplementedError

    # The rest is optional.

    def effort(self) -> int:
        """The evaluations that a search spends when it is given no budget. Never compiled."""
        return max(20_000, 2_000 * self.size())

    def neighbours(self) -> int:
        """How many moves `neighbour` lists."""
        return max(50, 4 * self.size())

    def neighbour(self, index: int, rng: np.random.Generator) -> Any:
        """The move at the place `index` in the list. A state that cannot list its moves draws one from `rng`."""
        return self.propose(rng)

    def polish(self, limit: float) -> bool:
        """Re-optimise a continuous part if that changes the cost by less than `limit`, and say whether it did."""
        return False

    def shuffle(self, rng: np.random.Generator) -> None:
        """Go to a random solution, drawn from `rng`. By default this is a random walk."""
        for _ in range(self.size()):
            move = self.propose(rng)
            if self.delta(move, math.inf) < math.inf:
                self.apply(move)

    def decision(self, move: Any) -> int:
        """Which of the `size` decisions the `move` changes, for tabu search. It is −1 if there is no telling."""
        return -1

    def recombine(self, first: int, second: int, rng: np.random.Generator) -> None:
        """Go to a child of the solutions in the slots `first` and `second`, drawn from `rng`."""
        raise NotImplementedError

    def box(self) -> Box:
        """The `Box` of the vectors that `assign` takes. Never compiled."""
        raise NotImplementedError

    def assign(self, vector: np.ndarray) -> None:
        """Go to the solution that this `vector` of floats stands for. If that is infeasible, the cost is infinite."""
        raise NotImplementedError


def offers(state: type, operation: str) -> bool:
    """Whether this class of state has its own form of the operation."""
    return getattr(state, operation, None) not in (None, getattr(Search, operation))


def compiled_search(cls: Class) -> Class:
    """A decorator that makes a NamedTuple of arrays, `cls`, into a search state on which algorithms run compiled.

    It has the methods of `Search`. They may change the arrays in place, and must not create any.
    """
    if not hasattr(cls, "_fields"):
        raise TypeError(f"@compiled_search needs a NamedTuple, and {cls.__name__} is not one")
    for name, default in inspect.getmembers(Search, inspect.isfunction):
        if name in cls._fields:
            raise TypeError(f"{cls.__name__} has a field '{name}', which is the name of a search operation")
        if not hasattr(cls, name):
            setattr(cls, name, default)
    join_marked_methods(cls)
    return compiled_methods(cls)


def join_marked_methods(cls: Any) -> None:
    """Give a class of search state the methods that call its marked constraints and operators."""
    for name in names_of(cls, "move")[:1]:
        raise InputError(f"@wb.move on {cls.__name__}.{name} would not hold: a search state makes its moves in propose")
    for name in remembered_methods(cls)[:1]:
        raise InputError(f"@wb.remember on {cls.__name__}.{name} would not hold: it is for the cost of a SimpleProblem")
    cls._total_violation = total_violation_of(cls)
    if pairs := pairs_of(cls):
        cls.destroy_and_repair = rebuilder(cls, pairs)


@jitable
def random_index(rng: np.random.Generator, count: int) -> int:
    """Draw a whole number from 0 to count − 1. In compiled code, `rng.integers` would create an array."""
    return int(rng.random() * count)
