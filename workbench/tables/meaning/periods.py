"""Dates and names of periods, in English and Spanish."""

import calendar
import datetime
import functools
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from workbench.core.errors import InputError
from workbench.tables.headers import words
from workbench.tables.meaning.numerals import spelling
from workbench.tables.table import as_text
from workbench.tables.units import UNIT_WORDS

_MONTH_NAMES = (
    *("january enero", "february febrero", "march marzo", "april abril", "may mayo", "june junio", "july julio"),
    *("august agosto", "september septiembre setiembre sept", "october octubre", "november noviembre"),
    "december diciembre",
)
_MONTHS = {
    form: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split() for form in (name, name[:3])
}
_KINDS: dict[str, str | None] = {
    **UNIT_WORDS,
    **{"w": "week", "s": "week", "cw": "week", "kw": "week", "m": "month", "d": "day", "q": "quarter"},
    **dict.fromkeys(("p", "t", "period", "periodo")),
    "fy": "year",
}
_PADDING = {
    *("de", "del", "of", "st", "nd", "rd", "th"),
    *("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"),
    *("mon", "tue", "wed", "thu", "fri", "sat", "sun"),
    *("lunes", "martes", "miercoles", "jueves", "viernes", "sabado", "domingo"),
}
TIME_OF_DAY = r"[T ,]+\d{1,2}:\d\d.*"
YEARS = range(1950, 2101)
_TIME_OF_DAY = re.compile(rf"{TIME_OF_DAY}|(?<=^\d{{5}})[.,]\d+$|(?<=\d)\.0$")
_SERIALS = range(25_000, 60_000)  # the days 1968 to 2064, as spreadsheets count them
_YEAR_WEEK = "yw"  # in the place of an order: 2024-07 is a week
_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}


class Stamp(NamedTuple):
    """A period: its kind if the name tells it, its first day if that is known, and its number in the year or record."""

    kind: str | None
    day: datetime.date | None = None
    number: int = 0
    year: int = 0
    """Of a period that is numbered within it, but not fixed by the calendar: firms count weeks in several ways."""


def without_time(cell: Any) -> str:
    """The day as written. Timestamps all differ, but their days are few and need be parsed only once."""
    return _TIME_OF_DAY.sub("", as_text(cell))


@functools.lru_cache(maxsize=65536)
def stamp(cell: Any, order: str = "dmy") -> Stamp | None:
    """
    >>> [str(stamp(text).day) for text in ("03/02/24 10:30", "5 de enero de 2024", "ene-24", "2024-W05")]
    ['2024-02-03', '2024-01-05', '2024-01-01', '2024-01-29']
    """
    if (split := re.fullmatch(r"(\d\d(\d\d))/(\d\d)", as_text(cell))) and int(split[3]) == int(split[2]) + 1 > 12:
        return Stamp("year", None, int(split[1]), int(split[1]))  # 2023/24, which is no calendar year
    tokens = _tokens(cell)
    digits = [token for token in tokens if token.isascii() and token.isdigit()]
    names = [token for token in tokens if token not in digits]
    try:
        if len(names) == 1 and names[0] in _MONTHS:
            return _with_month(_MONTHS[names[0]], digits)
        if len(names) == 1 and names[0] in _KINDS:
            return _with_kind(_KINDS[names[0]], digits, order)
        return None if names else _from_digits(digits, order)
    except (ValueError, OverflowError):
        return None


def _tokens(cell: Any) -> list[str]:
    parts = (re.findall(r"[0-9]+|[^0-9]+", word) for word in words(without_time(cell)[:80]))
    return [token for part in parts for token in part if token not in _PADDING]


@functools.lru_cache(maxsize=65536)
def split_heading(header: str) -> tuple[str, str] | None:
    """The period in a header, and the words beside it, which say what is measured.

    >>> split_heading("Units sold Jan-24"), split_heading("Mar.1"), split_heading("Price")
    (('jan 24', 'units sold'), ('mar', ''), None)
    """
    if is_period(header) or (spelling(header) and not header[-1].isalpha()):
        return (header, "") if is_period(header) else None
    tokens = _tokens(re.sub(r"(?<=[^\W\d]{3})\.\d$", "", header))  # as pandas marks a header that repeats
    months = [token for token in tokens if token in _MONTHS]
    kinds = [token for token in tokens if token in _KINDS]
    name = (months or sorted(kinds, key=lambda kind: _KINDS[kind] == "year") or [""])[0]
    period = " ".join(token for token in tokens if token.isdigit() or token == name)
    label = " ".join(token for token in tokens if not token.isdigit() and token not in (name, *kinds))
    return (period, label) if is_period(period) else None


def dated(kind: str | None, year: int, number: int) -> Stamp:
    """The period of this number in a year."""
    if kind in ("month", "quarter"):
        return Stamp(kind, datetime.date(year, (number - 1) * _MONTHS_IN[kind] + 1, 1), number)
    if kind != "week":
        return Stamp(kind, None, number, year)
    if number > 53:
        raise ValueError(number)
    return Stamp(kind, datetime.date.fromisocalendar(year, 1, 1) + datetime.timedelta(weeks=number - 1), number, year)


def _year(digits: str) -> int:
    if len(digits) not in (2, 4) or (len(digits) == 4 and not 1900 <= int(digits) < 2300):
        raise ValueError(digits)
    return int(digits) if len(digits) == 4 else int(digits) + (2000 if int(digits) < 69 else 1900)


def _with_month(month: int, digits: list[str]) -> Stamp | None:
    if not digits:
        return Stamp("month", None, month)
    if len(digits) == 1:
        return dated("month", _year(digits[0]), month)
    day, year = digits[::-1] if len(digits[0]) == 4 else digits
    return Stamp("day", datetime.date(_year(year), month, int(day)))


def _with_kind(kind: str | None, digits: list[str], order: str) -> Stamp | None:
    if len(digits) == 1:
        return Stamp(kind, None, int(digits[0]))
    if len(digits) == 3:  # "week of 05/02/2024"
        found = _from_digits(digits, order)
        return found and found._replace(kind=kind or "day")
    year, number = digits if digits and len(digits[0]) == 4 else digits[::-1]
    return None if kind in ("day", "year") or (not kind and len(year) < 4) else dated(kind, _year(year), int(number))


def _from_digits(digits: list[str], order: str) -> Stamp | None:
    match digits:
        case [packed] if len(packed) in (6, 8):
            return _from_digits([part for part in (packed[:4], packed[4:6], packed[6:]) if part], order)
        case [serial] if int(serial) in _SERIALS:
            return Stamp("day", datetime.date(1899, 12, 30) + datetime.timedelta(int(serial)))
        case [number] if len(number) <= 4:
            return Stamp(None, None, int(number))
        case [first, second] if 4 in (len(first), len(second)):
            number, year = sorted(digits, key=len)
            return dated("week" if order == _YEAR_WEEK else "month", _year(year), int(number))
        case [year, month, day] if len(year) == 4:
            return Stamp("day", datetime.date(_year(year), int(month), int(day)))
        case [first, second, year]:
            day, month = (first, second) if order == "dmy" else (second, first)
            return Stamp("day", datetime.date(_year(year), int(month), int(day)))
    return None


def is_period(cell: Any) -> bool:
    return bool(any_stamp(cell))


def any_stamp(cell: Any) -> Stamp | None:
    """In whichever order it can be read."""
    return stamp(cell, "dmy") or stamp(cell, "mdy") or stamp(cell, _YEAR_WEEK)


def is_year(cell: Any) -> bool:
    found = stamp(cell)
    return found is not None and found.kind in (None, "year") and found.number in YEARS


def year_of(cell: Any) -> int | None:
    """In a column that is known to hold years.

    >>> [year_of(cell) for cell in (2024.0, "FY24", "24", "2023/24")]
    [2024, 2024, 2024, None]
    """
    found = stamp(cell)
    if found is None or found.kind not in (None, "year") or found.year:
        return None
    return _year(f"{found.number:02}") if found.number < 100 else found.number if found.number in YEARS else None


def read_stamps(cells: Iterable[Any], order: str | None, where: str) -> dict[Any, Stamp | None]:
    """Each distinct cell's period. Whether the day or the month comes first is settled for all at once."""
    distinct = list(dict.fromkeys(cells))
    readings = [{cell: stamp(cell, each) for cell in distinct} for each in ([order] if order else ["dmy", "mdy"])]
    readings.sort(key=lambda read: sum(found is None for found in read.values()))
    best, other = readings[0], readings[-1]
    if sum(found is None and stamp(cell, _YEAR_WEEK) is not None for cell, found in best.items()) > 1:
        return {cell: stamp(cell, _YEAR_WEEK) for cell in distinct}
    if list(best.values()).count(None) == list(other.values()).count(None):
        if len(distinct) > 12 and len(monthly := [read for read in readings if _are_monthly(read.values())]) == 1:
            return monthly[0]  # and not the first twelve days of each January
        for cell in distinct:
            if best[cell] != other[cell]:
                raise InputError(
                    f"{where}: '{as_text(cell)}' may have the day or the month first. Give --dates dmy or --dates mdy"
                )
    return best


def _are_monthly(stamps: Iterable[Stamp | None]) -> bool:
    days = {found.day for found in stamps if found and found.day}
    months = {ordinal(day, "month") for day in days}
    return len(days) > 12 and spacing(days) == "month" and max(months) - min(months) + 1 == len(months)


def spacing(days: Iterable[datetime.date]) -> str:
    """The period that dates stand for, if they are whole months or weeks apart."""
    ordered = sorted(set(days))
    if len(ordered) < 2:
        return "day"
    ends = all(day.day == calendar.monthrange(day.year, day.month)[1] for day in ordered)
    if ends or len({day.day for day in ordered}) == 1:
        months = [ordinal(day, "month") - ordinal(ordered[0], "month") for day in ordered]
        return next(kind for kind in ("year", "quarter", "month") if not any(m % _MONTHS_IN[kind] for m in months))
    return "week" if len({day.weekday() for day in ordered}) == 1 else "day"


def ordinal(day: datetime.date, period: str) -> int:
    """Consecutive periods have consecutive numbers. Weeks start on Monday."""
    if period in _MONTHS_IN:
        return (12 * day.year + day.month - 1) // _MONTHS_IN[period]
    return (day.toordinal() - 1) // (7 if period == "week" else 1)


def first_day(number: int, period: str) -> datetime.date:
    """Of the period with this ordinal."""
    if period in _MONTHS_IN:
        year, month = divmod(number * _MONTHS_IN[period], 12)
        return datetime.date(year, month + 1, 1)
    return datetime.date.fromordinal(number * (7 if period == "week" else 1) + 1)


def last_day(number: int, period: str) -> datetime.date:
    return first_day(number + 1, period) - datetime.timedelta(1)


def days_of(text: str, order: str | None, flag: str) -> tuple[datetime.date, datetime.date]:
    """The first and the last day of a day, week, month, quarter or year that the user has named."""
    found = (
        Stamp("year", datetime.date(int(text), 1, 1))
        if text.isdecimal() and is_year(text)
        else read_stamps([text], order, flag)[text]
    )
    if found is None or found.day is None:
        raise InputError(f"{flag} {text}: is not a date; write it as 2025-03-31, 2025-03 or 2025")
    return found.day, last_day(ordinal(found.day, str(found.kind)), str(found.kind))


def period_name(number: int, period: str) -> str:
    """
    >>> [period_name(ordinal(datetime.date(2025, 4, 17), period), period) for period in ("week", "month", "quarter")]
    ['2025-04-14', '2025-04', '2025-Q2']
    """
    day = first_day(number, period)
    names = {"year": f"{day.year}", "quarter": f"{day.year}-Q{number % 4 + 1}", "month": f"{day:%Y-%m}"}
    return names.get(period, day.isoformat())
