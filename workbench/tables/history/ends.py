"""Whether the periods at the ends of a record are whole."""

import datetime

import numpy as np

from workbench.core.errors import warn
from workbench.tables.meaning.periods import first_day, last_day, ordinal, period_name
from workbench.tables.table import named

_DAY = datetime.timedelta(1)
_FEW = 8
_HOLIDAYS = 0.2
"""The share of a period that may be idle at an end, if the record has a pause that long elsewhere."""


def whole_periods(
    days: list[datetime.date],
    unit: str,
    period: str,
    since: datetime.date | None,
    until: datetime.date | None,
    source: str,
    trim: bool,
) -> tuple[int, int]:
    """The ordinals of the first and last period to count. The sorted `days` each stand for one `unit`.

    A record seldom starts on the first day of a period, and may only be idle. So an end is a part period if it lacks
    more working days than the record is usually idle for. `since` and `until` state an end that they fall within.
    """
    first, last = first_day(ordinal(days[0], unit), unit), last_day(ordinal(days[-1], unit), unit)
    starts = since is not None and ordinal(since, period) >= ordinal(first, period)
    ends = until is not None and ordinal(until, period) <= ordinal(last, period)
    first, last = since if since and starts else first, until if until and ends else last
    low, high = ordinal(first, period), ordinal(last, period)
    if not trim or low > high:
        return low, high
    worked = {day.weekday() for day in days}
    week = [day in worked or len(days) < 10 or len(worked) < 4 or unit != "day" for day in range(7)]
    opening, closing = first_day(low, period), last_day(high, period)
    length = int(np.busday_count(opening, last_day(low, period) + _DAY, week))
    lacking = np.busday_count([opening, last + _DAY], [first, closing + _DAY], week)
    usual = _usual_pause(days, week, length) if unit == "day" else 0
    part = lacking > np.where([starts, ends], 0, usual)
    doubtful = lacking > length / 2
    stated = (part & [starts, ends]).any()
    if not stated and (high - low < part.sum() or (unit == "day" and len(days) <= high - low + 1)):
        part, doubtful = np.zeros(2, dtype=bool), doubtful & (len(days) > high - low + 1)
    dates = f"{source}: the dates run from {first} to {last}"
    if part.any():
        names = dict.fromkeys(period_name(at, period) for at, out in zip((low, high), part, strict=True) if out)
        flags = [flag for flag, out in zip((f"--since {opening}", f"--until {closing}"), part, strict=True) if out]
        warn(
            f"{dates}, so they cover only part of the {period} {' and of '.join(names)}, which is left out. "
            f"If the record is whole, give {' '.join(flags)}"
        )
    if kept := [end for end, doubt in zip(("first", "last"), doubtful & ~part, strict=True) if doubt]:
        warn(
            f"{dates}, so the {' and the '.join(kept)} {period} may be incomplete, but counts as whole; --since and "
            "--until leave it out"
        )
    return low + int(part[0]), high - int(part[1])


def _usual_pause(days: list[datetime.date], week: list[bool], length: float) -> float:
    """The longest that would be no surprise, in working days. A few days say little about that."""
    pauses = np.busday_count(days[:-1], days[1:], week) - 1
    if len(pauses) < _FEW:
        return 2.0 * pauses.max() if len(pauses) else np.inf
    holidays = min(pauses.max(), _HOLIDAYS * length * (length > 7))
    return float(max(pauses.mean() + 3 * pauses.std(), np.quantile(pauses, 0.95, method="higher"), holidays))


def doubt_ends(totals: np.ndarray, labels: list[str], source: str) -> None:
    """Totals by period have no days to show that the export was made in mid-period, but the last one is then low."""
    if len(totals) >= 8 and 0 < totals[-1] < np.quantile(totals[:-1], 0.1) / 2:
        warn(
            f"{source}: all items together have {totals[-1]:,.6g} in {labels[-1]}, against a usual "
            f"{np.median(totals):,.6g}. If that period is not over, leave it out with --until"
        )


def doubt_starts(demand: np.ndarray, names: list[str], source: str) -> None:
    """An item with a long run of zeros, and then one as long of sales, was probably not on offer at first."""
    if demand.shape[1] < 2 * _FEW:
        return
    late = np.flatnonzero((demand[:, :_FEW] == 0).all(axis=1)).tolist()
    starts = ((at, int((demand[at] > 0).argmax())) for at in late)
    if new := [names[at] for at, start in starts if (demand[at, start : start + _FEW] > 0).sum() == _FEW]:
        warn(
            f"{source}: {len(new):,} item(s) sell steadily, but only after a long run of zeros, which lowers their "
            f"mean: {named(new, 4)}. If they are new, give --start first-sale; if not, --start first-period"
        )
