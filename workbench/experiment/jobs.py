"""What a worker does: runs in, rows out."""

import json
import time
from typing import NamedTuple

import numpy as np

from workbench.core.algorithm import Algorithm
from workbench.core.problem import Problem
from workbench.core.result import plain
from workbench.core.seeds import derive_seed
from workbench.core.solve import perform
from workbench.experiment.instances import Instance
from workbench.experiment.plan import Arm
from workbench.experiment.store import Row

LONGEST_BATCH = 1.0  # seconds; finished rows are handed back at least this often


class Job(NamedTuple):
    instance_id: int
    instance: Instance
    arm_id: int
    arm: Arm
    replication: int
    trace: bool = False

    @property
    def seed(self) -> int:
        return derive_seed(self.instance.seed, self.arm.stream, self.replication)

    def failure(self, error: str) -> Row:
        return Row(self.instance_id, self.arm_id, self.replication, self.seed, "failed", error=error)


def turn(instance: str, label: str, replication: int) -> int:
    """An instance's runs are made in this shuffled order, so that a drift in the machine favours no arm."""
    return derive_seed(instance, label, replication)


def work(jobs: list[Job]) -> list[Row]:
    """The rows of the first jobs: of all of them, unless they take long."""
    rows: list[Row] = []
    started = time.perf_counter()
    built: tuple[Instance, Problem] | None = None
    methods: dict[int, Algorithm] = {}
    for job in jobs:
        try:
            if built is None or built[0] is not job.instance:
                built = job.instance, job.instance.build()
            if id(job.arm) not in methods:
                methods[id(job.arm)] = job.arm.method(type(built[1]))
            rows.append(_row(job, built[1], methods[id(job.arm)]))
        except (Exception, SystemExit) as error:
            rows.append(job.failure(f"{type(error).__name__}: {error}"))
        if time.perf_counter() - started > LONGEST_BATCH:
            break
    return rows


def _row(job: Job, problem: Problem, method: Algorithm) -> Row:
    result = perform(problem, method, job.seed, job.arm.budget, job.trace)
    return Row(
        *(job.instance_id, job.arm_id, job.replication, result.seed, result.status),
        *(result.objective, result.lower_bound, result.evaluations, result.seconds),
        metrics=json.dumps(plain(result.metrics), separators=(",", ":")),
        solution=json.dumps(result.solution, separators=(",", ":"), default=plain),
        trace=np.array(list(result.trace.values()), dtype="<f8").T.tobytes() if result.trace else None,
    )
