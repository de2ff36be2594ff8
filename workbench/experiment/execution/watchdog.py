"""Ending a run that is past its time limit, however little it cooperates."""

import ctypes
import faulthandler
import os
import sys
import threading
from typing import Self

from workbench.core.jit.clock import clock
from workbench.core.process import end_offspring

GRACE = 1.0  # seconds for the exception to take effect, before the process is ended
LOCKED_UP = 20.0  # seconds beyond the limit, for code that never lets another thread run
OVERDUE_STATUS = 75


class Overdue(BaseException):
    """No plugin's `except Exception` catches it."""


class Watchdog:
    """Watches the thread that enters it. Set `started` from `clock` for each run, and None after."""

    def __init__(self, limit: float | None) -> None:
        self.limit = limit
        self.started: float | None = None
        self._finished = threading.Event()

    def __enter__(self) -> Self:
        if self.limit:
            self._thread = threading.Thread(target=self._watch, args=(threading.get_ident(), self.limit), daemon=True)
            self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        if self.limit:
            self._finished.set()
            self._thread.join()
            faulthandler.cancel_dump_traceback_later()

    def _watch(self, thread: int, limit: float) -> None:
        warned = None
        while True:
            # This timer needs no interpreter lock, so it fires only if this loop cannot come round.
            faulthandler.dump_traceback_later(limit + LOCKED_UP, exit=True, file=sys.__stderr__ or 2)
            if self._finished.wait(0.05):
                return
            now, started = clock(), self.started
            if started is None or now - started <= limit:
                continue
            if warned != started:
                warned = started
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(Overdue))
                end_offspring(os.getpid())  # which also wakes a run that is waiting for one of them
            elif now - started > limit + GRACE:
                os._exit(OVERDUE_STATUS)
