"""Running batches on Dask distributed. Workers share no disk with this process."""

import time
import warnings
from concurrent.futures import CancelledError, Future

import cloudpickle

from workbench.core.errors import InputError, warn
from workbench.experiment.execution.jobs import Job, Terms
from workbench.experiment.execution.shipping import PINNED, Shipment, pinned_versions
from workbench.experiment.store.schema import Row

BATCHES_PER_WORKER = 2  # in flight: one running, one on its way
CONNECT_SECONDS = 10


class Cluster:
    parallel = True

    def __init__(self, address: str, most_workers: int | None, shipment: Shipment) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install 'metaheuristic-workbench[cluster]'") from None
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", distributed.versions.VersionMismatchWarning)
                self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, AssertionError) as error:
            raise InputError(f"--scheduler {address}: no Dask scheduler answers there: {error}") from None
        self._address, self._most, self._shipment = address, most_workers, shipment
        self._killed = distributed.KilledWorker
        self._executor = self._client.get_executor(pure=False)
        self._workers, self._counted = 0, 0.0
        try:
            self._check_versions()
        except BaseException:
            self._client.close()
            raise
        if not self._client.nthreads():
            warn(f"the scheduler at {address} has no workers yet; waiting for one")

    def _check_versions(self) -> None:
        """A worker that joins later is checked when it unpacks the shipment."""

        def versions(names: tuple[str, ...]) -> dict[str, str]:  # travels by value: a worker may lack this package
            import sys
            from importlib import metadata

            found = {name: next((d.version for d in metadata.distributions(name=name)), "none") for name in names}
            return found | {"python": ".".join(map(str, sys.version_info[:2]))}

        ours = pinned_versions()
        for worker, theirs in self._client.run(versions, PINNED).items():
            Shipment.require_versions(ours, theirs, f"the worker {worker}")

    def lanes(self) -> int:
        if time.monotonic() - self._counted > 2:  # workers come and go
            if self._client.status != "running":
                raise self._lost()
            self._workers, self._counted = len(self._client.nthreads()), time.monotonic()
        return BATCHES_PER_WORKER * max(1, min(self._workers, self._most or self._workers))

    def submit(self, lane: int, jobs: list[Job], terms: Terms) -> Future[list[Row]]:
        return self._executor.submit(_run_batch, cloudpickle.dumps((self._shipment, jobs, terms)))

    def collect(self, lane: int, future: Future[list[Row]]) -> list[Row] | None:
        try:
            return future.result()
        except self._killed:
            return None
        except CancelledError:
            raise self._lost() from None

    def _lost(self) -> ConnectionError:
        return ConnectionError(f"the scheduler at {self._address} is gone; run the same command again to resume")

    def close(self) -> None:
        self._client.close(timeout=2)


def _run_batch(payload: bytes) -> list[Row]:
    """The batch comes as bytes, since Dask would search every list and tuple in it for tasks."""
    shipment, jobs, terms = cloudpickle.loads(payload)
    return shipment.work(jobs, terms)
