"""A copy of the trials for optuna-dashboard. Nothing is ever read from it, and no fault in it stops a tuning.

It is written in Optuna's schema 3.2, but not through Optuna, whose storage takes longer for a trial than most runs do.
"""

import contextlib
import json
import sqlite3
import time
from datetime import datetime
from pathlib import Path

import optuna
from optuna.distributions import distribution_to_json

from workbench.core.errors import InputError, warn
from workbench.core.model.result import plain
from workbench.experiment.tuning.search.with_optuna import Record, Translator
from workbench.tables.files.writing import replacing

FILE_NAME = "optuna.db"
PAUSE = 2.0  # seconds between copies, at least
TIME_SHARE = 0.01  # of a tuning, at most

_ATTRIBUTE = "key TEXT, value_json TEXT"
_TABLES = {  # the first column is the row's id
    "version_info": "version_info_id, schema_version INTEGER, library_version TEXT",
    "studies": "study_id, study_name TEXT UNIQUE",
    "study_directions": "study_direction_id, direction TEXT, study_id INTEGER, objective INTEGER",
    "study_user_attributes": f"study_user_attribute_id, study_id INTEGER, {_ATTRIBUTE}, UNIQUE (study_id, key)",
    "study_system_attributes": f"study_system_attribute_id, study_id INTEGER, {_ATTRIBUTE}, UNIQUE (study_id, key)",
    "trials": "trial_id, number INTEGER, study_id INTEGER, state TEXT, datetime_start TEXT, datetime_complete TEXT",
    "trial_params": "param_id, trial_id INTEGER, param_name TEXT, param_value REAL, distribution_json TEXT",
    "trial_values": "trial_value_id, trial_id INTEGER, objective INTEGER, value REAL, value_type TEXT",
    "trial_intermediate_values": "trial_intermediate_value_id, trial_id INTEGER, step INTEGER, "
    "intermediate_value REAL, intermediate_value_type TEXT",
    "trial_user_attributes": f"trial_user_attribute_id, trial_id INTEGER, {_ATTRIBUTE}, UNIQUE (trial_id, key)",
    "trial_system_attributes": f"trial_system_attribute_id, trial_id INTEGER, {_ATTRIBUTE}, UNIQUE (trial_id, key)",
    "trial_heartbeats": "trial_heartbeat_id, trial_id INTEGER, heartbeat TEXT",
}
_SHOWN = ("parameters", "instances", "runs", "gap", "evaluations", "rate")

Rows = dict[str, list[tuple[object, ...]]]


class Dashboard:
    def __init__(self, folder: Path, name: str, translator: Translator) -> None:
        self._path, self._name, self._translator = folder / FILE_NAME, name, translator
        self._due = self._asked = 0.0
        self._times: list[str] = []  # when each trial was first copied

    def is_due(self) -> bool:
        self._asked = time.monotonic()
        return self._asked >= self._due

    def show(self, records: list[Record]) -> None:
        """In place, where an open dashboard sees it. If the file is locked, the next copy makes up for this one."""
        rows = self._rows(records)
        try:
            _write(self._path, rows, patience=0.02)
        except sqlite3.Error as error:
            if error.sqlite_errorcode & 0xFF not in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
                self._replace(rows)
        self._due = time.monotonic() + max(PAUSE, (time.monotonic() - self._asked) / TIME_SHARE)

    def finish(self, records: list[Record]) -> None:
        rows = self._rows(records)
        try:
            _write(self._path, rows, patience=1)
        except sqlite3.Error:
            if fault := self._replace(rows):
                warn(f"{self._path} is not up to date ({fault}). It is only a copy, and the tuning is unaffected")

    def _replace(self, rows: Rows) -> Exception | None:
        try:
            with replacing(self._path) as scratch:
                _write(scratch, rows, patience=0)
                for ending in ("-journal", "-wal", "-shm"):  # the old file's would be played into the new one
                    Path(f"{self._path}{ending}").unlink(missing_ok=True)
        except (sqlite3.Error, OSError, InputError) as error:
            return error
        return None

    def _rows(self, records: list[Record]) -> Rows:
        objectives, distributions = self._translator.objectives, self._translator.distributions
        spelt = {name: distribution_to_json(distribution) for name, distribution in distributions.items()}
        self._times += [datetime.now().isoformat(" ", "microseconds")] * (len(records) - len(self._times))
        rows: Rows = {table: [] for table in _TABLES if not table.startswith(("study_user", "study_system"))}
        rows["version_info"].append((12, optuna.__version__))
        rows["studies"].append((self._name,))
        rows["study_directions"] += [("MINIMIZE", 1, at) for at in range(len(objectives))]
        for trial, (record, when) in enumerate(zip(records, self._times, strict=True), start=1):
            values = [record[name] for name in objectives]
            rows["trials"].append((record["number"], 1, "COMPLETE" if record["complete"] else "PRUNED", when, when))
            for name, value in self._translator.parameters(record["parameters"]).items():
                rows["trial_params"].append((trial, name, distributions[name].to_internal_repr(value), spelt[name]))
            if record["complete"]:
                rows["trial_values"] += [(trial, at, value, "FINITE") for at, value in enumerate(values)]
            if len(values) == 1:
                rows["trial_intermediate_values"].append((trial, record["runs"], values[0], "FINITE"))
            rows["trial_user_attributes"] += [(trial, key, json.dumps(record[key], default=plain)) for key in _SHOWN]
            if record["shortfall"] is not None:
                rows["trial_system_attributes"].append((trial, "constraints:shortfall", repr(record["shortfall"])))
        return rows


def _write(path: Path, rows: Rows, patience: float) -> None:
    """All in one transaction. What the dashboard itself keeps about the study, such as notes, is left alone."""
    with contextlib.closing(sqlite3.connect(path, timeout=patience)) as database, database:
        database.execute("PRAGMA synchronous = OFF")
        database.execute("BEGIN IMMEDIATE")
        database.execute("CREATE TABLE IF NOT EXISTS alembic_version AS SELECT 'v3.2.0.a' AS version_num")
        for table, columns in _TABLES.items():
            database.execute(f"CREATE TABLE IF NOT EXISTS {table} ({columns.replace(',', ' INTEGER PRIMARY KEY,', 1)})")
        for table, own in rows.items():
            database.execute(f"DELETE FROM {table}")
            if own:
                database.executemany(f"INSERT INTO {table} VALUES (NULL{', ?' * len(own[0])})", own)
