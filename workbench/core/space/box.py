"""The vector form of a problem."""

import functools
from typing import Any, NamedTuple, Self

import numpy as np

from workbench.core.errors import InputError


class _Ranges(NamedTuple):
    low: Any
    high: Any
    integer: Any
    log: Any
    complete: bool


class Box(_Ranges):
    """The range of each entry of a vector, with both ends included.

    Args:
        low: The least value of each entry. One number stands for all entries, if `high` is a list.
        high: The greatest value of each entry, in the same way.
        integer: Whether entries are whole numbers: one truth value for all, or one for each. If it is not given, the
            entries are whole when all the bounds are whole, as in `Box([0] * 3, 1)`, and real otherwise.
        log: Whether ratios matter and not differences, for all entries or for each. Such an entry must be above zero.
        complete: Whether some vector in the box is sure to give an optimal solution. Then `enumeration` proves it.
    """

    __slots__ = ()

    def __new__(cls, low: Any, high: Any, integer: Any = None, log: Any = False, complete: bool = False) -> Self:
        if integer is None:
            integer = all(bool((np.floor(end) == end).all()) for end in map(_numbers, (low, high)))
        return super().__new__(cls, low, high, integer, log, complete)

    def columns(self) -> list[np.ndarray]:
        """`low`, `high` and `integer` as arrays of one length. A whole entry's bounds are rounded inwards."""
        try:
            low, high, integer, _ = np.broadcast_arrays(_numbers(self.low), _numbers(self.high), self.integer, self.log)
        except ValueError:
            raise InputError("box(): low, high, integer and log must be single values or lists of one length") from None
        return [np.where(integer, np.ceil(low), low), np.where(integer, np.floor(high), high), integer.astype(bool)]


def _numbers(ends: Any) -> np.ndarray:
    return np.array(ends, dtype=float, ndmin=1)


class UnitCube:
    """A box as shares of each entry's range, in which each whole number owns an equal part."""

    def __init__(self, box: Box) -> None:
        if not isinstance(box, Box):
            raise InputError(f"box() must return a wb.Box, such as wb.Box(low, high, integer=False), not {box!r:.60}")
        self.low, self.high, self.integer = box.columns()
        self._log = np.broadcast_to(np.array(box.log, dtype=bool), self.low.shape)
        if not (np.isfinite([self.low, self.high]).all() and (self.low <= self.high).all()):
            advice = "; a whole entry needs a whole number in its range" * bool(self.integer.any())
            raise InputError(f"box(): each low and high must be finite, and no low above its high{advice}")
        if (self.low[self._log] <= 0).any():
            raise InputError("box(): with log=True every low must be above zero")
        self.size, self._has_logs, self._rounds = len(self.low), bool(self._log.any()), bool(self.integer.any())
        # In halves, since a range near the largest float is wider than that float.
        self._first, last = (
            self._scaled(end) / 2 for end in (self.low - self.integer / 2, self.high + self.integer / 2)
        )
        self._span, self._last = last - self._first, last

    @property
    def movable(self) -> bool:
        return bool((self.low < self.high).any())

    @functools.cached_property
    def least_steps(self) -> np.ndarray:
        """For each entry, the share that leads to the next whole number. It is zero for a real entry."""
        return self.integer * 0.5 / (self.high / 2 - self.low / 2 + 0.5)

    def vectors(self, shares: np.ndarray) -> np.ndarray:
        """Turn one row of shares, or several, into vectors within the box."""
        vectors = 2 * np.minimum(self._first + shares * self._span, self._last)
        if self._has_logs:
            with np.errstate(over="ignore"):
                vectors = np.exp(vectors, out=vectors, where=self._log)
        vectors = np.where(self.integer, np.rint(vectors), vectors) if self._rounds else vectors
        return np.minimum(np.maximum(vectors, self.low), self.high)

    def shares(self, vector: Any) -> np.ndarray:
        values = np.clip(np.asarray(vector, dtype=float), self.low, self.high)
        return (self._scaled(values) / 2 - self._first) / np.where(self._span > 0, self._span, 1)

    def _scaled(self, values: np.ndarray) -> np.ndarray:
        return np.log(values, out=values.copy(), where=self._log) if self._has_logs else values


def reflected(shares: Any) -> Any:
    """Brought back into 0..1 as by mirrors at both ends."""
    return 1 - abs(1 - shares % 2)
