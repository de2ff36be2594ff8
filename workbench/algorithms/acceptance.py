"""Acceptance criteria: whether a search takes an uphill move, at a temperature T that is in units of cost.

metropolis        with probability exp(−change / T) (Metropolis and others, 1953)
threshold         if the change is at most T (Dueck and Scheuer, 1990)
record-to-record  if the new cost is at most T above the best so far (Dueck, 1993)
great-deluge      if the new cost is below a water level (Dueck, 1993). The level starts T above the current cost, and
                  its height above the best cost then changes in proportion to T.
"""

import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from workbench.core.errors import suggestion
from workbench.core.jit.compiled import compiled_methods, record
from workbench.core.plugins import registry

Criterion = Literal["metropolis", "threshold", "record-to-record", "great-deluge"]
Acceptance = Criterion | str | Callable[..., bool]
METROPOLIS, THRESHOLD, RECORD_TO_RECORD, GREAT_DELUGE = range(4)
DESCRIPTION = "when an uphill move is taken; or your own function, or its name"


@compiled_methods
class Rule(NamedTuple):
    """A criterion that knows the largest change that it accepts before the move is evaluated."""

    kind: int
    water: Any  # the great deluge's level, and the temperature at which it was set

    def accepted_change(self, current: float, best: float, temperature: float, rng: np.random.Generator) -> float:
        if self.kind == METROPOLIS:  # a change d is taken with probability exp(−d/T), that is when d ≤ −T ln u
            return temperature * rng.standard_exponential()
        if self.kind == THRESHOLD or temperature == 0 or not current < math.inf:
            self.water.temperature = 0.0
            return temperature
        if self.kind == RECORD_TO_RECORD:
            return max(0.0, best + temperature - current)
        water = self.water
        if water.temperature == 0:
            water.level = current + temperature
        elif water.temperature != temperature:
            water.level = best + (water.level - best) * temperature / water.temperature
        water.temperature = temperature
        return max(0.0, water.level - current)

    def confirms(self, change: float, current: float, best: float, temperature: float, rng: Any) -> bool:
        return True


class OwnRule:
    """A user's function. Every move is evaluated in full for it, and the search runs interpreted."""

    __interpreted__ = True

    def __init__(self, function: Callable[..., bool]) -> None:
        self.function = function

    def accepted_change(self, current: float, best: float, temperature: float, rng: np.random.Generator) -> float:
        return np.finfo(float).max if temperature and current < math.inf else 0.0

    def confirms(self, change: float, current: float, best: float, temperature: float, rng: Any) -> bool:
        is_asked = temperature and current < math.inf
        return not is_asked or bool(self.function(current + change, current, best, temperature, rng))


def rule_of(acceptance: Acceptance) -> Any:
    if acceptance in get_args(Criterion):
        return Rule(get_args(Criterion).index(acceptance), record(level=0.0, temperature=0.0))
    return OwnRule(acceptance if callable(acceptance) else registry.find("acceptance", acceptance))


def known_acceptance(acceptance: Any) -> Any:
    """A validator."""
    if isinstance(acceptance, str) and acceptance not in get_args(Criterion):
        known = [*get_args(Criterion), *(entry.name for entry in registry.entries("acceptance"))]
        if acceptance not in known:
            raise ValueError(f"'{acceptance}' is not an acceptance criterion. {suggestion(acceptance, known)}")
    return acceptance
