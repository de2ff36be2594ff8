"""Spreading jobs over processes, in batches, with little held in memory."""

import itertools
import os
import time
from collections import deque
from collections.abc import Iterable, Iterator, Sized
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Self

import loky

from workbench.core.errors import InputError
from workbench.experiment.jobs import Job, work
from workbench.experiment.shipping import Shipment, serve
from workbench.experiment.store import Row

BATCH_SECONDS = 0.25
LARGEST_BATCH = 5000
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Workers:
    """One job at a time runs in this process. More run each in a pool of one, so a death has one suspect."""

    def __init__(self, count: int | None, plugins: set[str]) -> None:
        if count is not None and count < 1:
            raise InputError(f"jobs: must be 1 or more, not {count}")
        self.count = count or loky.cpu_count()
        self._shipment = Shipment.of(plugins) if self.count > 1 else None
        self._lanes: dict[int, loky.ProcessPoolExecutor] = {}
        self._batch_size = 1

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for lane in self._lanes.values():
            lane.shutdown(kill_workers=True)

    def rows(self, jobs: Iterable[Job]) -> Iterator[list[Row]]:
        """The rows of all jobs, in batches as they finish."""
        fresh = iter(jobs)
        if isinstance(jobs, Sized):  # so that a short list is still shared
            self._batch_size = max(1, min(self._batch_size, -(-len(jobs) // self.count)))
        returned: deque[Job] = deque()
        suspects: deque[Job] = deque()
        running: dict[Future[list[Row]], tuple[int, list[Job], float]] = {}
        while True:
            for lane in set(range(self.count)) - {lane for lane, _, _ in running.values()}:
                if batch := [suspects.popleft()] if suspects else self._take(returned, fresh):
                    started = time.perf_counter()
                    running[self._submit(lane, batch)] = lane, batch, started
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                lane, batch, started = running.pop(future)
                try:
                    rows = future.result()
                except loky.BrokenProcessPool:
                    self._lanes.pop(lane).shutdown(kill_workers=True)
                    # A job fails only once it has brought down a worker while it ran alone.
                    if len(batch) == 1:
                        yield [batch[0].failure("the worker process died during this run")]
                    else:
                        suspects.extend(batch)
                    continue
                returned.extend(batch[len(rows) :])
                fitting = len(rows) * BATCH_SECONDS / max(time.perf_counter() - started, 1e-6)
                self._batch_size = max(1, min(int(fitting), 4 * self._batch_size, LARGEST_BATCH))
                yield rows

    def _take(self, returned: deque[Job], fresh: Iterator[Job]) -> list[Job]:
        batch = [returned.popleft() for _ in range(min(len(returned), self._batch_size))]
        return batch + list(itertools.islice(fresh, self._batch_size - len(batch)))

    def _submit(self, lane: int, batch: list[Job]) -> Future[list[Row]]:
        if self._shipment is None:
            done: Future[list[Row]] = Future()
            done.set_result(work(batch))
            return done
        if lane not in self._lanes:
            self._lanes[lane] = loky.ProcessPoolExecutor(1, initializer=serve, initargs=(os.getpid(),), env=_ONE_THREAD)
            self._lanes[lane].submit(self._shipment.unpack)
        return self._lanes[lane].submit(work, batch)
