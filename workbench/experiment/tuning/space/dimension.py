"""One tuned setting. Samplers see it as the unit interval, of which each choice or whole number has a part."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from workbench.core.seeds import fingerprint
from workbench.experiment.study.conditions import Formula


@dataclass(frozen=True)
class Dimension:
    name: str
    choices: tuple[Any, ...] = ()
    ordered: bool = False
    low: float = 0
    high: float = 1
    log: bool = False
    integer: bool = False
    when: str | None = None
    conditions: tuple[Formula, ...] = ()  # it is active where all hold
    parents: tuple[str, ...] = ()  # the tuned settings that they read

    @property
    def unordered(self) -> bool:
        return bool(self.choices) and not self.ordered

    @property
    def extremes(self) -> tuple[Any, ...]:
        return self.choices or (self.value(0), self.value(1))

    @cached_property
    def _ends(self) -> tuple[float, float]:
        low, high = (0, len(self.choices) - 1) if self.choices else (self.low, self.high)
        margin = 0.5 * bool(self.integer or self.choices)
        return self._warped(low - margin), self._warped(high + margin)

    def _warped(self, numbers: Any) -> Any:
        return np.log(numbers) if self.log else numbers

    def _units(self, numbers: Any) -> Any:
        low, high = self._ends
        return (self._warped(numbers) - low) / (high - low)

    def _numbers(self, units: Any) -> Any:
        """For a choice, its place."""
        low, high = self._ends
        inset = 1e-12 * bool(self.integer or self.choices)  # so that an end rounds inwards
        warped = low + np.clip(units, inset, 1 - inset) * (high - low)
        numbers = np.exp(warped) if self.log else warped
        return np.rint(numbers) if self.integer or self.choices else numbers

    def snapped(self, units: np.ndarray) -> np.ndarray:
        """Equal values get equal units."""
        return self._units(self._numbers(units)) if self.integer or self.choices else units

    def value(self, unit: float) -> Any:
        number = float(self._numbers(unit))
        if self.choices or self.integer:
            return self.choices[int(number)] if self.choices else int(number)
        # Short enough to print, yet fine enough for a range that is narrow for its size.
        digits = 5 + max(0, int(np.log10(max(abs(self.low), abs(self.high)) / (self.high - self.low))))
        return float(min(max(float(f"{number:.{digits}g}"), self.low), self.high))

    def unit(self, value: Any) -> float:
        """NaN for a value that is not among its own, such as a default of "auto"."""
        if self.choices:
            place = self._places.get(fingerprint(value))
            return np.nan if place is None else self._units(place)
        inside = type(value) in (int, float) and self.low <= value <= self.high
        return float(self._units(value)) if inside and not (self.integer and value % 1) else np.nan

    @cached_property
    def _places(self) -> dict[str, int]:
        return {fingerprint(choice): place for place, choice in enumerate(self.choices)}

    def described(self) -> dict[str, Any]:
        """As `results.tuning["space"]` holds it."""
        low, high = (self.low, self.high) if self.choices else self.extremes
        span = {"low": low, "high": high, "log": self.log, "step": 1 if self.integer else None}
        kind = {"choices": list(self.choices), **({"ordered": True} if self.ordered else {})}
        return (kind if self.choices else span) | ({"when": self.when} if self.when else {})
