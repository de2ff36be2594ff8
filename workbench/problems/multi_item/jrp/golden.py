"""Golden-section search for the base cycle (Kiefer, 1953), on the classic cost or on that of a model."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from workbench.core.jit.compiled import jitable

GOLDEN = (math.sqrt(5) - 1) / 2

Narrowed = tuple[float, float, float, float]  # the ends of the last range, and the best cycle in it with its cost


def narrowing(cost_at: Callable[..., float], ties_go_left: bool) -> Callable[..., Narrowed]:
    """Make the search for `cost_at(costs, multiples, details, cycle)`. Compiled code cannot be handed a function.

    Ties must go left if the cost can be infinite at the longer cycles.
    """

    @jitable
    def narrow(costs: Any, multiples: np.ndarray, details: Any, low: float, high: float, tolerance: float) -> Narrowed:
        left, right = high - GOLDEN * (high - low), low + GOLDEN * (high - low)
        at_left, at_right = cost_at(costs, multiples, details, left), cost_at(costs, multiples, details, right)
        while high - low > tolerance * low:
            if at_left <= at_right if ties_go_left else at_left < at_right:
                high, right, at_right = right, left, at_left
                left = high - GOLDEN * (high - low)
                at_left = cost_at(costs, multiples, details, left)
            else:
                low, left, at_left = left, right, at_right
                right = low + GOLDEN * (high - low)
                at_right = cost_at(costs, multiples, details, right)
        return (low, high, left, at_left) if at_left <= at_right else (low, high, right, at_right)

    return narrow
