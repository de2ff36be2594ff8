"""The search space, read from an algorithm's declared settings."""

from collections.abc import Mapping
from typing import Any

from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from workbench.core.errors import InputError, unknown
from workbench.core.model.declaration import Parameter
from workbench.experiment.study.tuning_keys import Tuning

Space = dict[str, BaseDistribution]


def search_space(tuning: Tuning, declared: Mapping[str, Parameter], where: str) -> Space:
    """Every setting that is marked for tuning, or else those that the study lists."""
    wanted = tuning.space or {name: True for name, setting in declared.items() if _is_usual(setting)}
    if not wanted:
        raise InputError(f"{where}: {tuning.algorithm} marks no setting for tuning; list some under space")
    for name in wanted:
        if name not in declared:
            raise unknown(f"setting of {tuning.algorithm}", name, declared, f"{where}.space")
    return {name: _distribution(declared[name], values, f"{where}.space.{name}") for name, values in wanted.items()}


def _is_usual(setting: Parameter) -> bool:
    return setting.tune is not None and not setting.tune.on_request


def _distribution(setting: Parameter, values: Any, where: str) -> BaseDistribution:
    tune = setting.tune
    if values is True:
        if tune and tune.low is not None:
            values = [tune.low, tune.high]
        elif setting.choices and not setting.number:
            values = list(setting.choices)
        else:
            raise InputError(f"{where}: it declares no range; give [low, high]")
    if not (setting.number and len(values) == 2 and all(type(value) in (int, float) for value in values)):
        return CategoricalDistribution(values)
    low, high = values
    if not low < high:
        raise InputError(f"{where}: the low end, {low}, must be below the high end, {high}")
    log = bool(tune and tune.log and low > 0)
    return IntDistribution(int(low), int(high), log) if setting.number is int else FloatDistribution(low, high, log)


def extremes(distribution: Any) -> list[Any]:
    return list(getattr(distribution, "choices", None) or (distribution.low, distribution.high))


def holds(distribution: Any, value: Any) -> bool:
    if isinstance(distribution, CategoricalDistribution):
        return value in distribution.choices
    return type(value) in (int, float) and distribution.low <= value <= distribution.high
