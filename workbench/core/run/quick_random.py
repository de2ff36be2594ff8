"""Single random numbers for plain Python problems. NumPy takes about a microsecond for each; this draws them ahead."""

from math import floor
from typing import Any

import numpy as np

AHEAD = 512
LARGEST = 2**32  # below this, a float's 53 bits give every whole number the same chance to within 10⁻⁶


class QuickGenerator(np.random.Generator):
    """A generator like any other, with short cuts for the commonest single draws."""

    def __init__(self, bit_generator: np.random.BitGenerator) -> None:
        super().__init__(bit_generator)
        self._uniform: list[float] = []
        self._exponential: list[float] = []

    def random(self, size: Any = None, dtype: Any = None, out: Any = None) -> Any:
        if size is not None or dtype is not None or out is not None:
            return super().random(size, dtype or np.float64, out)
        if not self._uniform:
            self._uniform = super().random(AHEAD).tolist()
        return self._uniform.pop()

    def standard_exponential(self, size: Any = None, dtype: Any = None, method: Any = "zig", out: Any = None) -> Any:
        if size is not None or dtype is not None or out is not None:
            return super().standard_exponential(size, dtype or np.float64, method, out)
        if not self._exponential:
            self._exponential = super().standard_exponential(AHEAD).tolist()
        return self._exponential.pop()

    def integers(self, low: Any, high: Any = None, size: Any = None, dtype: Any = None, endpoint: Any = False) -> Any:
        if high is None and size is None and dtype is None and not endpoint and type(low) is int and 0 < low < LARGEST:
            return floor(low * (self._uniform.pop() if self._uniform else self.random()))
        return super().integers(low, high, size, dtype or np.int64, endpoint)
