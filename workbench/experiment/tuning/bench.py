"""The instances of a tuning, and the runs on them. Every run is stored, and never made twice."""

import dataclasses
import itertools
import json
import sqlite3
from collections.abc import Iterator, Sequence

import pandas as pd

from workbench.core.errors import InputError, unknown
from workbench.core.seeds import derive_seed, fingerprint
from workbench.experiment.execution.jobs import Job
from workbench.experiment.execution.workers import Workers
from workbench.experiment.store.schema import Row
from workbench.experiment.study.instances import Instance, count_instances, instances_of
from workbench.experiment.study.keys import Compare
from workbench.experiment.study.plan import MOST_RUNS, Arm, Plan
from workbench.experiment.study.tuning_keys import Tuning

_COLUMNS = ["status", "objective", "evaluations", "seconds", "error"]


def split_instances(plan: Plan, tuning: Tuning) -> tuple[list[Instance], list[Instance]]:
    """Training and test instances. A family draws both afresh, so that the study's own stay unseen too."""
    study, where = plan.study, f"{plan.where}: instances"

    spec = study.instances
    cells = count_instances(spec, plan.path.parent, where, MOST_RUNS) // spec.count

    def pool(purpose: str) -> Iterator[tuple[str, Instance]]:
        """Different instances, each with what it holds. A `count` that is given caps a size that is not."""
        capped = not spec.family or ("count" in spec.model_fields_set and purpose not in tuning.model_fields_set)
        own = spec if capped else spec.model_copy(update={"count": -(-getattr(tuning, purpose) // cells)})
        seed, met = derive_seed(study.seed, purpose) if spec.family else study.seed, set()
        # By number first, so that every grid cell has had its turn before any has a second.
        found = instances_of(own, seed, plan.path.parent, where)
        for instance in sorted(found, key=lambda instance: (instance.number, derive_seed(seed, instance.name))):
            if (content := fingerprint(instance.build().model_dump())) not in met:
                met.add(content)
                yield content, instance

    chosen = list(itertools.islice(pool("training"), tuning.training))
    # Files, and families with little or nothing random, give the same cases twice. Then half are kept for the test.
    for size in (len(chosen), len(chosen) // 2):
        seen = dict(chosen[:size])
        training = list(seen.values())
        test = list(itertools.islice((case for content, case in pool("test") if content not in seen), tuning.test))
        if len(test) >= min(tuning.test, size):
            break
    if not (training and test):
        raise InputError(f"{where}: tuning needs two or more different instances, to train on and to test on")
    return training, test


class Bench:
    def __init__(self, database: sqlite3.Connection, workers: Workers, compare: Compare) -> None:
        self._database, self._workers, self._compare = database, workers, compare

    def runs(self, arm: Arm, instances: Sequence[Instance]) -> pd.DataFrame:
        """A row for each instance and replication, in that order."""
        identity = fingerprint(dataclasses.asdict(arm) | {"label": None, "replications": None})
        cases = list(itertools.product(instances, range(1, arm.replications + 1)))
        keys = [f"{identity} {instance.seed} {replication}" for instance, replication in cases]
        jobs = [Job(at, case[0], 0, arm, case[1]) for at, case in enumerate(cases) if not self._stored(keys[at])]
        for rows in self._workers.rows(jobs):
            with self._database:
                self._database.executemany(
                    "INSERT OR REPLACE INTO tuning_runs VALUES (?, ?, ?, ?, ?, ?)",
                    [
                        (keys[row.instance], *(getattr(row, name) for name in _COLUMNS))
                        for row in map(self._judged, rows)
                    ],
                )
        frame = pd.DataFrame([self._stored(key) for key in keys], columns=_COLUMNS)
        frame = frame.astype(dict.fromkeys(("objective", "evaluations", "seconds"), float))
        return frame.assign(instance=[instance.name for instance, _ in cases], algorithm=arm.label)

    def _judged(self, row: Row) -> Row:
        """With the study's metric, if it has one, in place of the objective."""
        if not (metric := self._compare.metric) or row.metrics is None:
            return row
        if metric not in (metrics := json.loads(row.metrics)):
            raise unknown("metric", metric, metrics, "compare.metric")
        if (value := metrics[metric]) is None:
            return row._replace(status="failed", objective=None, error=f"{metric} is not finite")
        status = "feasible" if row.status == "optimal" else row.status
        return row._replace(status=status, objective=-value if self._compare.maximise else value)

    def _stored(self, key: str) -> tuple[object, ...] | None:
        return self._database.execute(f"SELECT {', '.join(_COLUMNS)} FROM tuning_runs WHERE key = ?", (key,)).fetchone()
