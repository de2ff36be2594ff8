"""A study file, checked against the registry and resolved into what is to be run."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from workbench.core import registry
from workbench.core.algorithm import Algorithm
from workbench.core.budget import Budget
from workbench.core.errors import InputError, unknown
from workbench.core.plugins import load_plugin
from workbench.core.problem import Problem
from workbench.core.solve import configure, require_fit
from workbench.core.validation import validated
from workbench.experiment.instances import Instance, instances_of
from workbench.experiment.store import RUN_COLUMNS
from workbench.experiment.study import Contestant, Study
from workbench.tables.documents import parse_document
from workbench.tables.text import read_text

CHECKED_INSTANCES = 200


@dataclass(frozen=True)
class Arm:
    """An algorithm with its settings and budget, under one label."""

    label: str
    algorithm: str
    settings: dict[str, Any]
    budget: Budget
    replications: int = 1
    factors: dict[str, Any] = field(default_factory=dict)
    stream: str = ""
    """Arms with the same stream meet the same random numbers on an instance."""

    def method(self, problem: type[Problem]) -> Algorithm:
        return configure(self.algorithm, problem, self.settings)


@dataclass(frozen=True)
class Plan:
    study: Study  # with the baseline and the reference as labels
    text: str
    path: Path
    problem: type[Problem]
    arms: list[Arm]

    def instances(self) -> Iterator[Instance]:
        return instances_of(self.study.instances, self.study.seed, self.path.parent, f"{self.path}: instances")


def plan_study(path: Path) -> Plan:
    text = read_text(path)
    study = validated(Study, parse_document(text, path), str(path))
    for plugin in study.plugins:
        load_plugin(path.parent / plugin)
    problem = registry.find("problem", study.instances.problem, where=f"{path}: instances.problem")
    arms: dict[str, Arm] = {}
    for number, entry in enumerate(study.algorithms, start=1):
        arm = make_arm(entry, study, problem, f"{path}: algorithms[{number}]")
        if arms.setdefault(arm.label, arm) is not arm:
            raise InputError(f"{path}: algorithms[{number}]: '{arm.label}' is used twice; give each its own label")
    labels = {role: _label(role, study, problem, arms, path) for role in ("baseline", "reference")}
    study = study.model_copy(update={"compare": study.compare.model_dump(exclude_unset=True) | labels})
    plan = Plan(study, text, path, problem, list(arms.values()))
    _check(plan)
    return plan


def make_arm(entry: Contestant, study: Study, problem: type[Problem], where: str) -> Arm:
    method = configure(entry.name, problem, entry.settings, where)
    label = entry.label or entry.name
    # The reference is the yardstick, not a contestant: the common budget must not cut its proof short.
    budget = entry.budget or (Budget() if study.compare.reference in (label, entry.name) else study.budget)
    return Arm(label, entry.name, method.model_dump(), budget, study.replications if method.stochastic else 1)


def _label(role: str, study: Study, problem: type[Problem], arms: dict[str, Arm], path: Path) -> str | None:
    """The label that plays this role. An algorithm that is not listed is added with its defaults."""
    name, where = getattr(study.compare, role), f"{path}: compare.{role}"
    if name is None or name in arms:
        return name
    users = [arm.label for arm in arms.values() if arm.algorithm == name]
    if len(users) == 1:
        return users[0]
    known = [entry.name for entry in registry.entries("algorithm", problem.name)]
    if name not in known:
        raise unknown("label or algorithm", name, dict.fromkeys([*arms, *known]), where)
    arms[name] = make_arm(Contestant(name=name), study, problem, where)
    return name


def _check(plan: Plan) -> None:
    """Find out before anything is stored whether the study can run."""
    grid, labels = plan.study.instances.grid, [arm.label for arm in plan.arms]
    names = [*RUN_COLUMNS, *grid, *{name for arm in plan.arms for name in arm.factors}]
    if clash := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"{plan.path}: '{clash}' would name two columns of the results")
    for number, figure in enumerate(plan.study.compare.published, start=1):
        where = f"{plan.path}: compare.published[{number}]"
        if figure.measure == "win_rate" and not plan.study.compare.baseline:
            raise InputError(f"{where}: a win rate needs compare.baseline")
        if figure.algorithm not in labels:
            raise unknown("label", figure.algorithm, labels, where)
        for name, value in figure.where.items():
            if value not in grid.get(name, []):
                raise InputError(f"{where}: {name} = {value!r} is not in the grid")
    methods = [arm.method(plan.problem) for arm in plan.arms]
    firsts = (instance for instance in plan.instances() if instance.number == 1)
    for instance in itertools.islice(firsts, CHECKED_INSTANCES):
        problem = instance.build()
        for method in methods:
            require_fit(problem, method, f"{plan.path}: instance {instance.name}")
