"""A clock that stands still while Numba compiles or loads code, whoever's code it is."""

import contextlib
import time
from collections.abc import Iterator

from numba.core import event

_compiling = event.TimingListener()
event.register("numba:compiler_lock", _compiling)
_excused = 0.0


def clock() -> float:
    return time.perf_counter() - _excused - (_compiling.duration if _compiling.done else 0.0)


@contextlib.contextmanager
def not_timed() -> Iterator[None]:
    """For what only a process's first run pays, such as importing a library."""
    global _excused
    before = clock()
    try:
        yield
    finally:
        _excused += clock() - before
