"""The search space: its points as settings, as units and as configurations."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from workbench.core.errors import InputError
from workbench.core.model.problem import Problem
from workbench.experiment.store.optuna_study import Parameters
from workbench.experiment.study.conditions import Formula
from workbench.experiment.study.plan import Configuration
from workbench.experiment.study.tuning_keys import BUDGET
from workbench.experiment.tuning.space.dimension import Dimension

Values = dict[str, Any]
"""A point: the value of each active setting."""

ALGORITHM = "algorithm"
"""The name of the choice among algorithms."""


@dataclass(frozen=True)
class Space:
    dimensions: dict[str, Dimension]  # each after its parents
    configs: dict[str, Configuration]  # the defaults of each algorithm; the first is the default algorithm
    targets: dict[str, dict[str, str]]  # for each algorithm, the setting that a dimension sets
    problem: type[Problem]
    forbidden: dict[str, Formula] = field(default_factory=dict)

    @property
    def default(self) -> Configuration:
        return next(iter(self.configs.values()))

    @cached_property
    def parameters(self) -> Parameters:
        return Parameters(self.described())

    def _chosen(self, values: Mapping[str, Any]) -> str:
        first = next(iter(self.configs))
        return values.get(ALGORITHM, first) if len(self.configs) > 1 else first

    def targets_of(self, values: Values) -> dict[str, str]:
        """The setting that each dimension sets, in the algorithm that this point chooses."""
        return self.targets[self._chosen(values)]

    def config(self, values: Values) -> Configuration:
        """An inactive setting keeps its default."""
        config, targets = self.configs[chosen := self._chosen(values)], self.targets[chosen]
        settings = dict(config.settings)
        for name in (name for name in values if name in targets):
            at, whole = self.dimensions[name].entry, settings[targets[name]]
            settings[targets[name]] = values[name] if at is None else [*whole[:at], values[name], *whole[at + 1 :]]
        if BUDGET in values and BUDGET not in targets:
            config = dataclasses.replace(config, budget=config.budget.model_copy(update={BUDGET: values[BUDGET]}))
        return dataclasses.replace(config, settings=settings)

    def _seen(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """What a condition reads: inactive settings are absent, and those that are not tuned have their defaults."""
        absent = dict.fromkeys(name for config in self.configs.values() for name in config.settings)
        return absent | self.configs[self._chosen(values)].settings | dict.fromkeys(self.dimensions) | dict(values)

    def _is_active(self, dimension: Dimension, values: Mapping[str, Any]) -> bool:
        return all(self._holds(condition, values) for condition in dimension.conditions)

    def _holds(self, condition: Formula, values: Mapping[str, Any]) -> bool:
        try:
            return condition(self._seen(values))
        except InputError:  # a default such as "auto" is not to be compared with a number
            outside = {name: None for name, value in values.items() if np.isnan(self.dimensions[name].unit(value))}
            return condition(self._seen({**values, **outside}))

    def point(self, given: Mapping[str, Any]) -> Values:
        """The active settings, with defaults for those that are not given."""
        config, targets = self.configs[chosen := self._chosen(given)], self.targets[chosen]

        def default(name: str) -> Any:
            if name not in targets:
                return chosen if name == ALGORITHM else config.budget.evaluations
            at, whole = self.dimensions[name].entry, config.settings[targets[name]]
            return whole if at is None else whole[at]

        return self.drawn(lambda name: given[name] if name in given else default(name))

    def drawn(self, value_of: Callable[[str], Any]) -> Values:
        """It asks for the value of each setting that the values before it make active."""
        values = Values()
        for name, dimension in self.dimensions.items():
            if self._is_active(dimension, values):
                values[name] = value_of(name)
        return values

    def refusal(self, values: Values) -> str | None:
        """Why the point must not be run. Settings that are each in range may still not fit together."""
        for text, condition in self.forbidden.items():
            if self._holds(condition, values):
                return f"'{text}' is forbidden"
        try:
            self.config(values).method(self.problem)
        except InputError as error:
            return str(error)
        return None

    def units(self, values: Values) -> np.ndarray:
        """NaN where a setting is inactive, or outside its dimension."""
        return np.array(
            [part.unit(values[name]) if name in values else np.nan for name, part in self.dimensions.items()]
        )

    def values(self, units: np.ndarray) -> Values:
        return self.point(
            {
                name: part.value(unit)
                for (name, part), unit in zip(self.dimensions.items(), units, strict=True)
                if not np.isnan(unit)
            }
        )

    def snapped(self, units: np.ndarray) -> np.ndarray:
        """Rows of any units, snapped to values and with NaN for what is inactive."""
        units, names = units.copy(), list(self.dimensions)
        for column, dimension in enumerate(self.dimensions.values()):
            units[:, column] = dimension.snapped(units[:, column])
            if not dimension.conditions:
                continue
            parents = np.nan_to_num(units[:, [names.index(name) for name in dimension.parents]], nan=-1)
            active: dict[tuple[float, ...], bool] = {}
            for row in (rows := list(map(tuple, parents.tolist()))):
                if row not in active:
                    given = zip(dimension.parents, row, strict=True)
                    values = {name: self.dimensions[name].value(unit) for name, unit in given if unit >= 0}
                    active[row] = self._is_active(dimension, values)
            units[[not active[row] for row in rows], column] = np.nan
        return units

    def with_evaluations(self, most: int | str | None, *, tuned: bool) -> "Space":
        """With this budget for every algorithm, or with any budget up to it as one more setting."""
        configs = {
            name: dataclasses.replace(
                config, budget=config.budget.model_copy(update={BUDGET: most or config.budget.evaluations})
            )
            for name, config in self.configs.items()
        }
        dimensions = dict(self.dimensions)
        if tuned and isinstance(most, int) and most > 1:
            dimensions.setdefault(
                BUDGET, Dimension(BUDGET, low=max(1, most // 1000), high=most, log=True, integer=True)
            )
        return dataclasses.replace(self, configs=configs, dimensions=dimensions)

    def described(self) -> dict[str, Any]:
        return {name: dimension.described() for name, dimension in self.dimensions.items()}
