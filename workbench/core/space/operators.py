"""A problem's own operators: moves, and ways to destroy and to repair a solution. Also their adaptive weights."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from workbench.core.jit.compiled import Function, jitable
from workbench.core.model.capabilities import marks_of

SEGMENT = 100  # tries between changes of the adaptive weights
REACTION = 0.1
LEAST_SHARE = 0.05  # of the heaviest operator's weight, so that none is given up for good
NEW_BEST, BETTER, WORSE = 33, 9, 1  # the scores of an accepted change
_MARK = "_operator"


def move(method: Function) -> Function:
    """Marks a `method(self, x, rng)` of a `SimpleProblem` as one of its moves. Each is written like `neighbour`."""
    return _marked(method, "move")


def destroy(method: Function) -> Function:
    """Marks a `method` as a way to remove a part of a solution, for large neighbourhood search.

    On a `SimpleProblem` it is `method(self, solution, rng)`. It gets a copy, and returns the partial solution.
    On a compiled search state it is `method(self, rng)`, and changes the state.
    """
    return _marked(method, "destroy")


def repair(method: Function) -> Function:
    """Marks a `method` as a way to complete what any of the destroy methods has left.

    On a `SimpleProblem` it is `method(self, partial, rng)`, and returns a whole solution. On a compiled search state it
    is `method(self, rng, allowed)`. It makes the state whole, and returns its evaluations, from 1 to `allowed`.
    """
    return _marked(method, "repair")


def _marked(method: Function, kind: str) -> Function:
    setattr(method, _MARK, kind)
    return method


def operators(cls: Any, kind: str) -> list[str]:
    """Their names, in the order of their definition."""
    return [name for name, mark in marks_of(cls, _MARK).items() if mark == kind]


def rebuilds(cls: type) -> bool:
    """Whether a problem, or a search state, has both kinds. One kind alone is a mistake."""
    destroys, repairs = operators(cls, "destroy"), operators(cls, "repair")
    if bool(destroys) != bool(repairs):
        raise TypeError(f"{cls.__name__} needs a method marked @wb.destroy and one marked @wb.repair, or neither")
    return bool(destroys)


def rebuilder(cls: type) -> Callable[..., int]:
    """For a search state: a function that applies the destroy and the repair operator of two numbers."""
    destroy_by, repair_by = (
        _by_number([getattr(cls, name) for name in operators(cls, kind)]) for kind in ("destroy", "repair")
    )

    def destroy_and_repair(self: Any, first: int, second: int, rng: np.random.Generator, allowed: int) -> int:
        destroy_by(self, first, (rng,))
        return repair_by(self, second, (rng, allowed))

    return destroy_and_repair


def _by_number(methods: Sequence[Callable[..., Any]]) -> Callable[..., Any]:
    """Compiled code cannot index a list of functions, so the choice is a chain of tests."""
    first = jitable(methods[0])
    if len(methods) == 1:

        def only(state: Any, number: int, arguments: tuple[Any, ...]) -> Any:
            return first(state, *arguments)

        return jitable(only)
    rest = _by_number(methods[1:])

    def either(state: Any, number: int, arguments: tuple[Any, ...]) -> Any:
        return first(state, *arguments) if number == 0 else rest(state, number - 1, arguments)

    return jitable(either)


@jitable
def adapt(merits: Any, tries: Any, scores: Any) -> float:
    """End a segment, as Ropke and Pisinger (2006) do, and return the least merit that an operator is credited with.

    A segment in which nothing was accepted says nothing about which operator is best.
    """
    scored, heaviest = False, 0.0
    for score in scores:
        scored |= score > 0
    for which in range(len(merits)):
        if scored and tries[which]:
            merits[which] += REACTION * (scores[which] / tries[which] - merits[which])
        tries[which] = scores[which] = 0
        heaviest = max(heaviest, merits[which])
    return LEAST_SHARE * heaviest
