"""Where a batch of jobs can run on this machine."""

from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from workbench.core.process import Child, Death
from workbench.experiment.execution.jobs import Job, RunOptions, work
from workbench.experiment.execution.shipping import Shipment
from workbench.experiment.store.schema import Row

Answer = list[Row] | Death


class Pool(Protocol):
    """Each lane has at most one batch in flight."""

    parallel: bool

    def lanes(self) -> int: ...

    def submit(self, lane: int, jobs: list[Job], options: RunOptions) -> Future[Answer]: ...

    def collect(self, future: Future[Answer]) -> Answer:
        return future.result()

    def close(self) -> None:
        return


class ThisProcess(Pool):
    parallel = False

    def lanes(self) -> int:
        return 1

    def submit(self, lane: int, jobs: list[Job], options: RunOptions) -> Future[Answer]:
        future: Future[Answer] = Future()
        future.set_result(work(jobs, options))
        return future


class Processes(Pool):
    """Each lane has a process of its own, so that a death touches one batch only."""

    parallel = True

    def __init__(self, count: int, shipment: Shipment) -> None:
        self._shipment, self._children = shipment, [Child() for _ in range(count)]
        self._threads = ThreadPoolExecutor(count)

    def lanes(self) -> int:
        return len(self._children)

    def submit(self, lane: int, jobs: list[Job], options: RunOptions) -> Future[Answer]:
        return self._threads.submit(self._children[lane].call, self._shipment.packed(jobs, options))

    def close(self) -> None:
        for child in self._children:
            child.close()
        self._threads.shutdown()
