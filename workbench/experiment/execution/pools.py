"""Where a batch of jobs can run on this machine."""

import os
import signal
import threading
import time
from concurrent.futures import Future
from typing import Protocol

import loky

from workbench.experiment.execution.jobs import Job, Terms, work
from workbench.experiment.execution.shipping import Shipment
from workbench.experiment.store.schema import Row

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Pool(Protocol):
    """Each lane has at most one batch in flight."""

    parallel: bool

    def lanes(self) -> int: ...

    def submit(self, lane: int, jobs: list[Job], terms: Terms) -> Future[list[Row]]: ...

    def collect(self, lane: int, future: Future[list[Row]]) -> list[Row] | None:
        """None if the worker died."""

    def close(self) -> None: ...


class ThisProcess:
    parallel = False

    def lanes(self) -> int:
        return 1

    def submit(self, lane: int, jobs: list[Job], terms: Terms) -> Future[list[Row]]:
        future: Future[list[Row]] = Future()
        future.set_result(work(jobs, terms))
        return future

    def collect(self, lane: int, future: Future[list[Row]]) -> list[Row] | None:
        return future.result()

    def close(self) -> None:
        pass


class Processes:
    """Each lane is a pool of one, so that a death touches one batch only."""

    parallel = True

    def __init__(self, count: int, shipment: Shipment) -> None:
        self._count, self._shipment = count, shipment
        self._lanes: dict[int, loky.ProcessPoolExecutor] = {}

    def lanes(self) -> int:
        return self._count

    def submit(self, lane: int, jobs: list[Job], terms: Terms) -> Future[list[Row]]:
        if lane not in self._lanes:
            self._lanes[lane] = loky.ProcessPoolExecutor(
                1, initializer=_serve, initargs=(os.getpid(),), env=_ONE_THREAD
            )
        try:
            return self._lanes[lane].submit(self._shipment.work, jobs, terms)
        except loky.BrokenProcessPool:  # it died while it was idle
            self._lanes.pop(lane).shutdown(kill_workers=True)
            return self.submit(lane, jobs, terms)

    def collect(self, lane: int, future: Future[list[Row]]) -> list[Row] | None:
        try:
            return future.result()
        except loky.BrokenProcessPool:
            self._lanes.pop(lane).shutdown(kill_workers=True)
            return None

    def close(self) -> None:
        for lane in self._lanes.values():
            lane.shutdown(kill_workers=True)


def _serve(parent: int) -> None:
    """Ctrl-C is the main process's business, and a worker does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
