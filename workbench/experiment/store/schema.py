"""The SQLite file of a results folder. docs/studies.md describes the format."""

import contextlib
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import filelock

from workbench.core.errors import InputError

FILE_NAME = "results.sqlite"
FORMAT_VERSION = 1
APPLICATION_ID = 0x4D485742  # "MHWB"

_SCHEMA = f"""
BEGIN;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE facts (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE sittings (
    id INTEGER PRIMARY KEY, started TEXT NOT NULL, study TEXT NOT NULL, environment TEXT NOT NULL
);
CREATE TABLE instances (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, position INTEGER, cell TEXT NOT NULL, digest TEXT NOT NULL
);
CREATE TABLE arms (id INTEGER PRIMARY KEY, label TEXT NOT NULL UNIQUE, position INTEGER, definition TEXT NOT NULL);
CREATE TABLE runs (
    instance INTEGER NOT NULL REFERENCES instances, arm INTEGER NOT NULL REFERENCES arms,
    replication INTEGER NOT NULL, seed INTEGER NOT NULL, status TEXT NOT NULL,
    objective REAL, lower_bound REAL, evaluations INTEGER, seconds REAL,
    error TEXT, metrics TEXT, solution TEXT, trace BLOB, features TEXT,
    UNIQUE (instance, arm, replication)
);
CREATE TABLE tuning_runs (
    key TEXT PRIMARY KEY, status TEXT NOT NULL, objective REAL, evaluations INTEGER, seconds REAL, error TEXT
) WITHOUT ROWID;
COMMIT;
"""


class Row(NamedTuple):
    """A row of the table `runs`."""

    instance: int
    arm: int
    replication: int
    seed: int
    status: str
    objective: float | None = None
    lower_bound: float | None = None
    evaluations: int | None = None
    seconds: float | None = None
    error: str | None = None
    metrics: str | None = None
    solution: str | None = None
    trace: bytes | None = None
    features: str | None = None


@contextlib.contextmanager
def reading(folder: Path) -> Iterator[sqlite3.Connection]:
    if not (folder / FILE_NAME).is_file():
        raise InputError(f"{folder}: holds no results (no {FILE_NAME}); `workbench run` makes them")
    with _connect(folder / FILE_NAME, create=False) as database:
        database.execute("BEGIN")  # one view of a study that may still be running
        yield database


@contextlib.contextmanager
def writing(folder: Path) -> Iterator[sqlite3.Connection]:
    """The store for its one writer. The lock ends with the process, however that ends."""
    lock = filelock.FileLock(folder / ".lock", blocking=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(f"{folder}: another run is writing here; wait for it, or choose another folder") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot be used as a results folder: {error.strerror}") from None
    try:
        with _connect(folder / FILE_NAME, create=True) as database:
            yield database
    except sqlite3.OperationalError as error:
        advice = "What was stored is intact; make room, and run the same command again to resume"
        raise OSError(f"{folder / FILE_NAME}: cannot be written ({error}). {advice}") from error
    finally:
        lock.release()


@contextlib.contextmanager
def _connect(path: Path, *, create: bool) -> Iterator[sqlite3.Connection]:
    with contextlib.closing(sqlite3.connect(path, timeout=120)) as database:
        try:
            if create and not database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
                database.executescript(_SCHEMA)
            mark, version = (database.execute(f"PRAGMA {n}").fetchone()[0] for n in ("application_id", "user_version"))
        except sqlite3.OperationalError:
            raise
        except sqlite3.DatabaseError as error:
            raise InputError(f"{path}: not a results file: {error}") from None
        if mark != APPLICATION_ID:
            raise InputError(f"{path}: not a results file of this program")
        if version > FORMAT_VERSION:
            raise InputError(f"{path}: has format {version}, and this release reads up to {FORMAT_VERSION}; upgrade")
        yield database


def add_rows(database: sqlite3.Connection, rows: list[Row]) -> None:
    with database:
        database.executemany(f"INSERT OR REPLACE INTO runs VALUES ({', '.join('?' * len(Row._fields))})", rows)
