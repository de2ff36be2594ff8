"""Looking in on a run from outside, some times a second, whether it is compiled or not."""

from collections.abc import Callable
from contextvars import ContextVar

watcher: ContextVar[Callable[[], bool]] = ContextVar("watcher")


def look_in() -> float:
    """Above zero if the run must end. Compiled code can call this, as it can the clock."""
    return float(watcher.get()())
