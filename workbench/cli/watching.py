"""A long `solve`: its progress at a terminal, and Ctrl-C."""

import math
import signal
import sys
import threading
import time
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    from workbench.core.run.run import Run

QUIET_SECONDS = 1.0


class Monitor:
    """The first Ctrl-C asks the run to end with its best so far. The second ends the command, as usual."""

    def __init__(self, plans: int, sign: int) -> None:
        self._sign = sign
        self.plans, self.finished, self.interrupted = plans, 0, False
        self._due, self._width = time.monotonic() + QUIET_SECONDS, 0
        self._usual: Any = None

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread() and signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
            self._usual = signal.signal(signal.SIGINT, self._interrupt)
        return self

    def __exit__(self, *exception: object) -> None:
        if self._usual is not None:
            signal.signal(signal.SIGINT, self._usual)
        if self._width:
            self._write("")

    def _interrupt(self, *_: object) -> None:
        self.interrupted = True
        signal.signal(signal.SIGINT, self._usual)
        if sys.stderr.isatty():
            self._write("Stopping. Ctrl-C again gives up the result.")

    def look(self, run: "Run") -> bool:
        if self.plans == 1:
            costs = [inner.tally.best for inner in run.nested()]
            if run.children.best:
                costs.append(self._sign * run.children.best.objective)
            best = f", best {self._sign * min(costs):.8g}" if min(costs) < math.inf else ""
            self._show(f"{run.seconds:.0f} s, {run.evaluations_so_far():,} evaluations{best}")
        return self.interrupted

    def advance(self) -> None:
        self.finished += 1
        if self.plans > 1:
            self._show(f"{self.finished:,} of {self.plans:,} plans")

    def _show(self, line: str) -> None:
        if time.monotonic() >= self._due and sys.stderr.isatty() and not self.interrupted:
            self._due = time.monotonic() + 0.2
            self._write(f"{line} (Ctrl-C prints the best so far)")

    def _write(self, line: str) -> None:
        print(f"\r{line:{self._width or 1}}\r", end="", file=sys.stderr, flush=True)
        self._width = len(line)
