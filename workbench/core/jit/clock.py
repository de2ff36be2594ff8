"""A clock that stands still while Numba compiles or loads code, whoever's code it is, and while its garbage is
collected.
"""

import contextlib
import gc
import time
from collections.abc import Iterator

OLDEST_GENERATION = 2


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


class _Collections:
    """The compiler leaves much garbage, which is only gone after the next full collection."""

    def __init__(self) -> None:
        self.are_the_compilers = False
        self.since: tuple[float, float] | None = None

    def __call__(self, phase: str, details: dict[str, int]) -> None:
        if phase == "start":
            is_timed = _pauses.since is None and not _pauses.depth
            self.since = (time.perf_counter(), time.process_time()) if is_timed and self.are_the_compilers else None
        elif self.since:
            _pauses.total += time.perf_counter() - self.since[0]
            _pauses.cpu_total += time.process_time() - self.since[1]
            self.are_the_compilers = details["generation"] < OLDEST_GENERATION


def _after_compiling(_: object = None) -> None:
    _collections.are_the_compilers = True
    _pauses.on_end()


_pauses, _collections = _Pauses(), _Collections()
gc.callbacks.append(_collections)
with contextlib.suppress(Exception):  # without these events, times include compilation
    from numba.core import event

    _relays = {"on_start": staticmethod(_pauses.on_start), "on_end": staticmethod(_after_compiling)}
    event.register("numba:compiler_lock", type("Listener", (event.Listener,), _relays)())


def clock() -> float:
    paused = _pauses.total
    now = _pauses.since or time.perf_counter()
    return now - paused if paused == _pauses.total else clock()  # a collection may have come in between


def cpu_clock() -> float:
    """The processor time of this process, with the same pauses."""
    paused = _pauses.cpu_total
    now = _pauses.cpu_since if _pauses.since else time.process_time()
    return now - paused if paused == _pauses.cpu_total else cpu_clock()


@contextlib.contextmanager
def not_timed() -> Iterator[None]:
    """Stop the clock for work that only a process's first run does, such as importing a library."""
    _pauses.on_start()
    try:
        yield
    finally:
        _pauses.on_end()
