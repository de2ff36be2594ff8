"""A user's own move on an order: a function of `(problem, order, rng)`.

In compiled code, `problem` shows the fields and properties that hold a number or a table of numbers. They are packed
into one array, so that the move is compiled once for instances of every size.
"""

import collections
import functools
import math
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from workbench.core.jit.compiled import allocating
from workbench.core.jit.copies import names_used
from workbench.core.jit.snapshots import snapshot
from workbench.core.space.own_moves import Binding

HEAD = 3
"""The packed array begins with so many entries for each field: where it starts, its rows and its columns."""
Layout = tuple[tuple[str, int, bool], ...]  # for each field: its name, its axes, and whether its numbers are whole


def bind_order_move(problem: Any, move: Callable[..., Any]) -> Binding:
    def compiled() -> tuple[Callable[..., float], np.ndarray]:
        fields = _numeric_fields(problem, names_used([move]))
        layout = tuple((name, values.ndim, values.dtype.kind != "f") for name, values in fields.items())
        return _adapter(move, tuple(snapshot([move]).items()), layout), _packed(list(fields.values()))

    return Binding(move, problem, compiled)


def _numeric_fields(problem: Any, names: set[str]) -> dict[str, np.ndarray]:
    fields = {}
    for name in sorted(names):
        member = getattr(type(problem), name, None)
        if name in type(problem).model_fields or isinstance(member, property | functools.cached_property):
            try:
                values = np.asarray(getattr(problem, name))
            except ValueError:  # its rows differ in length
                continue
            if values.dtype.kind in "biuf" and values.ndim <= 2:
                fields[name] = values
    return fields


def _packed(fields: list[np.ndarray]) -> np.ndarray:
    heads, parts, start = [], [], HEAD * len(fields)
    for values in fields:
        rows, columns = (*values.shape, 1, 1)[:2]
        heads += [start, rows, columns]
        parts.append(values.astype(float).ravel().view(np.int64) if values.dtype.kind == "f" else values.ravel())
        start += math.prod(values.shape)
    return np.concatenate([heads, *parts, [0]], dtype=np.int64, casting="unsafe")


@functools.lru_cache(maxsize=256)
def _adapter(move: Callable[..., Any], globals_read: Hashable, layout: Layout) -> Callable[..., float]:
    fields: Any = collections.namedtuple("Problem", [name for name, _, _ in layout] + ["packed"], rename=True)  # type: ignore[misc]
    values: Callable[[np.ndarray], tuple[Any, ...]] = lambda packed: ()  # noqa: E731
    for number, (_, axes, is_whole) in enumerate(layout):
        values = _with_field(values, HEAD * number, axes, np.int64 if is_whole else np.float64)
    unpacked, compiled_move = allocating(values), allocating(move, checks_bounds=True)

    def adapter(packed: np.ndarray, orders: np.ndarray, row: int, rng: np.random.Generator) -> float:
        compiled_move(fields(*(unpacked(packed) + (packed,))), orders[row], rng)  # noqa: RUF005  Numba cannot unpack it
        return 0.0

    return adapter


def _with_field(earlier: Callable[..., Any], head: int, axes: int, kind: Any) -> Callable[..., Any]:
    """Compiled code cannot loop over fields of different types, so they are read by a chain of calls."""

    def entries(packed: np.ndarray) -> np.ndarray:
        return packed[packed[head] : packed[head] + packed[head + 1] * packed[head + 2]].view(kind)

    def number(packed: np.ndarray) -> Any:
        return entries(packed)[0]

    def table(packed: np.ndarray) -> np.ndarray:
        return entries(packed).reshape((packed[head + 1], packed[head + 2]))

    read = (number, entries, table)[axes]
    return lambda packed: earlier(packed) + (read(packed),)  # noqa: RUF005
