"""Entering a study in its store, without ever mixing it with the rows of a different one."""

import dataclasses
import json
import sqlite3
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from workbench.core.errors import InputError
from workbench.core.model.result import plain
from workbench.core.plugins import registry
from workbench.experiment.store.provenance import code_digest, environment
from workbench.experiment.study.plan import Arm, Plan


def enrol(database: sqlite3.Connection, plan: Plan, folder: Path) -> list[int]:
    """Make `plan` the folder's study, or change nothing. Returns the ids of its arms.

    What the study no longer lists keeps its rows, but has no position and so is left out of the results.
    """
    with database:
        _enrol_identity(database, plan, folder)
        database.execute("UPDATE instances SET position = NULL")
        database.execute("UPDATE arms SET position = NULL")
        ids = [_enrol_arm(database, plan, arm, position, folder) for position, arm in enumerate(plan.arms)]
        _enrol_instances(database, plan, folder)
        set_fact(database, "study", plan.study.model_dump(mode="json", exclude_unset=True))
        _note_sitting(database, plan)
    return ids


def enrol_tuning(database: sqlite3.Connection, plan: Plan, identity: dict[str, Any], folder: Path) -> None:
    """A tuning leaves alone the runs, and the study that describes them, of a folder that has any."""
    with database:
        _enrol_identity(database, plan, folder)
        if database.execute("SELECT 1 FROM tuning_runs WHERE status != 'failed'").fetchone():
            require_same(get_fact(database, "tuning identity") or {}, identity, folder, "the tuning")
        else:
            database.execute("DELETE FROM tuning_runs")
        set_fact(database, "tuning identity", identity)
        if not database.execute("SELECT 1 FROM arms").fetchone():
            set_fact(database, "study", plan.study.model_dump(mode="json", exclude_unset=True))
        _note_sitting(database, plan)


def _note_sitting(database: sqlite3.Connection, plan: Plan) -> None:
    set_fact(database, "file", plan.path.name)
    sitting = (plan.text, json.dumps(environment()))
    if sitting != database.execute("SELECT study, environment FROM sittings ORDER BY id DESC").fetchone():
        started = datetime.now(UTC).isoformat(timespec="seconds")
        database.execute("INSERT INTO sittings VALUES (NULL, ?, ?, ?)", (started, *sitting))


def set_fact(database: sqlite3.Connection, key: str, value: Any) -> None:
    database.execute("INSERT OR REPLACE INTO facts VALUES (?, ?)", (key, json.dumps(plain(value))))


def get_fact(database: sqlite3.Connection, key: str) -> Any:
    row = database.execute("SELECT value FROM facts WHERE key = ?", (key,)).fetchone()
    return json.loads(row[0]) if row else None


def require_same(old: dict[str, Any], new: dict[str, Any], folder: Path, subject: str, remedy: str = "") -> None:
    """Only keys that both have count, since a later release may add settings; but a tuning's space is one value."""
    for key in (key for key in old if key in new and old[key] != new[key]):
        if isinstance(old[key], dict) and isinstance(new[key], dict) and key != "space":
            require_same(old[key], new[key], folder, subject, remedy)
            continue
        change = "has been edited" if key.endswith("code") else f"was {old[key]!r} and is now {new[key]!r}"
        raise _different(folder, f"the {key} of {subject} {change}", remedy)


def _different(folder: Path, cause: str, remedy: str = "") -> InputError:
    return InputError(f"{folder} holds a different study: {cause}. Choose another folder with --out{remedy}")


def _enrol_identity(database: sqlite3.Connection, plan: Plan, folder: Path) -> None:
    study, spec = plan.study, plan.study.instances
    identity = {"name": study.name, "seed": study.seed, "problem": spec.problem, "family": spec.family}
    identity["problem code"] = code_digest(plan.problem)
    if spec.family:
        identity["family code"] = code_digest(registry.find("family", spec.family, spec.problem))
    require_same(get_fact(database, "identity") or {}, identity, folder, "the study")
    set_fact(database, "identity", identity)


def arm_identity(plan: Plan, arm: Arm) -> dict[str, Any]:
    """What its results depend on."""
    code = code_digest(registry.find("algorithm", arm.algorithm, plan.problem.name))
    named = [entry.plugin for entry in registry.entries("schedule") if entry.name in map(str, arm.settings.values())]
    code += "".join(map(code_digest, named))
    simulation = plan.study.simulate
    return {
        "algorithm": arm.algorithm,
        "settings": plain(arm.settings),
        "budget": arm.budget.model_dump(),
        "code": code,
        "simulation": simulation and simulation.model_dump() | {"partner": plan.partner and plan.partner.label},
    }


def _enrol_arm(database: sqlite3.Connection, plan: Plan, arm: Arm, position: int, folder: Path) -> int:
    plugin, results_depend_on = registry.find("algorithm", arm.algorithm, plan.problem.name), arm_identity(plan, arm)
    if known := database.execute("SELECT id, definition FROM arms WHERE label = ?", (arm.label,)).fetchone():
        try:
            require_same(json.loads(known[1]), results_depend_on, folder, f"'{arm.label}'", ", or a new label")
        except InputError:
            if database.execute("SELECT 1 FROM runs WHERE arm = ? AND status != 'failed'", known[:1]).fetchone():
                raise
            database.execute("DELETE FROM runs WHERE arm = ?", known[:1])  # it never worked, and has been mended
    definition = plain(dataclasses.asdict(arm)) | results_depend_on | {"citation": plugin.citation}
    return database.execute(
        "INSERT INTO arms VALUES (NULL, ?, ?, ?) ON CONFLICT (label) "
        "DO UPDATE SET position = excluded.position, definition = excluded.definition RETURNING id",
        (arm.label, position, json.dumps(definition)),
    ).fetchall()[0][0]


def _enrol_instances(database: sqlite3.Connection, plan: Plan, folder: Path) -> None:
    for position, instance in enumerate(plan.instances()):
        entered = database.execute(
            "INSERT INTO instances VALUES (NULL, ?, ?, ?, ?) ON CONFLICT (name) "
            "DO UPDATE SET position = excluded.position WHERE digest = excluded.digest",
            (instance.name, position, json.dumps(plain(instance.cell)), instance.digest),
        )
        if not entered.rowcount:
            raise _different(folder, f"the data of instance '{instance.name}' have changed")
