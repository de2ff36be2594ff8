"""From an entry of `space` to a dimension. What the entry leaves out comes from the setting's declaration."""

from typing import Any

from workbench.core.errors import InputError
from workbench.core.model.declaration import Parameter
from workbench.core.model.validation import validated
from workbench.core.seeds import fingerprint
from workbench.experiment.study.tuning_keys import Domain
from workbench.experiment.tuning.space.dimension import Dimension


def domain_of(entry: Any, setting: Parameter | None, where: str) -> Domain:
    if entry is True:
        return Domain()
    if isinstance(entry, dict):
        return validated(Domain, entry, where)
    if not (isinstance(entry, list) and entry):
        raise InputError(f"{where}: give [low, high], a list of choices, a table or true; not {entry!r:.60}")
    if setting and setting.number and len(entry) == 2 and all(type(value) in (int, float) for value in entry):
        return validated(Domain, {"low": entry[0], "high": entry[1]}, where)
    return Domain(choices=entry)


def dimension_of(name: str, domain: Domain, setting: Parameter, where: str) -> Dimension:
    tune, low, high, choices = setting.tune, domain.low, domain.high, domain.choices
    if choices is None and tune and tune.low is not None:
        low, high = tune.low if low is None else low, tune.high if high is None else high
    elif choices is None and low is None and high is None and not setting.number:
        choices = list(setting.choices)
    if choices:
        if stray := [key for key in ("low", "high", "log", "integer") if getattr(domain, key) not in (None, False)]:
            raise InputError(f"{where}: {stray[0]} belongs to a range, and these are choices")
        distinct = {fingerprint(choice): choice for choice in choices}
        return Dimension(name, tuple(distinct.values()), domain.ordered, when=domain.when)
    if low is None or high is None:
        raise InputError(f"{where}: it declares no range; give [low, high]")
    if not low < high:
        raise InputError(f"{where}: the low end, {low:g}, must be below the high end, {high:g}")
    if domain.log and low <= 0:
        raise InputError(f"{where}: on a log scale the low end must be above 0, not {low:g}")
    integer = setting.number is int or bool(domain.integer)
    if integer and (low % 1 or high % 1 or domain.integer is False):
        raise InputError(
            f"{where}: it takes whole numbers, so it cannot range over {low:g} to {high:g}. If its kind comes from its "
            "default, write that with a decimal point"
        )
    log = bool(tune and tune.log and low > 0) if domain.log is None else domain.log
    return Dimension(name, low=low, high=high, log=log, integer=integer, when=domain.when)
