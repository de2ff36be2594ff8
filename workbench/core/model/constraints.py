"""Constraints: methods whose value is at or below zero when they are met."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from workbench.core.errors import InputError
from workbench.core.model.capabilities import marked_methods

_MARK = "_constraint_tolerance"


def constraint(method: Any = None, *, equality: bool = False, tolerance: float | None = None) -> Any:
    """Marks a method as a constraint. It returns a number or an array, and is met where that is at or below zero.

    On a `SimpleProblem` the method takes x, on another problem the solution, and on a search state nothing. A search
    that starts infeasible is led by the violation until it is feasible, and never returns a worse solution after that.

    Args:
        method: The method, when it is written as `@wb.constraint` with no arguments.
        equality: Whether the value must be zero, within the tolerance. Write `@wb.constraint(equality=True)`.
        tolerance: By how much it may be missed. The default is 0.0001 for an equality, and otherwise 0.
    """
    allowed = 1e-4 * equality if tolerance is None else tolerance
    if not allowed >= 0:
        raise InputError(f"constraint: the tolerance must be 0 or more, not {tolerance!r}")

    def mark(method: Any) -> Any:
        setattr(method, _MARK, (equality, float(allowed)))
        return method

    return mark if method is None else mark(method)


@functools.lru_cache(maxsize=1024)
def constraints_of(cls: Any) -> dict[str, tuple[Callable[..., Any], bool, float]]:
    """By name: the method, whether it is an equality, and its tolerance."""
    return {name: (own, vars(own)[_MARK][0], vars(own)[_MARK][1]) for name, own in marked_methods(cls, _MARK).items()}


def violations(problem: Any, x: Any) -> dict[str, float]:
    """By how much each constraint that is not met is missed, beyond its tolerance."""
    missed = {}
    for name, (method, equality, tolerance) in constraints_of(problem.__class__).items():
        value = method(problem, x)
        if isinstance(value, float) or type(value) is int:
            excess = (abs(value) if equality else value) - tolerance
        else:
            values = np.asarray(value)
            if values.dtype.kind not in "iuf":
                raise InputError(f"the constraint {name} must return numbers that are met at 0 or below, not {value!r}")
            excess = np.maximum((np.abs(values) if equality else values) - tolerance, 0).sum()
        if excess != excess:
            raise ArithmeticError(f"the constraint {name} is NaN at {x!r}")
        if excess > 0:
            missed[name] = float(excess)
    return missed


def total_violation(problem: Any, x: Any) -> float:
    return sum(violations(problem, x).values())
