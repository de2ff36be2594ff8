"""Constraints: methods whose value is at or below zero when they are met."""

import inspect
import math
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from workbench.core.errors import InputError
from workbench.core.model.capabilities import Method, marks_of, once_per_class

EQUALITY_TOLERANCE = 1e-4
_MARK = "_constraint"


class Constraint(NamedTuple):
    equality: bool
    tolerance: float


def constraint(method: Any = None, *, equality: bool = False, tolerance: float | None = None) -> Any:
    """Marks a method as a constraint. It returns a number or an array, and is met where that is at or below zero.

    On a `SimpleProblem` the method takes x, on another problem the solution, and on a search state nothing. A search
    that starts infeasible is led by the violation until it is feasible, and never returns a worse solution after that.

    Args:
        method: The method, when it is written as `@wb.constraint` with no arguments.
        equality: Whether the value must be zero, within the tolerance. Write `@wb.constraint(equality=True)`.
        tolerance: By how much it may be missed. The default is 0.0001 for an equality, and otherwise 0.
    """
    if tolerance is None:
        tolerance = EQUALITY_TOLERANCE if equality else 0.0
    if not tolerance >= 0:
        raise InputError(f"constraint: the tolerance must be 0 or more, not {tolerance!r}")
    declared = Constraint(equality, float(tolerance))

    def mark(method: Any) -> Any:
        if not hasattr(method, "__dict__"):
            raise InputError(f"@wb.constraint must stand above a method, not above {method!r:.60}")
        setattr(method, _MARK, declared)
        return method

    return mark if method is None else mark(method)


@once_per_class
def constraints_of(cls: Any) -> dict[str, Constraint]:
    """The constraints of a class of problem or of search state, by the names of their methods."""
    return marks_of(cls, _MARK)


def excesses(problem: Any, x: Any) -> Iterator[tuple[str, float]]:
    """Each constraint's name, and by how much it is missed beyond its tolerance. If it is met, that is 0 or less."""
    for name, (equality, tolerance) in constraints_of(type(problem)).items():
        value = getattr(problem, name)(x)
        if isinstance(value, float) or type(value) is int:
            excess = (abs(value) if equality else value) - tolerance
        else:
            excess = _excess_of_array(name, value, equality, tolerance)
        if excess != excess:
            raise ArithmeticError(f"the constraint {name} is NaN at {x!r}")
        yield name, float(excess)


def _excess_of_array(name: str, value: Any, equality: bool, tolerance: float) -> float:
    values = np.asarray(value)
    if values.dtype.kind not in "iuf":
        raise InputError(f"the constraint {name} must return numbers that are met at 0 or below, not {value!r}")
    beyond = (np.abs(values) if equality else values) - tolerance
    return np.maximum(beyond, 0).sum() or beyond.max(initial=-np.finfo(float).max)


def violations(problem: Any, x: Any) -> dict[str, float]:
    """By how much each constraint that is not met is missed. `x` is what the constraints' methods take."""
    return {name: excess for name, excess in excesses(problem, x) if excess > 0}


def total_violation(problem: Any, x: Any) -> float:
    return sum(violations(problem, x).values())


def broken_by(problem: Any, solution: dict[str, Any]) -> dict[str, float]:
    """The constraints that a whole solution breaks, and by how much."""
    if not constraints_of(type(problem)):
        return {}
    broken: Any = Counter()
    for x in problem._constrained_parts(solution):
        broken.update(violations(problem, x))
    return dict(broken)


def random_constraints(problem: Any, solution: dict[str, Any]) -> list[str]:
    """The names of the constraints that give two values for this one solution."""
    if not constraints_of(type(problem)):
        return []
    x = problem._constrained_parts(solution)[0]
    first, second = dict(excesses(problem, x)), dict(excesses(problem, x))
    return [name for name in first if not math.isclose(first[name], second[name], rel_tol=1e-9, abs_tol=1e-12)]


def checks_constraints(feasible: Method) -> Method:
    """Mark a method `feasible` that asks the constraints itself."""
    feasible._checks_constraints = True  # type: ignore[attr-defined]
    return feasible


def enforce_constraints(cls: Any) -> None:
    """Make `feasible` of this class of problem ask its constraints too, whoever wrote that method."""
    if constraints := constraints_of(cls):
        for name in constraints:
            _require_one_argument(cls, name)
        if not hasattr(cls.feasible, "_checks_constraints"):
            cls.feasible = _with_constraints(cls.feasible)


def _with_constraints(within_limits: Callable[..., bool]) -> Callable[..., bool]:
    @checks_constraints
    def feasible(self: Any, solution: dict[str, Any]) -> bool:
        return within_limits(self, solution) and not broken_by(self, solution)

    feasible._within_limits = within_limits  # type: ignore[attr-defined]
    return feasible


def is_within_limits(problem: Any, solution: dict[str, Any]) -> bool:
    """Whether a solution passes the problem's own `feasible`, whatever the marked constraints say."""
    feasible = type(problem).feasible
    if hasattr(feasible, "_within_limits"):
        return feasible._within_limits(problem, solution)
    return problem.feasible(solution)


def _require_one_argument(cls: type, name: str) -> None:
    takes_self = inspect.isfunction(inspect.getattr_static(cls, name))
    arguments = ["self", "solution"] if takes_self else ["solution"]
    try:
        inspect.signature(getattr(cls, name)).bind(*arguments)
    except TypeError:
        raise InputError(f"the constraint {cls.__name__}.{name} must take ({', '.join(arguments)})") from None
