"""Telling how far a long read has come."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from pathlib import Path

LONG_BYTES = 10_000_000

Listener = Callable[[Path, float], object]
"""Is told the share of a long file that has been read, from 0 to 1."""

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextlib.contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(path: Path, done: int, size: int) -> None:
    if size >= LONG_BYTES and (listener := _listener.get()):
        listener(path, done / size)
