"""The SQLite file of a results folder. docs/studies.md describes the format."""

import contextlib
import errno
import sqlite3
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import filelock

from workbench.core.errors import InputError, warn

FILE_NAME = "results.sqlite"
FORMAT_VERSION = 2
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
    id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, position INTEGER, cell TEXT NOT NULL, digest TEXT NOT NULL,
    data TEXT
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
MIGRATIONS = {1: ["ALTER TABLE instances ADD COLUMN data TEXT"]}
"""From each format to the next. Only a writer migrates: a reader takes any format as it stands."""

PATIENCE = 20.0  # seconds for which another program may hold the file
MOST_WAITING = 200_000  # rows
HELD = "another program has it open and is holding a lock on it"
NO_LOCKS = "its disk does not support locks on files, as some network disks do not"
LOCAL_DISK = "choose a folder on a local disk with --out"


class Row(NamedTuple):
    """A row of the table `runs`, and last the digest of its instance's data."""

    instance: int
    config_id: int  # the column `arm`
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
    data: str | None = None


@contextlib.contextmanager
def reading(folder: Path) -> Iterator[sqlite3.Connection]:
    if not (folder / FILE_NAME).is_file():
        raise InputError(f"{folder}: holds no results (no {FILE_NAME}); `workbench run` makes them")
    with _connect(folder / FILE_NAME, create=False) as database:
        database.execute("BEGIN")  # one view of a study that may still be running
        yield database


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """For the folder's one writer. The lock ends with the process, however that ends."""
    lock = filelock.FileLock(folder / ".lock", blocking=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(
            f"{folder}: another run is writing here; wait for it, or choose another folder. If none is, as after "
            f"a machine has died, remove {lock.lock_file}"
        ) from None
    except (OSError, NotImplementedError) as error:
        lacks_locks = not isinstance(error, OSError) or error.errno in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)
        cause = f"{NO_LOCKS}; {LOCAL_DISK}" if lacks_locks else getattr(error, "strerror", error)
        raise InputError(f"{folder}: cannot be used as a results folder: {cause}") from None
    try:
        yield
    finally:
        lock.release()


@contextlib.contextmanager
def writing(folder: Path) -> Iterator[sqlite3.Connection]:
    with locked(folder), opened(folder / FILE_NAME) as database:
        yield database


@contextlib.contextmanager
def opened(path: Path) -> Iterator[sqlite3.Connection]:
    """For writing, in today's format."""
    try:
        with _connect(path, create=True) as database:
            _migrate(database)
            yield database
    except sqlite3.OperationalError as error:
        cause, remedy = _diagnosis(error)
        advice = f"What was stored is intact; {remedy}, and run the same command again to resume"
        raise OSError(f"{path}: {cause}. {advice}") from error


def _diagnosis(error: sqlite3.OperationalError) -> tuple[str, str]:
    """The cause, and what to do."""
    kind = error.sqlite_errorname
    if _is_busy(error):
        return f"{HELD}, or else {NO_LOCKS}", f"close that, or {LOCAL_DISK}"
    if "LOCK" in kind or kind == "SQLITE_PROTOCOL":
        return NO_LOCKS, LOCAL_DISK
    is_forbidden = kind.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM"))
    return f"cannot be written ({error})", "get the right to write there" if is_forbidden else "make room"


def _is_busy(error: sqlite3.OperationalError) -> bool:
    return error.sqlite_errorname.startswith(("SQLITE_BUSY", "SQLITE_LOCKED"))


def _migrate(database: sqlite3.Connection) -> None:
    (version,) = database.execute("PRAGMA user_version").fetchone()
    if version < FORMAT_VERSION:
        with database:
            database.execute("BEGIN")
            for statement in (line for step in range(version, FORMAT_VERSION) for line in MIGRATIONS[step]):
                database.execute(statement)
            database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


@contextlib.contextmanager
def _connect(path: Path, *, create: bool) -> Iterator[sqlite3.Connection]:
    with contextlib.closing(sqlite3.connect(path, timeout=PATIENCE)) as database:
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


def store_rows(database: sqlite3.Connection, batches: Iterable[list[Row]]) -> Iterator[int]:
    """Gives each batch's size. While another program holds the file, runs go on and their rows wait in memory."""
    waiting: list[Row] = []
    stored, warned = time.monotonic(), False
    database.execute("PRAGMA busy_timeout = 50")
    try:
        for rows in batches:
            waiting += rows
            try:
                _add(database, waiting)
                waiting, stored = [], time.monotonic()
            except sqlite3.OperationalError as error:
                if not _is_busy(error) or len(waiting) > MOST_WAITING:
                    raise
                if not warned and (warned := time.monotonic() - stored > 2):
                    warn(f"{FILE_NAME}: {HELD}. The runs go on, but are not stored until it lets go")
            yield len(rows)
    finally:
        database.execute(f"PRAGMA busy_timeout = {int(1000 * PATIENCE)}")
    _add(database, waiting)


def _add(database: sqlite3.Connection, rows: list[Row]) -> None:
    places, digests = ", ".join("?" * (len(Row._fields) - 1)), {(row.data, row.instance) for row in rows if row.data}
    with database:
        for digest in digests:  # an audit that was short of time may not have looked at this one
            for (name,) in database.execute("SELECT name FROM instances WHERE data != ? AND id = ?", digest):
                raise InputError(f"the data of instance '{name}' have changed. Add --redo to make its rows again")
        database.executemany(f"INSERT OR REPLACE INTO runs VALUES ({places})", (row[:-1] for row in rows))
        database.executemany("UPDATE instances SET data = ? WHERE id = ? AND data IS NULL", digests)
