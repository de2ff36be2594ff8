"""What a worker does: runs in, rows out."""

import json
import time
from typing import Any, NamedTuple

import numpy as np

from workbench.analysis.replications import simulation_metrics
from workbench.core.model.problem import Solution
from workbench.core.model.result import Result, plain
from workbench.core.model.simulation import Simulated
from workbench.core.search.algorithm import Algorithm
from workbench.core.search.clock import clock
from workbench.core.seeds import derive_seed
from workbench.core.solve import perform
from workbench.experiment.execution.watchdog import Overdue, Watchdog
from workbench.experiment.store.schema import Row
from workbench.experiment.study.instances import Instance
from workbench.experiment.study.keys import Simulation
from workbench.experiment.study.plan import Arm, Plan

LONGEST_BATCH = 1.0  # seconds; finished rows are handed back at least this often

_compact = json.JSONEncoder(separators=(",", ":"), default=plain).encode


class Terms(NamedTuple):
    """What holds for all the runs of a study."""

    trace: bool = False
    time_limit: float | None = None
    simulation: Simulation | None = None
    partner: Arm | None = None  # its rows also hold the instance's features

    @classmethod
    def of(cls, plan: Plan) -> "Terms":
        return cls(plan.study.trace, plan.study.time_limit, plan.study.simulate, plan.partner)

    @property
    def overdue(self) -> str:
        return f"the run went past the time limit of {self.time_limit:g} s"


class Job(NamedTuple):
    instance_id: int
    instance: Instance
    arm_id: int
    arm: Arm
    replication: int

    @property
    def seed(self) -> int:
        return derive_seed(self.instance.seed, self.arm.stream, self.replication)

    def failure(self, error: str) -> Row:
        return Row(self.instance_id, self.arm_id, self.replication, self.seed, "failed", error=error)


def turn(instance: str, label: str, replication: int) -> int:
    """An instance's runs are made in this shuffled order, so that a drift in the machine favours no arm."""
    return derive_seed(instance, label, replication)


def work(jobs: list[Job], terms: Terms) -> list[Row]:
    """The rows of the first jobs: of all of them, unless they take long."""
    rows: list[Row] = []
    started = time.perf_counter()
    case: _Case | None = None
    methods: dict[int, Algorithm] = {}
    with Watchdog(terms.time_limit) as watchdog:
        for job in jobs:
            try:
                try:
                    watchdog.started = clock()
                    if case is None or case.instance is not job.instance:
                        case = _Case(job.instance, terms, methods)
                    row = case.row(job)
                finally:
                    watchdog.started = None
            except Overdue:
                row = job.failure(terms.overdue)
            except (Exception, SystemExit) as error:
                row = job.failure(f"{type(error).__name__}: {error}")
            rows.append(row)
            if time.perf_counter() - started > LONGEST_BATCH:
                break
    return rows


class _Case:
    """One instance, and what its runs share."""

    def __init__(self, instance: Instance, terms: Terms, methods: dict[int, Algorithm]) -> None:
        self.instance, self.terms, self.methods = instance, terms, methods
        self.problem = instance.build()
        self.simulations: dict[str, Simulated] = {}
        self.partner: Simulated | None = None

    def solve(self, job: Job) -> Result:
        if id(job.arm) not in self.methods:
            self.methods[id(job.arm)] = job.arm.method(type(self.problem))
        return perform(self.problem, self.methods[id(job.arm)], job.seed, job.arm.budget, self.terms.trace)

    def row(self, job: Job) -> Row:
        result, terms = self.solve(job), self.terms
        if terms.time_limit and result.seconds > terms.time_limit:
            raise Overdue
        metrics = result.metrics | (self.simulated(job, result.solution, terms.simulation) if terms.simulation else {})
        describes = terms.partner is not None and (job.arm.label, job.replication) == (terms.partner.label, 1)
        return Row(
            *(job.instance_id, job.arm_id, job.replication, result.seed, result.status),
            *(result.objective, result.lower_bound, result.evaluations, result.seconds),
            metrics=_compact(plain(metrics)),
            solution=_solution_text(result.solution),
            trace=np.array(list(result.trace.values()), dtype="<f8").T.tobytes() if result.trace else None,
            features=_compact(plain(self.problem.features())) if describes else None,
        )

    def simulated(self, job: Job, solution: Solution, simulation: Simulation) -> dict[str, Any]:
        """Every solution of an instance meets the same demand."""

        def simulate(solution: Solution) -> Simulated:
            if (key := _solution_text(solution)) not in self.simulations:
                rng = np.random.default_rng(derive_seed(self.instance.seed, "simulation"))
                self.simulations[key] = self.problem.simulate(solution, simulation, rng)
            return self.simulations[key]

        partner = self.terms.partner
        if partner is None or partner.label == job.arm.label:
            return simulation_metrics(simulate(solution), None, simulation.confidence)
        self.partner = self.partner or simulate(self.solve(job._replace(arm=partner, replication=1)).solution)
        return simulation_metrics(simulate(solution), self.partner, simulation.confidence)


def _solution_text(solution: Solution) -> str:
    try:
        return _compact(solution)
    except TypeError:  # keys that JSON cannot hold, such as pairs
        return _compact(plain(solution))
