"""Demand by item and period, and where in its table it came from."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from workbench.tables.table import Table


@dataclass(frozen=True)
class Origin:
    table: Table
    owners: np.ndarray
    """For each row, the position of its item; −1 if it was left out, or has several."""
    spare: list[int]
    """The columns that hold no demand, no dates and no codes. They may describe the items."""
    places: np.ndarray | None = None
    """For each row, the position of its period, if a row has only one."""
    quantity: int | None = None
    """The column of the demand, if there is only one."""


@dataclass(frozen=True)
class History:
    origin: Origin
    names: list[str]
    demand: np.ndarray
    """Items by periods. NaN is missing; a value below zero means that returns exceeded demand."""
    period: str | None
    """None only for forecasts that do not tell it."""
    labels: list[str]
    """Of the periods."""
    returns: int
    """The number of negative entries."""
    notes: list[str]
    codes: list[str] = field(default_factory=list)
    """The names as the table has them, where a code is on several rows and `names` tells those apart."""
    blanks: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    """For each item, the periods for which the table has no value."""
    carried: dict[str, list[Any]] = field(default_factory=dict)
    """The other columns, with a value for each item."""
    price: str | None = None
    """Which of them is the unit cost."""

    @property
    def source(self) -> str:
        return self.origin.table.source
