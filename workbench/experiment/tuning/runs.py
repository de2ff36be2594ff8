"""The runs of a tuning. Each is stored, so that a resumed tuning need not make it again."""

import dataclasses
import json
import math
import sqlite3
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from workbench.analysis.scores import BAD
from workbench.core.errors import unknown
from workbench.core.seeds import fingerprint
from workbench.experiment.audit import PROBE, RUNS_AGAIN, SECONDS_AGAIN, unrepeated
from workbench.experiment.execution.jobs import Job
from workbench.experiment.execution.workers import Workers
from workbench.experiment.store.schema import Row
from workbench.experiment.study.budgets import StudyBudget
from workbench.experiment.study.instances import Instance
from workbench.experiment.study.keys import Compare
from workbench.experiment.study.plan import Configuration
from workbench.experiment.study.tuning_keys import BUDGET


class RunRequest(NamedTuple):
    config: Configuration
    instance: Instance
    replication: int


class Measurement(NamedTuple):
    status: str
    objective: float | None
    evaluations: int | None
    seconds: float | None
    error: str | None

    @property
    def cost(self) -> float:
        return math.inf if self.status in BAD or self.objective is None else self.objective


class StaleRuns(Exception):
    """A stored run is not what today's code gives, or is of a tuning that was asked for differently."""

    def __init__(self, cause: str, *, concerns_runs: bool = True) -> None:
        super().__init__(cause)
        self.concerns_runs = concerns_runs  # code or data have changed, and not just the question


def probes(configs: Sequence[Configuration], instance: Instance) -> list[RunRequest]:
    """A run in seconds cannot be repeated, so a short one by evaluations is stored to stand in for it."""
    timed = [config for config in configs if config.budget.seconds and not config.is_program]
    short = StudyBudget(evaluations=PROBE)
    return [RunRequest(dataclasses.replace(config, budget=short), instance, 1) for config in timed]


class RunCache:
    """A run is known by its configuration, its seed and its instance's data. Some stored runs are made again."""

    def __init__(
        self, database: sqlite3.Connection, workers: Workers, compare: Compare, data: dict[tuple[str, int], str]
    ) -> None:
        self._database, self.workers, self._compare, self._data = database, workers, compare, data
        self._trusted: set[str] = set()  # names of configurations
        self._checked = defaultdict[str, float](float)  # shares of what may be spent on each algorithm

    def measure(self, requests: Sequence[RunRequest]) -> list[Measurement]:
        """The workers get all the missing runs at once. Those of an instance are neighbours, and share its set-up."""
        names, keys = self._keys(requests)
        found = self._stored(keys)
        jobs = {
            key: Job(at, requests[at].instance, 0, requests[at].config, requests[at].replication)
            for at, key in enumerate(keys)
        }
        self._check({names[id(jobs[key].config)]: (jobs[key], run) for key, run in found.items()})
        self._trusted.update(names.values())
        missing = sorted((job for key, job in jobs.items() if key not in found), key=lambda job: job.instance.seed)
        for rows in self.workers.rows(missing):
            made = {
                keys[row.instance]: Measurement(row.status, row.objective, row.evaluations, row.seconds, row.error)
                for row in map(self._as_cost, rows)
            }
            with self._database:
                entries = [(key, *run) for key, run in made.items()]
                self._database.executemany("INSERT OR REPLACE INTO tuning_runs VALUES (?, ?, ?, ?, ?, ?)", entries)
            found |= made
        return [found[key] for key in keys]

    def _keys(self, requests: Sequence[RunRequest]) -> tuple[dict[int, str], list[str]]:
        """The name of each configuration, by its id; and the key of each run."""
        configs = {id(request.config): request.config for request in requests}
        names = {at: fingerprint(a.algorithm, a.settings, a.budget.model_dump(), a.stream) for at, a in configs.items()}
        keys = []
        for config, case, number in requests:
            level = f" {case.cell[BUDGET]}" if BUDGET in case.cell else ""
            keys.append(f"{names[id(config)]} {case.seed} {self._data[case.name, case.seed]} {number}{level}")
        return names, keys

    def verify(self, requests: Sequence[RunRequest]) -> None:
        """Make again some of these runs, as far as they are stored."""
        stored = self._stored(keys := self._keys(requests)[1])
        for request in (request for request, key in zip(requests, keys, strict=True) if key in stored):
            self._trusted.clear()
            self.measure([request])

    def _check(self, stored: dict[str, tuple[Job, Measurement]]) -> None:
        cases = []
        for name, (job, run) in stored.items():
            repeatable = run.status != "failed" and not job.config.budget.seconds
            if repeatable and name not in self._trusted and self._checked[job.config.algorithm] < 1:
                self._checked[job.config.algorithm] += max(1 / (4 * RUNS_AGAIN), (run.seconds or 0) / SECONDS_AGAIN)
                named = job._replace(config=dataclasses.replace(job.config, label=job.config.algorithm))
                cases.append((named, Row(*job.key, job.seed, run.status, run.objective, None, run.evaluations)))
        for _, cause in unrepeated(self.workers, cases, self._as_cost) if cases else ():
            raise StaleRuns(cause)

    def runs(self, configs: Sequence[Configuration], instances: Sequence[Instance]) -> pd.DataFrame:
        """A row for each configuration, instance and replication, in that order."""
        requests = [
            RunRequest(config, case, at + 1)
            for config in configs
            for case in instances
            for at in range(config.replications)
        ]
        frame = pd.DataFrame(self.measure(requests), columns=Measurement._fields)
        frame = frame.astype(dict.fromkeys(("objective", "evaluations", "seconds"), float))
        return frame.assign(
            instance=[request.instance.name for request in requests],
            algorithm=[request.config.label for request in requests],
        )

    def _as_cost(self, row: Row) -> Row:
        """With a cost in place of the objective: the study's metric if it has one, and negated if more is better."""
        if (metric := self._compare.metric) and row.metrics is not None:
            if metric not in (metrics := json.loads(row.metrics)):
                raise unknown("metric", metric, metrics, "compare.metric")
            if metrics[metric] is None:
                return row._replace(status="failed", objective=None, error=f"{metric} is not finite")
            row = row._replace(status="feasible" if row.status == "optimal" else row.status, objective=metrics[metric])
        return row._replace(objective=-row.objective) if self._compare.maximise and row.objective else row

    def _stored(self, keys: list[str]) -> dict[str, Measurement]:
        columns = ", ".join(Measurement._fields)
        query = f"SELECT key, {columns} FROM tuning_runs WHERE key IN (SELECT value FROM json_each(?))"
        return {key: Measurement(*run) for key, *run in self._database.execute(query, (json.dumps(keys),))}
