"""From the periods that a history names to the columns of its matrix."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.core.errors import InputError, warn
from workbench.tables.history.periods import Stamp, ordinal, spacing
from workbench.tables.units import PER_YEAR


class Timeline(NamedTuple):
    period: str
    places: np.ndarray
    """For each stamp, the number of its period, from 0."""
    span: str


def timeline(stamps: Sequence[Stamp], period: str | None, source: str, *, complete: bool) -> Timeline:
    """`complete` says that every period of the record is named once, as in a grid but not in transactions."""
    kinds = {found.kind for found in stamps} - {None}
    days = [found.day for found in stamps if found.day]
    if len(kinds) > 1 or 0 < len(days) < len(stamps):
        raise InputError(f"{source}: the periods are not all of one kind ({', '.join(sorted(map(str, kinds)))})")
    native = next(iter(kinds), None)
    if native == "day" and days and (complete or period is None):
        native = spacing(days)
    if period is None and (native is None or (native == "day" and not complete)):
        raise InputError(f"{source}: give --period day, week or month, the period to count demand in")
    period = str(period or native)
    if native not in (None, period) and not (days and native != "week" and PER_YEAR[str(native)] > PER_YEAR[period]):
        raise InputError(
            f"{source}: the history is by {native}, and cannot be recounted by {period}. "
            f"Give --period {native}; a plan can still have another --time-unit"
        )
    if not days:
        numbers = np.array([found.number for found in stamps])
        places = np.arange(len(stamps)) if complete else numbers - numbers.min()
        return Timeline(period, places, "")
    if complete:
        _check_grid(days, str(native), source)
    elif PER_YEAR[apart := spacing(days)] < PER_YEAR[period] and len(set(days)) > 3:
        warn(f"{source}: all dates are whole {apart}s apart; if they stand for {apart}s, give --period {apart}")
    places = np.array([ordinal(day, period) for day in days])
    first, last = min(days), max(days)
    if native == "day":
        _check_ends(first, last, places, period, source)
    return Timeline(period, places - places.min(), f", {first} to {last}")


def _check_grid(days: list[datetime.date], native: str, source: str) -> None:
    numbers = [ordinal(day, native) for day in days]
    if len(set(numbers)) < len(numbers):
        twice = next(day for day, number in zip(days, numbers, strict=True) if numbers.count(number) > 1)
        raise InputError(
            f"{source}: the {native} of {twice} appears twice. If these are transactions, name their columns with "
            "--column item=HEADER --column date=HEADER --column quantity=HEADER"
        )
    if absent := max(numbers) - min(numbers) + 1 - len(numbers):
        warn(f"{source}: {absent:,} {native}(s) between the first and the last are not listed, and count as missing")


def _check_ends(first: datetime.date, last: datetime.date, places: np.ndarray, period: str, source: str) -> None:
    gap = int(np.diff(np.unique(places)).max(initial=0))
    if gap > max(12, np.ptp(places) / 2):
        warn(f"{source}: nothing happens for {gap - 1:,} {period}s between {first} and {last}; is a date mistyped?")
    half = datetime.timedelta(PER_YEAR["day"] / PER_YEAR[period] / 2)
    ends = {"first": (first, first - half), "last": (last, last + half)}
    if partial := [
        end
        for end, (day, beyond) in ends.items()
        if period != "day" and ordinal(day, period) == ordinal(beyond, period)
    ]:
        warn(
            f"{source}: the dates run from {first} to {last}, so the {' and the '.join(partial)} {period} may be "
            "incomplete; every period counts as whole"
        )
