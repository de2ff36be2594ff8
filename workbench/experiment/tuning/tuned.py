"""The algorithms of a study that ask for tuned settings, and the tuning that serves each."""

import dataclasses
import re
from pathlib import Path
from typing import Any, NamedTuple

from workbench.core.compose.composite import dotted
from workbench.core.errors import InputError
from workbench.core.model.declaration import parameters
from workbench.core.seeds import fingerprint
from workbench.experiment.store.provenance import data_digest
from workbench.experiment.store.results import open_results
from workbench.experiment.store.tunings import finished_tunings, tuning_fault
from workbench.experiment.study.conditions import names_in
from workbench.experiment.study.keys import Contestant, Subject
from workbench.experiment.study.plan import DESIGN, Configuration, Plan, make_config, plan_study, subject_config
from workbench.experiment.study.programs import Program
from workbench.experiment.study.source import StudySource
from workbench.experiment.study.tuning_keys import Tuning
from workbench.experiment.tuning.task import Task


class Client(NamedTuple):
    """An entry of [[algorithms]], or the design, that has the key `tuned`."""

    subject: Subject
    config: Configuration  # before tuning
    source: str | None  # a results folder, in place of the study's own tuning


def clients_of(plan: Plan) -> dict[str, Client]:
    study = plan.study
    asked = {
        entry.label or entry.name: (Subject(algorithm=entry.label or entry.name), entry.tuned)
        for entry in study.algorithms
    }
    if design := study.design:
        asked[DESIGN] = Subject(algorithm=design.algorithm, settings=design.settings), design.tuned
    return {
        label: Client(subject, _config(plan, subject), tuned if isinstance(tuned, str) else None)
        for label, (subject, tuned) in asked.items()
        if tuned
    }


def tasks_of(plan: Plan, folder: Path) -> dict[str, Task]:
    """A tuning for each client with `tuned = true`. One is stored in the study's folder, and the others below it."""
    clients = {label: client for label, client in clients_of(plan).items() if not client.source}
    if not clients or not (tuning := plan.study.tune):
        return {}
    named = {label: _config(plan, Subject(algorithm=label)) for label in tuning.subjects}
    everyone = named | {client.subject.algorithm: client.config for client in clients.values()}
    tasks: dict[str, Task] = {}
    made: dict[str, Task] = {}
    for label, (subject, config, _) in clients.items():
        alike = [name for name, other in named.items() if _kind(plan, other) == _kind(plan, config)]
        plain = make_config(Contestant(name=config.algorithm), plan.study, plan.problem, plan.where)
        if alike and (config.settings, config.budget) == (plain.settings, plain.budget) and not config.is_program:
            subject, config = Subject(algorithm=alike[0]), named[alike[0]]  # it has nothing of its own to say
        if (key := fingerprint(_kind(plan, config), config.settings, config.budget.model_dump())) not in made:
            is_first = all(task.folder != folder for task in made.values()) and (alike or len(named) != 1)
            home = (
                folder
                if is_first
                else folder / "tunings" / f"{re.sub(r'[^a-z0-9]+', '-', config.algorithm.lower())}-{key[:6]}"
            )
            made[key] = Task.of(_without_tuned_roles(plan, clients), _share(plan, tuning, subject, everyone), home)
        tasks[label] = made[key]
    return dict(sorted(tasks.items(), key=lambda item: item[1].folder != folder))


def _config(plan: Plan, subject: Subject) -> Configuration:
    return subject_config(subject, plan.study, plan.problem, f"{plan.where}: tune")


def _kind(plan: Plan, config: Configuration) -> Any:
    method = config.method(plan.problem)
    return method._command if isinstance(method, Program) else config.algorithm


def _without_tuned_roles(plan: Plan, clients: dict[str, Client]) -> Plan:
    """A baseline or a reference that is itself still to be tuned is no measure for a tuning."""
    compare = plan.study.compare
    if not (roles := {role: None for role in ("baseline", "reference") if getattr(compare, role) in clients}):
        return plan
    try:
        study = plan.study.model_copy(update={"compare": compare.model_dump(exclude_unset=True) | roles, "tree": None})
    except ValueError:
        raise InputError(
            f"{plan.where}: compare.{next(iter(roles))} is needed for tuning, so it cannot be tuned"
        ) from None
    return dataclasses.replace(plan, study=study)


def _share(plan: Plan, tuning: Tuning, subject: Subject, everyone: dict[str, Configuration]) -> Tuning:
    """The [tune] table for one algorithm, without what belongs only to the others."""
    config, own, foreign = everyone[subject.algorithm], dict[str, str](), set[str]()
    for label, other in everyone.items():
        for setting in parameters(type(other.method(plan.problem))):
            foreign |= {setting, f"{label}.{setting}", f"{other.algorithm}.{setting}"}
            if label == subject.algorithm or (label in tuning.subjects and _kind(plan, other) == _kind(plan, config)):
                own |= dict.fromkeys([f"{other.algorithm}.{setting}", f"{label}.{setting}"], setting) | {
                    setting: setting
                }
    foreign -= own.keys()

    def kept(values: dict[str, Any]) -> dict[str, Any]:
        return {own.get(name, name): value for name, value in values.items() if name not in foreign}

    changes = {
        "algorithm": subject.algorithm,
        "settings": kept(dict(dotted(tuning.settings, {*own, *foreign}))) | subject.settings,
        "space": tuning.space if isinstance(tuning.space, str) else kept(tuning.space),
        "forbidden": [rule for rule in tuning.forbidden if not names_in(rule, foreign)],
        "candidates": [kept(candidate) for candidate in tuning.candidates if not candidate.keys() & foreign],
    }
    return tuning.model_copy(update=changes)


def stored_outcome(plan: Plan, label: str, client: Client) -> dict[str, Any]:
    """From the results folder that the client names."""
    where = f"{plan.where}: '{label}': tuned"
    try:
        results = open_results(folder := plan.path.parent / str(client.source))
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    if fault := tuning_fault(results.facts):
        raise InputError(f"{where}: the tuning in {folder} cannot be used: {fault}")
    outcomes = [outcome for outcome in (results.tuning, *finished_tunings(results.facts).values()) if outcome]
    for outcome in outcomes:
        if _kind(plan, client.config) == (outcome.get("command") or outcome["algorithm"]):
            if "training_data" not in outcome:
                raise InputError(
                    f"{where}: {folder} does not say which instances it trained on, as an earlier release made it; "
                    "run `workbench tune` on its study once more"
                )
            return outcome
    held = " and ".join(dict.fromkeys(f"'{outcome['algorithm']}'" for outcome in outcomes))
    raise InputError(
        f"{where}: {folder} holds {f'a tuning of {held}, and none of this algorithm' if held else 'no tuning'}"
    )


def with_outcomes(source: StudySource, outcomes: dict[str, dict[str, Any]]) -> Plan:
    """The plan with the tuned settings, and without any instance that a tuning has trained on."""
    plan = plan_study(source, outcomes)
    seen = {digest for outcome in outcomes.values() for digest in outcome["training_data"]}
    names = frozenset(case.name for case in plan.instances() if data_digest(case.build()) in seen)
    if next((plan := dataclasses.replace(plan, trained_on=names)).instances(), None) is None:
        raise InputError(f"{plan.where}: a tuning has trained on every instance, so none is left to compare on")
    return plan
