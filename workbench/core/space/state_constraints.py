"""The constraints that a search state declares itself, joined into one method that compiled code can call."""

import inspect
from collections.abc import Callable
from typing import Any

from workbench.core.errors import InputError
from workbench.core.jit.compiled import jitable
from workbench.core.model.constraints import Constraint, constraints_of


def total_violation_of(cls: Any) -> Callable[[Any], float]:
    """A method for this class of search state, which adds up the violations of its constraints."""
    total: Callable[[Any], float] = _no_violation
    for name, declared in reversed(constraints_of(cls).items()):
        method = inspect.getattr_static(cls, name)
        if not inspect.isfunction(method) or method.__code__.co_argcount - len(method.__defaults__ or ()) != 1:
            raise InputError(f"the constraint {cls.__name__}.{name} is on a search state, so it must take (self) alone")
        total = _adding(method, declared, total)
    return total


def _adding(method: Callable[..., Any], declared: Constraint, others: Callable[[Any], float]) -> Callable[[Any], float]:
    """Compiled code cannot loop over functions, so the sum is a chain of calls."""
    equality, tolerance = declared
    first = jitable(method)

    @jitable
    def total_violation(self: Any) -> float:
        value = float(first(self))
        if value != value:
            raise ArithmeticError("a constraint of the search state is NaN")
        return max(0.0, (abs(value) if equality else value) - tolerance) + others(self)

    return total_violation


@jitable
def _no_violation(self: Any) -> float:
    return 0.0
