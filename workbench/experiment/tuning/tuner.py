"""Tuning as a study file asks."""

import sqlite3
from collections.abc import Callable
from pathlib import Path
from typing import Any

from optuna.samplers import BaseSampler

from workbench.core.errors import InputError
from workbench.experiment.invocation import Options, results_folder
from workbench.experiment.store import schema
from workbench.experiment.store.registration import get_fact, register_tuning, require_same_study, set_fact
from workbench.experiment.store.results import Results, open_results
from workbench.experiment.study.plan import Plan, plan_study
from workbench.experiment.study.source import StudySource
from workbench.experiment.tuning.outcome import outcome_of
from workbench.experiment.tuning.runs import StaleRuns
from workbench.experiment.tuning.search.searching import Searcher
from workbench.experiment.tuning.task import Task
from workbench.experiment.tuning.tuned import clients_of, stored_outcome, tasks_of, with_outcomes

Outcome = dict[str, Any]


def tune(
    study: StudySource,
    *,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    redo: bool = False,
    progress: bool = True,
    sampler: str | BaseSampler | None = None,
) -> Results:
    """Find the best settings of an algorithm, as the `[tune]` table of a study asks, and validate them.

    The outcome is the `tuning` of the results. A tuning that was stopped resumes from its stored runs.

    Args:
        study: The path of a study file, or a dict with its keys. It may also be a scenario file of irace.
        out: The results folder. By default it is `results/NAME`, where NAME is the study's name.
        jobs: The number of worker processes. By default there is one for each core. It does not change the outcome.
        scheduler: The address of a Dask scheduler, whose workers then make the runs.
        retry_failed: If true, the stored runs that failed are made again.
        redo: If true, the tuning starts anew when today's code, settings or data would not give its stored runs.
            If false, that is an error.
        progress: If true, a progress bar is shown.
        sampler: The Optuna sampler that proposes the trials, or its name. It takes the place of the study's
            `tune.sampler`. Give an object a seed, or the tuning cannot be repeated or resumed.
    """
    plan, options = plan_study(study), Options(jobs, scheduler, retry_failed, redo, progress)
    tasks, searcher = tasks_of(plan, folder := results_folder(plan, out)), Searcher(sampler, progress)
    own_tasks = [] if any(task.folder == folder for task in tasks.values()) else [_own_task(plan, folder)]
    for task in [*own_tasks, *tasks.values()]:
        searcher.require_fit(task.tuning, task.space, plan.where)
    for task in own_tasks:
        _make(task, options, searcher)
    if tasks:
        _serve_clients(plan, folder, tasks, lambda task: _make(task, options, searcher))
    return open_results(folder)


def tuned_plan(study: StudySource, plan: Plan, folder: Path, options: Options) -> Plan:
    """Before a comparison or a design: each label that asks for it is tuned, unless that is stored already."""
    tasks, searcher = tasks_of(plan, folder), Searcher(None, options.progress)
    for task in tasks.values():
        searcher.require_fit(task.tuning, task.space, plan.where)
    if all(task.folder != folder for task in tasks.values()):
        _review(plan, folder, options)
    made = _serve_clients(plan, folder, tasks, lambda task: _current(task, options) or _make(task, options, searcher))
    return with_outcomes(study, made) if made else plan


def stale_tuning(plan: Plan, folder: Path) -> str | None:
    """Say why today's study would not give a tuning that is stored in the folder, or that it takes from another."""
    stored = open_results(folder)
    for label, client in clients_of(plan).items():
        used = stored.tunings.get(label)
        if client.source and used and stored_outcome(plan, label, client)["settings"] != used["settings"]:
            return f"the tuning in {client.source} has changed since '{label}' took its settings"
    tasks = {task.folder: task for task in tasks_of(plan, folder).values()}
    if folder not in tasks and plan.study.tune and plan.study.tune.algorithm and stored.tuning:
        tasks[folder] = _own_task(plan, folder)
    for task in tasks.values():
        with schema.writing(task.folder) as database, task.workers(1, None) as workers:
            outcome = get_fact(database, "tuning")
            if outcome and (cause := task.staleness(database, workers, outcome)):
                return cause
    return None


def _own_task(plan: Plan, folder: Path) -> Task:
    if not ((tuning := plan.study.tune) and tuning.algorithm):
        raise InputError(f'{plan.where}: there is nothing to tune; add a [tune] table with algorithm = "..."')
    return Task.of(plan, tuning, folder)


def _serve_clients(
    plan: Plan, folder: Path, tasks: dict[str, Task], outcome_for: Callable[[Task], Outcome]
) -> dict[str, Outcome]:
    """The study's store gets a copy of each outcome, and None for those that are still to come."""
    clients, made = clients_of(plan), dict[Path, Outcome]()
    outcomes = {label: stored_outcome(plan, label, client) for label, client in clients.items() if client.source}

    def note() -> None:
        with schema.writing(folder) as database, database:
            require_same_study(database, plan, folder)
            set_fact(database, "tunings", {label: outcomes.get(label) for label in clients})

    for label, task in tasks.items():
        outcomes[label] = made[task.folder] = made.get(task.folder) or outcome_for(task)
        note()
    if not tasks:
        note()
    return outcomes


def _make(task: Task, options: Options, searcher: Searcher) -> Outcome:
    with task.workers(options.jobs, options.scheduler) as workers, schema.writing(task.folder) as database:

        def attempt() -> Outcome:
            cache = task.cache(database, workers)
            register_tuning(database, task.plan, task.identity(), task.folder, options.retry_failed)
            outcome = outcome_of(task, cache, searcher)
            _set_facts(database, {"tuning": outcome, "tuning unfinished": False, "tuning stale": None})
            return get_fact(database, "tuning")

        try:
            return attempt()
        except StaleRuns as cause:
            if options.redo or get_fact(database, "tuning unfinished"):
                _set_facts(database, {"tuning stale": str(cause)})
            if not options.redo:
                raise InputError(
                    f"{task.folder} holds a different study: {cause}. Add --redo to tune anew; the old outcome stays "
                    "until the new is whole. Or choose another folder with --out"
                ) from None
            with database:
                database.execute("DELETE FROM tuning_runs")
                set_fact(
                    database, "runs doubted", str(cause) if cause.concerns_runs else get_fact(database, "runs doubted")
                )
            return attempt()


def _current(task: Task, options: Options) -> Outcome | None:
    """The stored outcome, if it is whole, was asked for in the same way, and still repeats."""
    with schema.writing(task.folder) as database:
        outcome = get_fact(database, "tuning")
        if not outcome or options.retry_failed or get_fact(database, "tuning unfinished") or not task.asks_for(outcome):
            return None
        with task.workers(options.jobs, options.scheduler) as workers:
            if task.staleness(database, workers, outcome):
                return None
        _set_facts(database, {"tuning stale": None})
        return outcome


def _review(plan: Plan, folder: Path, options: Options) -> None:
    """Notes whether a tuning that the run does not use is stale. `redo` puts such a one aside, and keeps its runs."""
    with schema.writing(folder) as database:
        require_same_study(database, plan, folder)
        if not (outcome := get_fact(database, "tuning")) or get_fact(database, "tuning unfinished"):
            return
        try:
            task = _own_task(plan, folder)
        except InputError as error:
            cause: str | None = (
                str(error) if plan.study.tune and plan.study.tune.algorithm else "the study no longer asks for it"
            )
        else:
            with task.workers(options.jobs, options.scheduler) as workers:
                cause = task.staleness(database, workers, outcome)
        aside = {"tuning": None, "earlier tuning": outcome} if cause and options.redo else {}
        _set_facts(database, {"tuning stale": cause} | aside)


def _set_facts(database: sqlite3.Connection, facts: dict[str, Any]) -> None:
    with database:
        for key, value in facts.items():
            set_fact(database, key, value)
