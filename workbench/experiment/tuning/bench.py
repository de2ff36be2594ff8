"""The instances of a tuning, and the runs on them. Every run is stored, and never made twice."""

import dataclasses
import itertools
import sqlite3
from collections.abc import Sequence

import pandas as pd

from workbench.core.errors import InputError
from workbench.core.seeds import derive_seed, fingerprint
from workbench.experiment.instances import Instance, instances_of
from workbench.experiment.jobs import Job
from workbench.experiment.plan import Arm, Plan
from workbench.experiment.study import Tuning
from workbench.experiment.workers import Workers

_COLUMNS = ["status", "objective", "evaluations", "seconds", "error"]


def split_instances(plan: Plan, tuning: Tuning) -> tuple[list[Instance], list[Instance]]:
    """Training and test instances. A family draws both afresh, so that the study's own stay unseen too."""
    study, where = plan.study, f"{plan.path}: instances"

    def shuffled(seed: int) -> list[Instance]:
        found = instances_of(study.instances, seed, plan.path.parent, where)
        # By number first, so that every grid cell has had its turn before any has a second.
        return sorted(found, key=lambda instance: (instance.number, derive_seed(seed, instance.name)))

    if study.instances.family:
        training, test = (shuffled(derive_seed(study.seed, purpose)) for purpose in ("training", "test"))
    else:
        both = shuffled(study.seed)
        cut = min(tuning.training, len(both) // 2)
        training, test = both[:cut], both[cut:]
    if not training:
        raise InputError(f"{where}: tuning needs two or more instances, to train on and to test on")
    return training[: tuning.training], test[: tuning.test]


class Bench:
    def __init__(self, database: sqlite3.Connection, workers: Workers) -> None:
        self._database, self._workers = database, workers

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
                    [(keys[row.instance], *(getattr(row, name) for name in _COLUMNS)) for row in rows],
                )
        frame = pd.DataFrame([self._stored(key) for key in keys], columns=_COLUMNS)
        frame = frame.astype(dict.fromkeys(("objective", "evaluations", "seconds"), float))
        return frame.assign(instance=[instance.name for instance, _ in cases], algorithm=arm.label)

    def _stored(self, key: str) -> tuple[object, ...] | None:
        return self._database.execute(f"SELECT {', '.join(_COLUMNS)} FROM tuning_runs WHERE key = ?", (key,)).fetchone()
