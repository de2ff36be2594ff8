"""Whether a store's rows are those that today's code and data would give, so that rows of two kinds never meet.

A hash tells an edit to a plugin's own code and globals. It cannot tell a data file, a script's list or an upgrade. So
instances are built again and compared, stored solutions are evaluated, and some stored runs are made again.
"""

import itertools
import sqlite3
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from workbench.core.errors import warn
from workbench.core.model.storing import from_text, is_same_cost, restored
from workbench.core.seeds import derive_seed
from workbench.experiment.execution.jobs import Job
from workbench.experiment.execution.workers import Workers
from workbench.experiment.store.provenance import data_digest, file_digest
from workbench.experiment.store.registration import (
    config_identity,
    differences,
    plugins_of,
    require_same_study,
    stored_configurations,
    surroundings,
)
from workbench.experiment.store.schema import Row
from workbench.experiment.stored_rows import (
    OTHER_RESULT,
    changed_metrics,
    metric_change,
    metrics_of,
    repeats,
    solution_change,
    told,
)
from workbench.experiment.study.budgets import StudyBudget
from workbench.experiment.study.instances import Instance
from workbench.experiment.study.plan import Configuration, Plan

RUNS_AGAIN, SECONDS_AGAIN = 12, 2.0  # for each configuration, at most; but always one run
CONFIGS_AGAIN = 20  # of a design's points
QUICK_LOOK = 2.0  # seconds for the instances, where no text has changed
CLOSE_LOOK = 10.0  # seconds for further stored solutions, where some text has changed
FEWEST_SOLUTIONS = 3  # that are evaluated again on an instance
PROBE = 300  # evaluations
PROBE_SECONDS = 0.5  # after which no further instance is probed


@dataclass
class Stale:
    """The causes, by label and by name."""

    configs: dict[str, str] = field(default_factory=dict)
    instances: dict[str, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.configs or self.instances)

    def __str__(self) -> str:
        lines = []
        for kind, causes in (("labels", self.configs), ("instances", self.instances)):
            lines += [*list(causes.values())[:6], *[f"and so for {len(causes) - 6:,} more {kind}"] * (len(causes) > 6)]
        return "; ".join(lines)


class _Stored(NamedTuple):
    id: int
    config: Configuration
    definition: dict[str, Any]
    doubtful: bool  # some text has changed


def probe(plan: Plan, workers: Workers) -> dict[str, Any]:
    """A run in seconds cannot be repeated, so short ones by evaluations stand in for it, on the first instances."""
    configs = [config for config in plan.configs if config.budget.seconds and not config.is_program][:CONFIGS_AGAIN]
    short = [replace(config, budget=StudyBudget(evaluations=PROBE)) for config in configs]
    found: dict[str, Any] = {config.label: {} for config in configs}
    spent = 0.0
    for instance in itertools.islice(plan.instances(), RUNS_AGAIN if configs else 0):
        jobs = [Job(0, instance, at, config, 1) for at, config in enumerate(short)]
        for row in itertools.chain.from_iterable(workers.rows(jobs)):
            outcomes = found[configs[row.config_id].label]
            outcomes[f"fails on {instance.name}"] = row.status == "failed"
            if row.data:
                outcomes[row.data] = row.objective
            spent += PROBE_SECONDS if row.seconds is None else row.seconds
        if spent >= PROBE_SECONDS:
            break
    return found


def audit(
    database: sqlite3.Connection, plan: Plan, folder: Path, workers: Workers, probes: dict[str, Any], thorough: bool
) -> Stale:
    require_same_study(database, plan, folder)
    stale, stored = Stale(), list(_stored_configs(database, plan))
    for own in stored:
        if cause := _edited(plan, own, probes):
            stale.configs[own.config.label] = cause
    if not database.execute("SELECT 1 FROM runs WHERE status != 'failed'").fetchone():
        return stale
    # With no configuration to vouch for them, the instances get a close look too.
    doubtful = thorough or not stored or any(own.doubtful for own in stored)
    has_plugins = any(
        text for own in stored for role, text in own.definition.get("surroundings", {}).items() if role != "libraries"
    )
    sound = _sound_instances(database, plan, stale, doubtful, doubtful or has_plugins)
    suspects = [own for own in stored if own.config.label not in stale.configs and (own.doubtful or has_plugins)]
    _run_again(database, suspects, sound, workers, stale)
    return stale


def _stored_configs(database: sqlite3.Connection, plan: Plan) -> Iterator[_Stored]:
    used = {config for (config,) in database.execute("SELECT DISTINCT arm FROM runs WHERE status != 'failed'")}
    known = stored_configurations(database, plan)
    for config in plan.configs:
        if (own := known.get(config.label)) and own.id in used:
            doubtful = own.definition.get("surroundings") != surroundings(plan, config)
            yield _Stored(own.id, config, own.definition, doubtful)


def _edited(plan: Plan, own: _Stored, probes: dict[str, Any]) -> str | None:
    label, before = own.config.label, own.definition
    # In a file that is as it was, only data can have changed the hash.
    files = {f"{role} code": file_digest(plugin) for role, plugin in plugins_of(plan, own.config).items()}
    for key, change in differences(before, config_identity(plan, own.config)):
        if not files.get(key) or files[key] != before.get("surroundings", {}).get(key.split()[0]):
            return f"the {key} of '{label}' {change}"
    if own.config.budget.seconds and "surroundings" not in before:
        return f"'{label}' was run by an earlier release, and runs in seconds cannot be repeated to check them"
    if any(differences(before.get("probe") or {}, probes.get(label, {}))):
        return f"'{label}' no longer gives what it did on a short test run"
    return None


def _sound_instances(
    database: sqlite3.Connection, plan: Plan, stale: Stale, thorough: bool, builds: bool
) -> dict[int, Instance]:
    """Those that have rows and have not changed, by id. Once one has changed, all are looked at."""
    query = (
        "SELECT name, id, digest, data FROM instances WHERE id IN (SELECT instance FROM runs WHERE status != 'failed')"
    )
    known = {name: rest for name, *rest in database.execute(query)}
    present = sorted((own for own in plan.instances() if own.name in known), key=lambda own: derive_seed(own.name))
    sound, end = {}, time.monotonic() + QUICK_LOOK
    seconds_each = (CLOSE_LOOK if thorough else QUICK_LOOK / 2) / max(1, len(present))
    for number, instance in enumerate(present):
        at, recipe, data = known[instance.name]
        looks = builds and (thorough or bool(stale.instances) or number < 20 or time.monotonic() < end)
        if recipe != instance.digest and not data:
            cause: str | None = f"the data of instance '{instance.name}' have changed"
        elif looks or recipe != instance.digest:
            cause = _instance_fault(database, at, instance, data, seconds_each)
        else:
            cause = None
        if cause:
            stale.instances[instance.name] = cause
        else:
            sound[at] = instance
    return sound


def _instance_fault(
    database: sqlite3.Connection, at: int, instance: Instance, data: str | None, seconds: float
) -> str | None:
    """Say how an instance has changed, judged by its data and by as many stored solutions as the time allows."""
    problem = instance.build()
    if data and data != data_digest(problem):
        return f"the data of instance '{instance.name}' have changed"
    subject, end = f"on instance '{instance.name}' a stored solution", time.monotonic() + seconds
    query = (
        "SELECT solution, objective, status, metrics FROM runs WHERE instance = ? AND solution IS NOT NULL "
        "ORDER BY replication, arm"
    )
    for number, (text, objective, status, metrics) in enumerate(database.execute(query, (at,)).fetchall()):
        if number >= FEWEST_SOLUTIONS and time.monotonic() > end:
            break
        try:
            solution = restored(problem, from_text(text))
            cost = problem.objective(solution)
        except Exception as error:
            if not data:  # an earlier release stored some solutions in a form that never could be; its runs will tell
                continue
            return f"{subject} can no longer be evaluated ({error})"
        if not is_same_cost(cost, objective):
            return f"{subject} cost {objective:.10g}, and now costs {cost:.10g}"
        if change := solution_change(problem, solution, status, metrics):
            return f"{subject} {change}"
    return None


def _run_again(
    database: sqlite3.Connection,
    suspects: list[_Stored],
    instances: dict[int, Instance],
    workers: Workers,
    stale: Stale,
) -> None:
    """The points of a design share their code, so some speak for all."""
    points = [own for own in suspects if own.config.role == "point"]
    chosen = [own for own in suspects if own.config.role != "point"] + points[:: 1 + len(points) // CONFIGS_AGAIN]
    cases = [case for own in chosen if not own.config.budget.seconds for case in _sample(database, own, instances)]
    for job, cause in unrepeated(workers, cases):
        stale.configs[job.config.label] = cause
        for own in points if job.config.role == "point" else []:
            stale.configs.setdefault(own.config.label, f"'{own.config.label}' is a point of the same design")


def unrepeated(
    workers: Workers, cases: list[tuple[Job, Row]], as_stored: Callable[[Row], Row] = lambda row: row
) -> Iterator[tuple[Job, str]]:
    """For each configuration, a job that no longer gives its stored row, and how it differs."""

    def made(jobs: list[Job]) -> dict[tuple[int, int, int], Row]:
        return {row[:3]: as_stored(row) for rows in workers.rows(jobs) for row in rows}

    def differs(old: Row, new: Row) -> bool:
        return not repeats(old, new) or bool(changed_metrics(metrics_of(old.metrics), metrics_of(new.metrics)))

    first = made([job for job, _ in cases])
    odd = [(job, old) for job, old in cases if differs(old, first[job.key])]
    odd.sort(key=lambda case: not repeats(case[1], first[case[0].key]))  # another objective outweighs another metric
    odd = list({job.config_id: (job, old) for job, old in odd}.values())
    second = made([job for job, _ in odd])
    for job, old in odd:
        label, new, again = job.config.label, first[job.key], second[job.key]
        subject = f"'{label}' {OTHER_RESULT}: on '{job.instance.name}' it"
        if not repeats(new, again) and new.status != "failed":
            warn(f"'{label}' gives different results from one seed, so its stored runs cannot be checked")
        elif not repeats(old, new):
            yield job, f"{subject} gave {told(old)}, and now {told(new)}"
        elif change := metric_change(*(metrics_of(row.metrics) for row in (old, new, again))):
            yield job, f"{subject} {change}"


def _sample(database: sqlite3.Connection, own: _Stored, instances: dict[int, Instance]) -> Iterator[tuple[Job, Row]]:
    """Spread over the instances, as far as the time allows; failing that, the quickest."""
    columns = "instance, arm, replication, seed, status, objective, lower_bound, evaluations, seconds, error, metrics"
    query = f"SELECT {columns} FROM runs WHERE arm = ? AND status != 'failed' ORDER BY replication, seed"
    rows = [Row(*row) for row in database.execute(query, (own.id,)) if row[0] in instances]
    chosen, spent = list[Row](), 0.0
    for row in rows[: 50 * RUNS_AGAIN]:
        if len(chosen) < RUNS_AGAIN and spent + (row.seconds or 0) <= SECONDS_AGAIN:
            chosen.append(row)
            spent += row.seconds or 0
    for row in chosen or sorted(rows, key=lambda row: row.seconds or 0)[:1]:
        yield Job(row.instance, instances[row.instance], own.id, own.config, row.replication), row
