"""What the problems of ordering share: the solution `{"order": [...]}`, counted from 0, and arrays of numbers."""

import math
from functools import partial
from typing import Any

import numpy as np
from pydantic import AfterValidator

from workbench.core.errors import InputError
from workbench.core.model.constraints import is_within_limits
from workbench.core.model.problem import Problem, Solution
from workbench.problems.fields import LARGEST


class Ordering(Problem):
    @property
    def size(self) -> int:
        raise NotImplementedError

    def cost_of(self, order: np.ndarray) -> float:
        raise NotImplementedError

    def feasible(self, solution: Solution) -> bool:
        return bool(np.array_equal(np.sort(solution["order"]), np.arange(self.size)))

    def objective(self, solution: Solution) -> float:
        if len(solution["order"]) != self.size:
            raise InputError(f"the order has {len(solution['order']):,} entries, not {self.size:,}")
        return (
            self.cost_of(np.array(solution["order"], dtype=np.int64)) if is_within_limits(self, solution) else math.inf
        )


def _table(array: Any, square: bool) -> Any:
    if array is None:
        return None
    if array.ndim != 2 or not array.size or (square and array.shape[0] != array.shape[1]):
        shape = " × ".join(map(str, array.shape))
        raise ValueError(f"must be a {'square ' * square}table, a list of rows; its shape is {shape}")
    if array.dtype.kind not in "iuf":
        raise ValueError("must hold numbers")
    if len(wrong := np.argwhere(~(np.abs(array) <= LARGEST))):
        row, column = wrong[0]
        raise ValueError(f"row {row + 1}, column {column + 1}: {array[row, column]} is not a number up to {LARGEST:g}")
    return np.array(array, dtype=float, order="C")


TABLE = AfterValidator(partial(_table, square=False))
SQUARE = AfterValidator(partial(_table, square=True))
