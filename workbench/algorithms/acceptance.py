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
    """A built-in criterion knows the largest change that it accepts before the move is evaluated."""

    kind: int
    water: Any  # the great deluge's level, and the temperature at which it was set; that is zero if it is not set

    def accepted_change(self, current: float, best: float, temperature: float, rng: np.random.Generator) -> float:
        """Return the largest change in cost that the next move may bring."""
        if self.kind == METROPOLIS:  # a change d is taken with probability exp(−d/T), that is when d ≤ −T ln u
            return temperature * rng.standard_exponential()
        water = self.water
        if self.kind == THRESHOLD or temperature == 0 or not current < math.inf:
            water.temperature = 0.0
            return temperature
        if self.kind == RECORD_TO_RECORD:
            return max(0.0, best + temperature - current)
        if water.temperature == 0:
            water.level = current + temperature
        elif water.temperature != temperature:
            water.level = best + (water.level - best) * temperature / water.temperature
        water.temperature = temperature
        return max(0.0, water.level - current)

    def confirms(self, change: float, current: float, best: float, temperature: float, rng: Any) -> bool:
        """Every move that keeps to the accepted change is taken."""
        return True


class UserRule:
    """A user's function decides. Every move is evaluated in full for it, and the search runs interpreted."""

    __interpreted__ = True

    def __init__(self, function: Callable[..., bool]) -> None:
        self.function = function

    def accepted_change(self, current: float, best: float, temperature: float, rng: np.random.Generator) -> float:
        """Any finite change may be accepted if the function has a say, and otherwise no uphill change is."""
        return np.finfo(float).max if _function_decides(current, temperature) else 0.0

    def confirms(self, change: float, current: float, best: float, temperature: float, rng: Any) -> bool:
        """Ask the function whether a move that keeps to the accepted change is taken."""
        if not _function_decides(current, temperature):
            return True
        return bool(self.function(current + change, current, best, temperature, rng))


def _function_decides(current: float, temperature: float) -> bool:
    """A user's function is not asked during a descent, nor while the current solution is infeasible."""
    return temperature != 0 and current < math.inf


def rule_of(acceptance: Acceptance) -> Any:
    """Make a fresh rule from the name of a criterion, a user's function, or the name under which that is registered."""
    criteria = get_args(Criterion)
    if acceptance in criteria:
        return Rule(criteria.index(acceptance), record(level=0.0, temperature=0.0))
    function = acceptance if callable(acceptance) else registry.find("acceptance", acceptance)
    return UserRule(function)


def known_acceptance(acceptance: Any) -> Any:
    """Refuse a name that is neither a built-in criterion nor a registered one."""
    if isinstance(acceptance, str) and acceptance not in get_args(Criterion):
        registered = [entry.name for entry in registry.entries("acceptance")]
        if acceptance not in registered:
            hint = suggestion(acceptance, [*get_args(Criterion), *registered])
            raise ValueError(f"'{acceptance}' is not an acceptance criterion. {hint}")
    return acceptance
