"""Between decision tables and solutions, which hold (s, S) rules where they can and bands where they cannot."""

import itertools
from typing import Any, NamedTuple

import numpy as np

from workbench.core.errors import InputError
from workbench.core.model.problem import Solution
from workbench.problems.single_item.finite_horizon.model import Model
from workbench.problems.single_item.finite_horizon.recursion import Table

ENDLESS = 2**60


class Band(NamedTuple):
    """Any stock from `low` to `high` is brought to `level`, by an order or by a return."""

    low: int
    high: int
    level: int

    def in_words(self) -> str:
        if self.level < self.low:
            span = f"{self.low} or more" if self.high == ENDLESS else f"{self.low} to {self.high}"
            return f"at {span} return down to {self.level}"
        span = f"{self.high} or less" if self.low == -ENDLESS else f"{self.low} to {self.high}"
        return f"at {self.low if self.low == self.high else span} order up to {self.level}"


def solution_of(model: Model, tables: list[Table]) -> Solution:
    rules = [_rule(_bands_in(table), model.lost) for table in tables]
    reorder, up_to, down_to, bands = map(list, zip(*rules, strict=True))
    solution = {"reorder_point": reorder, "order_up_to": up_to}
    if model.stages[0].return_price is not None:
        solution["return_down_to"] = down_to
    return solution | ({"order_bands": bands} if any(bands) else {})


def _bands_in(table: Table) -> list[Band]:
    levels, stocks = table.levels, table.stocks
    marks = np.where(levels == stocks, ENDLESS, levels)
    edges = [0, *(np.flatnonzero(np.diff(marks)) + 1).tolist(), len(marks)]
    return [
        Band(
            table.lowest + start if start else -ENDLESS,
            table.lowest + stop - 1 if stop < len(marks) else ENDLESS,
            int(levels[start]),
        )
        for start, stop in itertools.pairwise(edges)
        if marks[start] != ENDLESS
    ]


def _rule(bands: list[Band], lost: bool) -> tuple[Any, ...]:
    """s, S, the level to return down to, and the bands if those three do not say it all."""
    rest = list(bands)
    reorder, up_to = (-1, 0) if lost else (None, None)
    down_to = None
    if rest and rest[0].low == -ENDLESS:
        _, reorder, up_to = rest.pop(0)
    if rest and rest[-1].high == ENDLESS and rest[-1].low == rest[-1].level + 1:
        down_to = rest.pop().level
    spelt = [
        {"from": None if low == -ENDLESS else low, "to": None if high == ENDLESS else high, "level": level}
        for low, high, level in bands
    ]
    return reorder, up_to, down_to, spelt if rest else None


def bands_of(solution: Solution, periods: int) -> list[list[Band]]:
    keys = ("reorder_point", "order_up_to", "return_down_to", "order_bands")
    columns = [solution.get(key) or [None] * periods for key in keys]
    for key, column in zip(keys, columns, strict=True):
        if len(column) != periods:
            raise InputError(f"finite-horizon: the solution's {key} has {len(column)} values for {periods} periods")
    return [_period_bands(*rule) for rule in zip(*columns, strict=True)]


def _period_bands(reorder: int | None, up_to: int, down_to: int | None, spelt: list[dict] | None) -> list[Band]:
    if spelt:
        return [
            Band(-ENDLESS if b["from"] is None else b["from"], ENDLESS if b["to"] is None else b["to"], b["level"])
            for b in spelt
        ]
    orders = [] if reorder is None else [Band(-ENDLESS, reorder, up_to)]
    return orders + ([] if down_to is None else [Band(down_to + 1, ENDLESS, down_to)])


def levels_under(bands: list[Band], stocks: np.ndarray) -> np.ndarray:
    levels = stocks.copy()
    for band in bands:
        levels[(stocks >= band.low) & (stocks <= band.high)] = band.level
    return levels


def is_allowed(model: Model, policy: list[list[Band]]) -> bool:
    """Orders stay within the capacity; returns need a price, and stock to return."""
    capacity = ENDLESS if model.capacity is None else model.capacity
    return all(
        band.level % 1 == 0
        and band.level <= capacity
        and (band.level >= band.high or (stage.return_price is not None and band.level >= 0))
        for stage, bands in zip(model.stages, policy, strict=True)
        for band in bands
    )
