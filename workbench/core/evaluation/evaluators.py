"""An evaluator is a function from a solution x to what it costs. Each function here wraps one in another."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from workbench.core.errors import InputError

Evaluator = Callable[[Any], Any]


class Evaluation(NamedTuple):
    """What a search on plain Python solutions is told about them."""

    cost: Evaluator
    """It is to be minimised, and it is infinite where a constraint is broken."""
    violation: Evaluator | None
    """It is None if there are no constraints."""


def minimised(value_of: Evaluator, sign: int) -> Evaluator:
    """Negate the value of a problem that is maximised. Infinity of either sign then means infeasible."""
    if sign > 0:
        return value_of

    def negated(x: Any) -> float:
        value = one_number(value_of(x))
        return math.inf if value == math.inf else 0.0 - value

    return negated


def constrained(cost_of: Evaluator, violation_of: Evaluator | None) -> Evaluator:
    """Give a solution that breaks a constraint an infinite cost, without asking what it would cost."""
    if violation_of is None:
        return cost_of
    return lambda x: math.inf if violation_of(x) else cost_of(x)


def reporting_work(cost_of: Evaluator, work_done: Callable[[], int], report: Callable[[bool], None]) -> Evaluator:
    """Report after each evaluation whether it was free, which it was if the count of the work done stood still."""

    def reported(x: Any) -> Any:
        before = work_done()
        cost = cost_of(x)
        report(work_done() == before)
        return cost

    return reported


def one_number(cost: Any, method: str = "cost(x)") -> float:
    """What a user's method has returned, as a float."""
    try:
        return float(cost)
    except (TypeError, ValueError):
        message = f"{method} must return one number, not {cost!r:.60}"
        if isinstance(cost, list | tuple | np.ndarray):
            message += "; for several objectives, subclass wb.ParetoProblem and define costs(x)"
        raise InputError(message) from None
