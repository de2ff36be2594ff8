"""The space that a study asks for, checked against what its algorithms declare."""

import dataclasses
import graphlib
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from workbench.core.choosing import configure, settings_of
from workbench.core.compose.composite import dotted
from workbench.core.errors import InputError, unknown
from workbench.core.model.declaration import Parameter, parameters
from workbench.experiment.study.conditions import Formula, condition, names_in
from workbench.experiment.study.irace.parameters import Entry, ParameterFile, read_parameters
from workbench.experiment.study.keys import Subject
from workbench.experiment.study.plan import Configuration, Plan, subject_config
from workbench.experiment.study.programs import Program
from workbench.experiment.study.search_settings import shared_settings
from workbench.experiment.study.tuning_keys import Tuning
from workbench.experiment.tuning.space.dimension import Dimension, dimension_of, domain_of
from workbench.experiment.tuning.space.space import ALGORITHM, Space, Values


def read_space(plan: Plan, tuning: Tuning) -> Space:
    return _Reader(plan, tuning).space()


def starting_points(space: Space, tuning: Tuning, where: str) -> list[Values]:
    """The defaults, then the study's candidates."""
    points = [space.point({})]
    for number, given in enumerate(tuning.candidates, start=1):
        place, given = f"{where}.candidates[{number}]", dict(dotted(given, space.dimensions))
        for name in [
            name for name, value in given.items() if isinstance(value, list) and f"{name}[1]" in space.dimensions
        ]:
            given = given | {f"{name}[{at}]": value for at, value in enumerate(given[name], start=1)}
            del given[name]
        for name, value in given.items():
            if name not in space.dimensions:
                raise unknown("tuned setting", name, space.dimensions, place)
            if np.isnan(space.dimensions[name].unit(value)):
                raise InputError(f"{place}: {name} = {value!r} is outside the space")
        if refusal := space.refusal(point := space.point(given)):
            raise InputError(f"{place}: {refusal}")
        points += [point] * (point not in points)
    return points


class _Reader:
    def __init__(self, plan: Plan, tuning: Tuning) -> None:
        self.plan, self.tuning, self.where = plan, tuning, f"{plan.where}: tune"
        self.labels = tuning.subjects
        self.file = self._parameter_file()
        self.entries: dict[str, Any] = dict(tuning.space) if isinstance(tuning.space, dict) else {}
        self.entries |= self.file.entries if self.file else {}
        self.choice = self._choice()
        self.declared = {label: self._declared(label) for label in self.labels}
        names = {
            f"{label}{name}"
            for own, declared in self.declared.items()
            for name in declared
            for label in ("", f"{own}.")
        }
        self.settings = dict(dotted(tuning.settings, names))
        for name in self.settings:
            self._owners(name, f"{self.where}.settings")
        self.configs = {label: self._config(label) for label in self.labels}

    def _settings_class(self, label: str) -> Any:
        named = next((entry.name for entry in self.plan.study.algorithms if entry.label == label), label)
        return settings_of(named, self.plan.problem, self.where)

    def _declared(self, label: str) -> dict[str, Parameter]:
        return parameters(self._settings_class(label))

    def _parameter_file(self) -> ParameterFile | None:
        """The one that is named as the space, or with no space that of the program."""
        if isinstance(space := self.tuning.space, str):
            return read_parameters(self.plan.path.parent / space)
        subject = self._settings_class(self.labels[0])
        return subject._parameters if issubclass(subject, Program) and not space else None

    def _place(self, name: str) -> str:
        entry = self.entries.get(name)
        return entry.where if isinstance(entry, Entry) else f"{self.where}.space.{name}"

    def _domain(self, name: str, setting: Parameter | None) -> Any:
        entry = self.entries[name]
        return domain_of(self.file.domain(name, setting) if self.file else entry, setting, self._place(name))

    def _choice(self) -> Dimension | None:
        """The choice among algorithms. An algorithm's own setting of that name wins."""
        if ALGORITHM in self.entries and ALGORITHM not in self._declared(self.labels[0]):
            domain, place = self._domain(ALGORITHM, None), self._place(ALGORITHM)
            if domain.when or not all(isinstance(label, str) for label in domain.choices or [None]):
                raise InputError(f"{place}: must list names or labels of algorithms, with no condition")
            if missing := [label for label in self.labels if label not in domain.choices]:
                raise InputError(f"{place}: must hold '{missing[0]}', which tune.algorithm names")
            self.labels = list(dict.fromkeys([*self.labels, *domain.choices]))
            del self.entries[ALGORITHM]
        return Dimension(ALGORITHM, tuple(self.labels)) if len(self.labels) > 1 else None

    def _owners(self, name: str, where: str) -> dict[str, str]:
        """The setting that a name stands for, in each algorithm that has it. `LABEL.SETTING` is of one alone."""
        for label, declared in self.declared.items():
            if name.startswith(f"{label}.") and (setting := name.removeprefix(f"{label}.")) in declared:
                return {label: setting}
        if owners := {label: name for label, declared in self.declared.items() if name in declared}:
            return owners
        known = dict.fromkeys(name for declared in self.declared.values() for name in declared)
        raise unknown(f"setting of {' or '.join(self.labels)}", name, known, where)

    def _config(self, label: str) -> Configuration:
        owners = {name: self._owners(name, self.where) for name in self.settings}
        settings = {owners[name][label]: value for name, value in self.settings.items() if label in owners[name]}
        config = subject_config(
            Subject(algorithm=label, settings=settings), self.plan.study, self.plan.problem, self.where
        )
        return dataclasses.replace(config, stream="training")

    def _shared(self, label: str) -> dict[str, Any]:
        """The settings that the study's search table fixes for this algorithm."""
        return shared_settings(self.plan.study.search, self.configs[label].algorithm, self.plan.problem, self.where)

    def _marked(self, label: str) -> Iterator[Parameter]:
        """Where the defaults rule out a usual setting, those that they give in its place are tuned instead."""
        config, shared = self.configs[label], self._shared(label)
        marked = [setting for setting in self.declared[label].values() if setting.tune and setting.name not in shared]

        def fits(setting: Parameter, value: Any) -> bool:
            try:
                return bool(configure(config.algorithm, self.plan.problem, config.settings | {setting.name: value}))
            except InputError:
                return False

        usual = [setting for setting in marked if not (setting.tune and setting.tune.on_request)]
        spans = [dimension_of("", domain_of(True, s, ""), s, f"{self.where}: {s.name}").extremes for s in usual]
        free = [s for s, values in zip(usual, spans, strict=True) if any(fits(s, value) for value in values)]
        for setting in marked:
            is_given = len(free) < len(usual) and config.settings[setting.name] != setting.default
            if setting in free or (is_given and setting not in usual):
                yield setting

    def _usual_entries(self) -> dict[str, Any]:
        marked = {label: list(self._marked(label)) for label in self.labels}
        entries = {}
        for label, settings in marked.items():
            for setting in settings:
                owners = self._owners(setting.name, self.where)
                alike = all(setting in marked[owner] for owner in owners)
                entries[setting.name if alike else f"{label}.{setting.name}"] = True
        if not (entries or self.choice):
            raise InputError(f"{self.where}: {self.labels[0]} marks no setting for tuning; list some under space")
        return entries

    @property
    def _names(self) -> list[str]:
        """Those that a condition may read."""
        fixed = [name for config in self.configs.values() for name in config.settings]
        return list(dict.fromkeys([*[ALGORITHM] * bool(self.choice), *self.entries, *fixed]))

    def _require_known(self, names: list[str], where: str) -> None:
        for name in (name for name in names if name not in self._names):
            raise unknown("setting", name, self._names, where)

    def _forbidden(self) -> dict[str, Formula]:
        """A range that depends on other settings is searched at its widest, and what lies outside it is forbidden."""
        rules: dict[str, Formula] = {}
        for number, text in enumerate(self.tuning.forbidden, start=1):
            rules[text] = condition(text, self._names, f"{self.where}.forbidden[{number}]", "setting")
        for expression in self.file.forbidden if self.file else []:
            self._require_known(expression.names, expression.where)
            rules[expression.text] = expression
        for name, entry in self.file.entries.items() if self.file else []:
            if any(end.names for end in entry.ends):
                rules[f"{name} outside ({entry.ends[0].text}, {entry.ends[1].text})"] = partial(entry.excludes, name)
        return rules

    def _dimensions(self, name: str, owners: dict[str, str]) -> list[Dimension]:
        """One, or for a range on a list of numbers one for each entry of its default."""
        if any(setting in self._shared(label) for label, setting in owners.items()):
            raise InputError(f"{self._place(name)}: the study's search table fixes it, so it cannot be tuned")
        place, (first, setting) = self._place(name), next(iter(owners.items()))
        declared = self.declared[first][setting]
        dimension = dimension_of(name, self._domain(name, declared), declared, place)
        default = self.configs[first].settings[setting]
        has_entries = isinstance(default, list) and not dimension.choices
        for label, setting in owners.items():
            config = self.configs[label]
            needed = {key: value for key, value in config.settings.items() if self.declared[label][key].required}
            for value in dimension.extremes:
                whole = [value] * len(default) if has_entries else value
                configure(config.algorithm, self.plan.problem, needed | {setting: whole}, place)
        conditions: list[Formula] = [lambda values: values[ALGORITHM] in owners] * (len(owners) < len(self.labels))
        parents = [ALGORITHM] * bool(self.choice)
        if isinstance(entry := self.entries[name], Entry):
            self._require_known(entry.parents, place)
            conditions += [entry.is_active] * bool(entry.when or entry.parents)
            parents += [parent for parent in entry.parents if parent in self.entries]
        elif dimension.when:
            conditions.append(condition(dimension.when, self._names, place, "setting"))
            parents += names_in(dimension.when, self.entries)
        dimension = dataclasses.replace(
            dimension,
            conditions=tuple(conditions),
            parents=tuple(parents),
            digits=self.file.digits if self.file else None,
        )
        if not has_entries:
            return [dimension]
        return [dataclasses.replace(dimension, name=f"{name}[{at + 1}]", entry=at) for at in range(len(default))]

    def space(self) -> Space:
        self.entries = self.entries if self.tuning.space or self.file else self._usual_entries()
        owners = {
            name: self._owners(name, entry.where if isinstance(entry, Entry) else f"{self.where}.space")
            for name, entry in self.entries.items()
        }
        dimensions = {ALGORITHM: self.choice} if self.choice else {}
        parts = [(part, owners[name]) for name in self.entries for part in self._dimensions(name, owners[name])]
        dimensions |= {part.name: part for part, _ in parts}
        targets = {label: {part.name: own[label] for part, own in parts if label in own} for label in self.labels}
        return Space(self._parents_first(dimensions), self.configs, targets, self.plan.problem, self._forbidden())

    def _parents_first(self, dimensions: dict[str, Dimension]) -> dict[str, Dimension]:
        try:
            order = graphlib.TopologicalSorter(dict.fromkeys(dimensions, ()))
            for name, dimension in dimensions.items():
                order.add(name, *dimension.parents)
            return {name: dimensions[name] for name in order.static_order()}
        except graphlib.CycleError as error:
            circle = error.args[1]
            raise InputError(f"{self._place(circle[0])}: conditions go in a circle: {', '.join(circle)}") from None
