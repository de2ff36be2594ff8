"""Dates and names of periods, in English and Spanish."""

import calendar
import datetime
import functools
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from workbench.core.errors import InputError
from workbench.tables.headers import words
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
}
_PADDING = {
    *("de", "del", "of", "st", "nd", "rd", "th", "demand", "demanda", "sales", "ventas", "venta", "qty", "consumo"),
    *("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"),
    *("mon", "tue", "wed", "thu", "fri", "sat", "sun"),
    *("lunes", "martes", "miercoles", "jueves", "viernes", "sabado", "domingo"),
}
_TIME_OF_DAY = re.compile(r"[T ,]+\d{1,2}:\d\d.*|(?<=^\d{5})[.,]\d+$")
_SERIALS = range(25_000, 60_000)  # the days 1968 to 2064, as spreadsheets count them
_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}


class Stamp(NamedTuple):
    """A period: its kind if the name tells it, and its first day or else a bare number."""

    kind: str | None
    day: datetime.date | None = None
    number: int = 0


def without_time(cell: Any) -> str:
    """The day as written. Timestamps all differ, but their days are few and need be parsed only once."""
    return _TIME_OF_DAY.sub("", as_text(cell))


@functools.lru_cache(maxsize=65536)
def stamp(cell: Any, order: str = "dmy") -> Stamp | None:
    """
    >>> [str(stamp(text).day) for text in ("03/02/24 10:30", "5 de enero de 2024", "ene-24", "2024-W05")]
    ['2024-02-03', '2024-01-05', '2024-01-01', '2024-01-29']
    """
    text = without_time(cell)
    tokens = [t for word in words(text[:60]) for t in re.findall(r"[0-9]+|[^0-9]+", word) if t not in _PADDING]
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


def _year(digits: str) -> int:
    if len(digits) not in (2, 4) or (len(digits) == 4 and not 1900 <= int(digits) < 2300):
        raise ValueError(digits)
    return int(digits) if len(digits) == 4 else int(digits) + (2000 if int(digits) < 69 else 1900)


def _with_month(month: int, digits: list[str]) -> Stamp | None:
    if not digits:
        return Stamp("month", None, month)
    if len(digits) == 1:
        return Stamp("month", datetime.date(_year(digits[0]), month, 1))
    day, year = digits[::-1] if len(digits[0]) == 4 else digits
    return Stamp("day", datetime.date(_year(year), month, int(day)))


def _with_kind(kind: str | None, digits: list[str], order: str) -> Stamp | None:
    if len(digits) == 1:
        return Stamp(kind, None, int(digits[0]))
    if len(digits) == 3:  # "week of 05/02/2024"
        found = _from_digits(digits, order)
        return found and found._replace(kind=kind or "day")
    year, number = digits if digits and len(digits[0]) == 4 else digits[::-1]
    if kind == "week":
        return Stamp(kind, datetime.date.fromisocalendar(_year(year), 1, 1) + datetime.timedelta(weeks=int(number) - 1))
    if kind in ("month", "quarter"):
        return Stamp(kind, datetime.date(_year(year), (int(number) - 1) * _MONTHS_IN[kind] + 1, 1))
    return None


def _from_digits(digits: list[str], order: str) -> Stamp | None:
    match digits:
        case [packed] if len(packed) in (6, 8):
            return _from_digits([part for part in (packed[:4], packed[4:6], packed[6:]) if part], order)
        case [serial] if int(serial) in _SERIALS:
            return Stamp("day", datetime.date(1899, 12, 30) + datetime.timedelta(int(serial)))
        case [number] if len(number) <= 4:
            return Stamp(None, None, int(number))
        case [first, second] if 4 in (len(first), len(second)):
            month, year = sorted(digits, key=len)
            return Stamp("month", datetime.date(_year(year), int(month), 1))
        case [year, month, day] if len(year) == 4:
            return Stamp("day", datetime.date(_year(year), int(month), int(day)))
        case [first, second, year]:
            day, month = (first, second) if order == "dmy" else (second, first)
            return Stamp("day", datetime.date(_year(year), int(month), int(day)))
    return None


def is_period(cell: Any) -> bool:
    return bool(stamp(cell, "dmy") or stamp(cell, "mdy"))


def read_stamps(cells: Iterable[Any], order: str | None, where: str) -> dict[Any, Stamp | None]:
    """Each distinct cell's period. Whether the day or the month comes first is settled for all at once."""
    distinct = list(dict.fromkeys(cells))
    readings = [{cell: stamp(cell, each) for cell in distinct} for each in ([order] if order else ["dmy", "mdy"])]
    readings.sort(key=lambda read: sum(found is None for found in read.values()))
    best, other = readings[0], readings[-1]
    if list(best.values()).count(None) == list(other.values()).count(None):
        for cell in distinct:
            if best[cell] != other[cell]:
                raise InputError(
                    f"{where}: '{as_text(cell)}' may have the day or the month first. Give --dates dmy or --dates mdy"
                )
    return best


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
