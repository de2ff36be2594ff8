"""A clock that stands still while Numba compiles or loads code, whoever's code it is."""

import contextlib
import time
from collections.abc import Iterator


class _Pauses:
    def __init__(self) -> None:
        self.depth, self.total = 0, 0.0
        self.since: float | None = None
        self.cpu_total = self.cpu_since = 0.0

    def on_start(self, _: object = None) -> None:
        self.depth += 1
        if self.depth == 1:
            self.since, self.cpu_since = time.perf_counter(), time.process_time()

    def on_end(self, _: object = None) -> None:
        self.depth -= 1
        if not self.depth and self.since is not None:
            self.total += time.perf_counter() - self.since
            self.cpu_total += time.process_time() - self.cpu_since
            self.since = None


_pauses = _Pauses()
with contextlib.suppress(Exception):  # without these events, times include compilation
    from numba.core import event

    _relays = {"on_start": staticmethod(_pauses.on_start), "on_end": staticmethod(_pauses.on_end)}
    event.register("numba:compiler_lock", type("Listener", (event.Listener,), _relays)())


def clock() -> float:
    return (_pauses.since or time.perf_counter()) - _pauses.total


def cpu_clock() -> float:
    """The processor time of this process, with the same pauses."""
    return (_pauses.cpu_since if _pauses.since else time.process_time()) - _pauses.cpu_total


@contextlib.contextmanager
def not_timed() -> Iterator[None]:
    """For what only a process's first run pays, such as importing a library."""
    _pauses.on_start()
    try:
        yield
    finally:
        _pauses.on_end()
