"""The column that dates each row, or the columns that do so together: a year and a month, say."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from workbench.core import columns as c
from workbench.tables.column import Column
from workbench.tables.headers import units_in
from workbench.tables.history.runs import NAMES, NUMBERS, certainty
from workbench.tables.meaning import clues
from workbench.tables.meaning.faults import Faults
from workbench.tables.meaning.matching import Wanted, undecided
from workbench.tables.meaning.naming import is_named
from workbench.tables.meaning.numerals import is_blank
from workbench.tables.meaning.periods import TIME_OF_DAY, Stamp, any_stamp, dated, is_year, read_stamps, without_time
from workbench.tables.table import Table

DATE = Wanted(
    "date",
    c.Header(
        *("fecha", "order date", "transaction date", "invoice date", "sale date", "posting date", "ship date"),
        *("timestamp", "datetime", "fecha de venta", "fecha de pedido", "fecha de factura", "fecha de movimiento"),
        *("period", "periodo", "day", "dia", "week", "semana", "month", "mes"),
    ),
)
_says_date = clues.Clue("date fecha timestamp period", "dt")
_MOST = {"day": 31, "week": 53, "month": 12, "quarter": 4, None: 53}


class Dates(NamedTuple):
    parts: dict[str, int]
    """The column of the "date"; with one of a "year", it holds only the period's number, and there may be a "day".
    Without any, the rows are periods in their order."""
    kind: str | None
    """Of a bare number."""
    certainty: int
    is_named: bool
    others: list[int]
    """The further columns that tell the time."""

    @property
    def columns(self) -> list[int]:
        return [*self.parts.values(), *self.others]

    def describe(self, table: Table) -> str:
        return " with ".join(f"'{table.headers[at]}'" for at in self.parts.values()) or "the order of the rows"


IN_ORDER = Dates({}, None, NUMBERS, False, [])


class _Look(NamedTuple):
    at: int
    kind: str | None
    """Its periods' own, or else that of its header."""
    full: bool
    """Whether they have their years."""
    certainty: int
    rank: int | None
    most: int


def find_dates(
    table: Table, chosen: int | None, year: str | None, taken: Collection[int], period: str | None
) -> Dates | None:
    """`chosen` is the column of the date and `year` the header of the year, if the user has named them."""
    looks = [
        look
        for at in range(len(table.headers))
        if at not in taken
        and (at < 40 or at == chosen or units_in(table.headers[at]) or _says_date(table.headers[at]))
        and (look := _look(table, at, at == chosen))
    ]
    years = [look for look in looks if look.kind == "year" and not look.full]
    years = [look for look in years if look.rank is not None] or years
    if year is not None:
        years = [_Look(table.require(year), "year", False, NUMBERS, 0, 0)] if year else []
    parts = [
        look
        for look in looks
        if not look.full and look.kind != "year" and (look.rank is not None or look.certainty == NAMES or look.at == 0)
    ]
    fulls = [look for look in looks if look.full]
    if chosen is not None:
        own = next((look for look in looks if look.at == chosen), _Look(chosen, None, True, NAMES, 0, 0))
        best, years = own, [look for look in years if look.at != chosen]
    elif not (found := _best(table, fulls, parts, years, period)):
        return None
    else:
        best = found
    columns = {"date": best.at}
    if not best.full and best.kind != "year" and years and best.most <= _MOST.get(best.kind, 0):
        if len(years) > 1 and any(table.sample.texts(look.at) != table.sample.texts(years[0].at) for look in years):
            raise undecided(table, "year", [look.at for look in years])
        days = [look.at for look in parts if look.kind == "day" and look.most <= 31 and best.kind == "month"]
        columns |= {"year": years[0].at} | ({"day": days[0]} if days else {})
    others = [
        look.at
        for look in looks
        if look.at not in columns.values() and (look.rank is not None or look.certainty == NAMES)
    ]
    return Dates(columns, best.kind, best.certainty, best.rank is not None, others)


def year_column(table: Table, taken: Collection[int]) -> int | None:
    """Beside periods as headers."""
    looks = (_look(table, at, False) for at in range(len(table.headers)) if at not in taken)
    return next((look.at for look in looks if look and look.kind == "year" and look.rank is not None), None)


def _look(table: Table, at: int, chosen: bool) -> _Look | None:
    header, units = table.headers[at], units_in(table.headers[at])
    named_so = DATE.rank(header) is not None
    if (
        not chosen
        and not named_so
        and (
            is_named(header)
            or clues.field_of(header)
            or clues.counts(header)
            or clues.sales(header)
            or clues.money(header)
        )
    ):
        return None
    cells = table.sample.columns[at].without(TIME_OF_DAY).distinct
    texts = [without_time(cell) for cell in cells[:: 1 + len(cells) // 200] if not is_blank(cell)]
    stamps = {text: found for text in texts if (found := any_stamp(text))}
    if not stamps or (2 * len(stamps) <= len(texts) and not (chosen or named_so)):
        return None
    rank = DATE.rank(header) if named_so else 2 if _says_date(header) or len(units) == 1 else None
    sure, first = certainty(stamps), next(iter(stamps))
    full = 2 * sum(bool(each.day or each.year) for each in stamps.values()) > len(stamps)
    kind = (
        "year" if all(map(is_year, stamps)) else stamps[first].kind or (next(iter(units)) if len(units) == 1 else None)
    )
    most = max(each.number for each in stamps.values())
    if sure == NUMBERS and not chosen:
        packed = full and len(stamps) == len(texts) and all(len(text) == 8 for text in texts)
        misfit = (kind == "year") != all(map(is_year, stamps)) or not all(text.isdecimal() or full for text in stamps)
        if misfit or (rank is None and not packed and kind != "year" and at):
            return None
    return _Look(at, kind, full, sure, rank, most)


def _best(table: Table, fulls: list[_Look], parts: list[_Look], years: list[_Look], period: str | None) -> _Look | None:
    """A whole date before its parts, and a column that is called a date before one that only looks like it."""
    fine = ["day", "week", "month", "quarter", None]
    # Weeks of a month, and days of a month or a week, mean nothing alone.
    if any(look.kind == "month" for look in parts):
        parts = [look for look in parts if look.most > {"day": 31, "week": 6}.get(str(look.kind), 0)]
    by_month = [look for look in parts if look.kind == "month" and period in ("month", "quarter", "year")]
    parts.sort(
        key=lambda look: (
            look.rank is None and look.certainty < NAMES,
            look not in by_month,
            look.kind == "day" and look.most <= 7,
            fine.index(look.kind),
        )
    )
    part = parts[0] if parts and (parts[0].rank is not None or parts[0].certainty == NAMES) else None
    fulls = [look for look in fulls if look.certainty > NUMBERS] or [
        look for look in fulls if look.rank is not None or not part
    ]
    if not fulls:
        return part or next(
            iter([look for look in years if look.rank is not None] or parts or [y for y in years if not y.at]), None
        )
    fulls = [look for look in fulls if look.kind == "day" and (look.rank or 0) < 2 and look.rank is not None] or fulls
    least = min(3 if look.rank is None else look.rank for look in fulls)
    best, *rivals = [look for look in fulls if (3 if look.rank is None else look.rank) == least]
    days = [_days(table.sample, look.at) for look in (best, *rivals)]
    if any(list(other) != list(days[0]) for other in days[1:]):
        raise undecided(table, "date", [look.at for look in (best, *rivals)])
    if part and least > 1 and not _agree(days[0], _days(table.sample, part.at)):
        raise undecided(table, "date", [part.at, best.at])
    return best


def _agree(days: Column, parts: Column) -> bool:
    """A day lies in one month. A date of some other event, such as an item's launch, is beside many."""
    return len(set(zip(days.codes.tolist(), parts.codes.tolist(), strict=True))) <= 1.05 * len(days.distinct)


def _days(table: Table, at: int) -> Column:
    return table.columns[at].without(TIME_OF_DAY).map(without_time)


def row_stamps(table: Table, dates: Dates, order: str | None, faults: Faults) -> tuple[list[Stamp | None], np.ndarray]:
    """The distinct periods, and each row's place among them. A row without one is at fault."""
    if not dates.parts:
        return [Stamp(None, None, row + 1) for row in range(table.height)], np.arange(table.height)
    cells = [_days(table, at) for at in dates.parts.values()]
    where = f"{table.source}: column {dates.describe(table)}"
    read = read_stamps(cells[0].distinct, order, where)
    if len(cells) == 1:
        texts, codes = cells[0].distinct, cells[0].codes
        stamps = [(found := read[text]) and found._replace(kind=found.kind or dates.kind) for text in texts]
    else:
        sizes = [len(column.distinct) for column in cells]
        keys, codes = np.unique(np.ravel_multi_index([column.codes for column in cells], sizes), return_inverse=True)
        rows = [
            [column.distinct[at] for column, at in zip(cells, key, strict=True)]
            for key in zip(*np.unravel_index(keys, sizes), strict=True)
        ]
        texts, stamps = [" ".join(row) for row in rows], [_of_parts(read[row[0]], dates.kind, *row[1:]) for row in rows]
    for row in np.flatnonzero(np.array([found is None for found in stamps])[codes]).tolist():
        text = texts[codes[row]]
        faults.add(row, dates.parts["date"], f"'{text}' is not a date" if text else "missing (the date)")
    return stamps, codes


def _of_parts(part: Stamp | None, kind: str | None, year: str, day: str | None = None) -> Stamp | None:
    if part is None or not is_year(year) or not (within := any_stamp(year)):
        return None
    try:
        found = dated(part.kind or kind, within.number, part.number)
        return found if day is None or not found.day else Stamp("day", found.day.replace(day=int(day)))
    except ValueError:
        return None
