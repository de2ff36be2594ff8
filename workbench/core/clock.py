"""A clock that stands still while Numba compiles or loads code, whoever's code it is."""

import time

from numba.core import event

_compiling = event.TimingListener()
event.register("numba:compiler_lock", _compiling)


def clock() -> float:
    return time.perf_counter() - (_compiling.duration if _compiling.done else 0.0)
