"""Factors, and their coded units: −1 at the least level and +1 at the greatest."""

import dataclasses
import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from workbench.core.errors import InputError

MOST_LEVELS = 8
"""A number with more levels than this always enters as a polynomial."""
MOST_CATEGORIES = 200


@dataclass(frozen=True)
class Factor:
    name: str
    levels: tuple[Any, ...]
    numeric: bool
    log: bool = False
    by_level: bool = False
    """Each level has an effect of its own. Always so for a category."""

    @property
    def symbol(self) -> str:
        return f"log10({self.name})" if self.log else self.name

    @property
    def scale(self) -> tuple[float, float]:
        """The centre and the half range."""
        low, high = (math.log10(end) if self.log else end for end in (self.levels[0], self.levels[-1]))
        return (low + high) / 2, (high - low) / 2

    def coded(self, values: Any) -> np.ndarray:
        values, (centre, half) = np.asarray(values, dtype=float), self.scale
        return ((np.log10(values) if self.log else values) - centre) / half

    def natural(self, coded: Any) -> Any:
        """Exactly the least and the greatest level at −1 and +1."""
        centre, half = self.scale
        values = 10 ** (centre + half * np.asarray(coded)) if self.log else centre + half * np.asarray(coded)
        return np.select([np.equal(coded, -1), np.equal(coded, 1)], [self.levels[0], self.levels[-1]], values)

    def keys(self, power: int) -> list[int]:
        """What tells its columns apart: the positions of all levels but the first, or else the power."""
        return list(range(1, len(self.levels))) if self.by_level else [power]

    def column(self, values: pd.Series, key: int) -> np.ndarray:
        if not self.by_level:
            return self.coded(values) ** key
        return (values == self.levels[key]).to_numpy(dtype=float) - (values == self.levels[0]).to_numpy(dtype=float)


def is_number(values: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)


def looks_coded(values: pd.Series) -> bool:
    """Whether the levels are 1, 2, 3 and so on, or the same from 0, and recur as those of a category would."""
    if not is_number(values) or not 2 < len(levels := np.unique(values)) <= min(len(values) / 2, MOST_CATEGORIES):
        return False
    return levels[0] in (0, 1) and bool((np.diff(levels) == 1).all())


def factor_of(values: pd.Series, log: bool, *, categorical: bool = False) -> Factor:
    name, numeric = str(values.name), is_number(values) and not categorical
    levels = tuple(sorted(values.unique().tolist(), key=None if is_number(values) else str))
    if categorical and is_number(values):
        levels = tuple(int(level) if float(level).is_integer() else level for level in levels)
    if log and not (numeric and levels[0] > 0):
        raise InputError(f"the factor '{name}' must be a number above zero to be on a log scale")
    if not numeric and len(levels) > MOST_CATEGORIES:
        raise InputError(f"the factor '{name}' has {len(levels):,} categories; is it the block?")
    return Factor(name, levels, numeric, log, by_level=not numeric)


def centre_rows(frame: pd.DataFrame, factors: Collection[Factor]) -> np.ndarray | None:
    """In a two-level design with a centre point, the rows at that point."""
    numeric = [factor for factor in factors if factor.numeric]
    if not numeric or any(len(factor.levels) != 3 for factor in numeric):
        return None
    inside = np.column_stack([frame[factor.name] == factor.levels[1] for factor in numeric])
    return inside[:, 0] if (inside.all(axis=1) == inside.any(axis=1)).all() else None


def is_crossed(frame: pd.DataFrame, factors: Collection[Factor]) -> bool:
    """Whether this is a full factorial, but for a few missing cells."""
    cells = len(frame[[factor.name for factor in factors]].drop_duplicates())
    few = all(len(factor.levels) <= MOST_LEVELS for factor in factors if factor.numeric)
    return few and cells >= 0.75 * math.prod(len(factor.levels) for factor in factors)


def with_level_effects(factor: Factor) -> Factor:
    return dataclasses.replace(factor, by_level=True) if len(factor.levels) > 2 else factor


def as_polynomial(factor: Factor) -> Factor:
    return dataclasses.replace(factor, by_level=not factor.numeric)
