"""The vector form of a problem."""

from typing import Any, NamedTuple

import numpy as np

from workbench.core.errors import InputError


class Box(NamedTuple):
    """The range of each entry of the vectors that `Search.assign` takes, both ends included."""

    low: Any
    high: Any
    integer: Any = True  # for all entries, or for each
    log: bool = False  # ratios matter, not differences; every entry is above zero
    complete: bool = False  # some vector in it is sure to give an optimal solution

    def columns(self) -> list[np.ndarray]:
        """`low`, `high` and `integer` as arrays of one length."""
        ends = np.array(self.low, dtype=float, ndmin=1), np.array(self.high, dtype=float, ndmin=1)
        return [column.copy() for column in np.broadcast_arrays(*ends, np.array(self.integer, dtype=bool))]


class UnitCube:
    """A box as shares of each entry's range, in which each whole number owns an equal part."""

    def __init__(self, box: Box) -> None:
        if not isinstance(box, Box):
            raise InputError(f"box() must return a wb.Box, such as wb.Box(low, high, integer=False), not {box!r:.60}")
        self.low, self.high, self.integer = box.columns()
        if not (np.isfinite([self.low, self.high]).all() and (self.low <= self.high).all()):
            raise InputError("box(): each low and high must be finite, and no low above its high")
        if box.log and (self.low <= 0).any():
            raise InputError("box(): with log=True every low must be above zero")
        self.size, self._log, self._rounds = len(self.low), box.log, bool(self.integer.any())
        ends = np.array([self.low - self.integer / 2, self.high + self.integer / 2])
        self._first, last = np.log(ends) if box.log else ends
        self._span = last - self._first

    @property
    def movable(self) -> bool:
        return bool((self.low < self.high).any())

    def vectors(self, shares: np.ndarray) -> np.ndarray:
        """Of one row of shares, or of several."""
        vectors = self._first + shares * self._span
        vectors = np.exp(vectors) if self._log else vectors
        vectors = np.where(self.integer, np.rint(vectors), vectors) if self._rounds else vectors
        return np.minimum(np.maximum(vectors, self.low), self.high)

    def shares(self, vector: Any) -> np.ndarray:
        values = np.clip(np.asarray(vector, dtype=float), self.low, self.high)
        return ((np.log(values) if self._log else values) - self._first) / np.where(self._span > 0, self._span, 1)


def reflected(shares: Any) -> Any:
    """Brought back into 0..1 as by mirrors at both ends."""
    return 1 - abs(1 - shares % 2)
