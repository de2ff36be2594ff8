"""Tuning as a study file asks."""

from pathlib import Path
from typing import Any

from workbench.core.errors import InputError
from workbench.core.model.result import plain
from workbench.core.plugins import registry
from workbench.core.seeds import fingerprint
from workbench.experiment.execution.jobs import Terms
from workbench.experiment.execution.workers import Workers
from workbench.experiment.runner import plugin_names, progress_bar, results_folder
from workbench.experiment.store import schema
from workbench.experiment.store.enrolment import arm_identity, enrol_tuning, set_fact
from workbench.experiment.store.results import Results, open_results
from workbench.experiment.study.plan import plan_study, subject_arm
from workbench.experiment.study.source import StudySource
from workbench.experiment.tuning.bench import Bench, split_instances
from workbench.experiment.tuning.judging import judge
from workbench.experiment.tuning.sampling import Dashboard, optuna_storage
from workbench.experiment.tuning.training import Training, checked_space, measuring_arms


def tune(
    study: StudySource,
    *,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    progress: bool = True,
) -> Results:
    """Run or resume the `[tune]` table of a study: a file, or a dict of its keys.

    The outcome is the `tuning` of the results.
    A resumed tuning goes through its earlier trials again, from their stored runs.
    """
    plan = plan_study(study)
    if (tuning := plan.study.tune) is None:
        raise InputError(f'{study}: there is nothing to tune; add a [tune] table with algorithm = "..."')
    default = subject_arm(tuning, plan.study, plan.problem, f"{plan.where}: tune")
    space, folder = checked_space(plan, tuning, default), results_folder(plan, out)
    instances, test_instances = split_instances(plan, tuning)
    identity = tuning.model_dump(exclude={"trials", "runs", "test"}) | {
        "defaults": arm_identity(plan, default),
        "yardsticks": [arm_identity(plan, arm) for arm in measuring_arms(plan, "")],
        "metric": [plan.study.compare.metric, plan.study.compare.maximise],
        "tolerance": plan.study.compare.tolerance,
        "instance code": fingerprint(plan.study.instances.model_dump(), [i.digest for i in instances]),
    }
    names = plugin_names(plan) | {default.algorithm}
    with (
        Workers(jobs, scheduler, names, Terms(time_limit=plan.study.time_limit)) as workers,
        schema.writing(folder) as database,
    ):
        enrol_tuning(database, plan, plain(identity), folder)
        if retry_failed:
            with database:
                database.execute("DELETE FROM tuning_runs WHERE status = 'failed'")
        outcome: dict[str, Any] = {
            "algorithm": default.algorithm,
            "citation": registry.find("algorithm", default.algorithm, plan.problem.name).citation,
            "request": tuning.model_dump(),
            "training_instances": len(instances),
            "trials": [],
        }
        with optuna_storage(folder) as storage, progress_bar("trials", tuning.trials, progress) as advance:
            training = Training(plan, tuning, default, space, Bench(database, workers, plan.study.compare), instances)
            dashboard = Dashboard(storage, plan.study.name, training.sampler)
            for record in training.records():
                outcome["trials"].append(record)
                dashboard.show(outcome["trials"])
                advance(1)
            outcome["importances"] = training.sampler.importances()
        outcome["defaults"] = {
            "settings": default.settings,
            "budget": training.default.budget.model_dump(exclude_none=True),
        }
        outcome["space"] = {name: vars(distribution) for name, distribution in training.sampler.space.items()}
        outcome = judge(training, test_instances, default.replications) | outcome
        with database:
            set_fact(database, "tuning", outcome)
    return open_results(folder)
