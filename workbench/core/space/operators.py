"""A problem's own operators: moves, and ways to destroy and to repair a solution. Each is a method with a name."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from workbench.core.errors import DefinitionError, suggestion
from workbench.core.jit.compiled import jitable
from workbench.core.model.capabilities import Method, marks_of, once_per_class

Kind = Literal["move", "destroy", "repair"]
_MARK = "_operator"


class Operator(NamedTuple):
    kind: Kind
    after: tuple[str, ...] = ()
    """The destroy methods that a repair suits. If none is named, it suits all."""


def move(method: Method) -> Method:
    """Marks a `method` as a move. On a `SimpleProblem` it is `method(self, x, rng)`, and is written like `neighbour`.

    For joint replenishment it takes `(model, items, multiples, choices, rng)`, and for a problem on orders
    `(problem, order, rng)`. It then changes the arrays in place, and is compiled if it can be. Register it for the
    problem, or put it in the problem's class as a static method.
    """
    return _marked(method, Operator("move"))


def destroy(method: Method) -> Method:
    """Marks a `method` as a way to remove a part of a solution, for large neighbourhood search.

    On a `SimpleProblem` it is `method(self, solution, rng)`. It gets a copy, and returns the partial solution.
    On a compiled search state it is `method(self, rng)`, and changes the state.
    """
    return _marked(method, Operator("destroy"))


def repair(method: Any = None, *, after: str | Sequence[str] = ()) -> Any:
    """Marks a `method` as a way to complete what a destroy method has left.

    On a `SimpleProblem` it is `method(self, partial, rng)`, and returns a whole solution. On a compiled search state it
    is `method(self, rng, allowed)`. It makes the state whole, and returns its evaluations, from 1 to `allowed`.

    Args:
        method: The method, when it is written as `@wb.repair` with no arguments.
        after: The name of the destroy method that it suits, or a list of names. By default it suits all of them.
    """
    operator = Operator("repair", (after,) if isinstance(after, str) else tuple(after))
    return functools.partial(_marked, operator=operator) if method is None else _marked(method, operator)


def _marked(method: Method, operator: Operator) -> Method:
    setattr(method, _MARK, operator)
    return method


def kind_of(function: Any) -> Kind | None:
    """The kind of operator that this function is marked as, if it is marked."""
    return getattr(function, _MARK).kind if hasattr(function, _MARK) else None


def operators_of(cls: Any) -> dict[str, Operator]:
    """The operators of a class of problem or of search state, by name and in the order of their definition."""
    return marks_of(cls, _MARK)


def names_of(cls: Any, kind: Kind) -> list[str]:
    return [name for name, operator in operators_of(cls).items() if operator.kind == kind]


class Pairs(NamedTuple):
    """The destroy and repair methods of a class, and which of them go together."""

    destroys: list[str]
    repairs: list[str]
    suits: np.ndarray  # it has a row for each destroy method and a column for each repair method


@once_per_class
def pairs_of(cls: Any) -> Pairs | None:
    """It is None if the class has neither kind. One kind alone is a mistake."""
    destroys, repairs = names_of(cls, "destroy"), names_of(cls, "repair")
    if not (destroys or repairs):
        return None
    if not (destroys and repairs):
        raise DefinitionError(f"{cls.__name__} needs a method marked @wb.destroy and one marked @wb.repair, or neither")
    suited = [operators_of(cls)[name].after or destroys for name in repairs]
    for name, names in zip(repairs, suited, strict=True):
        if stray := [other for other in names if other not in destroys]:
            hint = suggestion(stray[0], destroys)
            raise DefinitionError(f"{cls.__name__}.{name} follows '{stray[0]}', which is no destroy method. {hint}")
    suits = np.array([[name in names for names in suited] for name in destroys])
    for name, row in zip(destroys, suits, strict=True):
        if not row.any():
            raise DefinitionError(f"{cls.__name__}.{name} is a destroy method that no repair method follows")
    return Pairs(destroys, repairs, suits)


def rebuilder(cls: type, pairs: Pairs) -> Callable[..., int]:
    """A method for this class of search state, which applies the destroy and the repair method of two numbers."""
    destroy_by_number = _by_number([getattr(cls, name) for name in pairs.destroys])
    repair_by_number = _by_number([getattr(cls, name) for name in pairs.repairs])

    def destroy_and_repair(self: Any, first: int, second: int, rng: np.random.Generator, allowed: int) -> int:
        destroy_by_number(self, first, (rng,))
        return repair_by_number(self, second, (rng, allowed))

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
