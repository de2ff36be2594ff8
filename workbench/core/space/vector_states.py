"""The search states of simple problems that have a box of vectors."""

import functools
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from workbench.core.errors import InputError
from workbench.core.evaluation.evaluators import Evaluation, one_number
from workbench.core.model.capabilities import can
from workbench.core.model.problem import Solution
from workbench.core.space.box import Box, UnitCube
from workbench.core.space.box_moves import BoxMoves
from workbench.core.space.simple_states import BreedingSearch, SimpleSearch, not_a_number


class Boxed(Protocol):
    def box(self) -> Box: ...


class Decoding(Protocol):
    def assign(self, vector: np.ndarray) -> Any:
        """The solution that the vector stands for."""


class VectorSearch(SimpleSearch):
    """It is for a space that has moves of its own, and a box too."""

    def box(self) -> Box:
        return self.space.box()

    def assign(self, vector: np.ndarray) -> None:
        self.go_to(self._decode(vector))

    def current_vector(self) -> Any:
        return None if can(self.space, Decoding) else self.x

    @functools.cached_property
    def _decode(self) -> Callable[[np.ndarray], Any]:
        return decoder(self.space, as_list=isinstance(self.x, list))


class DecodedSearch(BreedingSearch):
    """It is for a space with a box and no moves of its own. Its x is a point of the unit cube."""

    def __init__(self, space: Any, evaluation: Evaluation, rng: np.random.Generator) -> None:
        self._box = space.box()
        self.cube = cube = UnitCube(self._box)
        self.decode = decode = decoder(space, as_list=False)
        cost_of, violation_of = evaluation

        def cost(shares: np.ndarray) -> float:
            x = decode(cube.vectors(shares))
            value = one_number(cost_of(x))
            if value != value:
                raise not_a_number(x)
            return value

        violation = violation_of and (lambda shares: violation_of(decode(cube.vectors(shares))))
        moves = BoxMoves(cube)
        super().__init__(moves, Evaluation(cost, violation), moves.start(rng))

    def shuffle(self, rng: np.random.Generator) -> None:
        self.go_to(self.space.start(rng))

    def box(self) -> Box:
        return self._box

    def assign(self, vector: np.ndarray) -> None:
        self.go_to(self.cube.shares(vector))

    def solution(self) -> Solution:
        return {"value": self.decode(self.cube.vectors(self.x))}

    def _shares_of_moves(self, evaluations: int) -> dict[str, int]:
        return {"step in the box": 1}

    start_from: Any = None  # the problem's `assign` has no inverse


class BoxSearch(DecodedSearch):
    """It is for such a space where a vector is the solution itself."""

    def start_from(self, solution: Solution) -> None:
        self.assign(solution["value"])

    def current_vector(self) -> np.ndarray:
        return self.cube.vectors(self.x)


def decoder(space: Any, as_list: bool) -> Callable[[np.ndarray], Any]:
    """The function that turns a vector of the space's box into a solution."""
    cube = UnitCube(space.box())
    is_whole = cube.integer.all() and np.abs([cube.low, cube.high]).max() < 2.0**63
    kind = int if is_whole else float

    def as_it_is(vector: np.ndarray) -> Any:
        return vector.astype(kind).tolist() if as_list else vector.astype(kind)

    def assigned(vector: np.ndarray) -> Any:
        if (x := space.assign(vector.copy())) is None:
            raise InputError(f"{type(space).__name__}.assign(vector) must return the solution that it stands for")
        return x

    return assigned if can(space, Decoding) else as_it_is
