"""A demand history, with items in rows, items in columns, or a row for each transaction."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.core import columns as c
from workbench.core.errors import InputError, warn
from workbench.tables.files.formats import MOST_CELLS
from workbench.tables.headers import units_in
from workbench.tables.history.carried import carried_columns, is_measure
from workbench.tables.history.periods import Stamp, is_period, read_stamps, without_time
from workbench.tables.history.timeline import Timeline, timeline
from workbench.tables.meaning.faults import Faults
from workbench.tables.meaning.layout import is_total
from workbench.tables.meaning.matching import Wanted, chosen_columns, find_column, recognises
from workbench.tables.meaning.numerals import read_numbers, spelling
from workbench.tables.meaning.reading import read_table
from workbench.tables.meaning.records import named, warn_of_repeats
from workbench.tables.table import Reading, Table
from workbench.tables.units import UNIT_WORDS

_DATE = c.Header(
    *("fecha", "order date", "transaction date", "invoice date", "sale date", "posting date", "ship date"),
    *("timestamp", "datetime", "fecha de venta", "fecha de pedido", "fecha de factura", "fecha de movimiento"),
    *("period", "periodo", "day", "dia", "week", "semana", "month", "mes"),
)
_QUANTITY = c.Header(
    *("qty", "cantidad", "cant", "units", "unidades", "piezas", "demand", "demanda", "quantity sold", "qty sold"),
    *("units sold", "order quantity", "order qty", "cantidad vendida", "unidades vendidas", "usage", "consumo"),
)
_WANTED = {
    "item": Wanted("item", c.ITEM, is_label=True),
    "date": Wanted("date", _DATE),
    "quantity": Wanted("quantity", _QUANTITY),
    "unit_cost": Wanted("unit_cost", c.UNIT_COST),
}
_SALES = Wanted("sales", c.Header("ventas"))  # may be money, so it is taken only for want of a quantity


@dataclass(frozen=True)
class History:
    source: str
    names: list[str]
    demand: np.ndarray
    """Items by periods. NaN is missing; a value below zero means that returns exceeded demand."""
    period: str
    returns: int
    """The number of negative entries."""
    notes: list[str]
    carried: dict[str, list[Any]] = dataclasses.field(default_factory=dict)
    """The other columns, with a value for each item."""
    price: str | None = None
    """Which of them is the unit cost."""


def read_history(source: Any, reading: Reading, period: str | None = None, skip_invalid: bool = False) -> History:
    def recognise(header: str) -> bool:
        return recognises(_WANTED.values(), reading.columns, header) or (is_period(header) and not spelling(header))

    table = read_table(source, reading, recognise)
    chosen = chosen_columns(table, _WANTED, reading.columns)
    periods = [at for at, header in enumerate(table.headers) if at not in chosen.values() and is_period(header)]

    def find(name: str) -> int | None:
        if name in reading.columns:
            return chosen.get(name)
        return find_column(table, _WANTED[name], chosen.values())

    reader = _Reader(table, reading, period, skip_invalid, find)
    dated = [at for at in range(min(len(table.headers), 30)) if _holds_periods(table, at)]
    # Codes of items can look like periods, so a first column of dates outweighs such headers.
    in_columns = 0 in dated and (
        not all(map(spelling, table.cells(0))) or _WANTED["date"].rank(table.headers[0]) is not None
    )
    in_columns = in_columns and _WANTED["item"].rank(table.headers[0]) is None and chosen.get("item") != 0
    if len(periods) > 1 and not in_columns and not {"date", "quantity"} & chosen.keys():
        return reader.items_in_rows(periods)
    date, quantity = find("date"), find("quantity")
    quantity = find_column(table, _SALES, chosen.values()) if quantity is None else quantity
    if date is None and len(likely := [at for at in dated if not all(map(spelling, table.cells(at)))]) == 1:
        date = likely[0]
    if date is not None and quantity is not None:
        return reader.transactions(date, quantity)
    if date is not None and find("item") is None:
        return reader.items_in_columns(date)
    raise InputError(
        f"{table.source}: found no history in the columns {named(table.headers)}. It needs periods as headers "
        "(2025-01, week 1), or a column of periods beside a column for each item, or transactions, whose columns "
        "--column item=HEADER --column date=HEADER --column quantity=HEADER name"
    )


def _holds_periods(table: Table, at: int) -> bool:
    cells = [row[at] for row in table.rows[:50]]
    return 2 * sum(map(is_period, cells)) > len(cells)


@dataclass
class _Reader:
    table: Table
    reading: Reading
    period: str | None
    skip_invalid: bool
    find: Callable[[str], int | None]

    def __post_init__(self) -> None:
        self.faults, self.notes = Faults(self.table), list(self.table.notes)

    def items_in_rows(self, periods: list[int]) -> History:
        table, item = self.table, self.find("item")
        if item is None and periods[0] > 0 and "item" not in self.reading.columns:
            item = 0
        labels = table.texts(item) if item is not None else [None] * len(table.rows)
        names = [label or f"row {number}" for label, number in zip(labels, table.row_numbers, strict=True)]
        stamps = read_stamps((table.headers[at] for at in periods), self.reading.dates, f"{table.source}: the header")
        if unread := [header for header, found in stamps.items() if found is None]:
            raise InputError(f"{table.source}: the header '{unread[0]}' is not a date like the others")
        line = timeline(
            [s for at in periods if (s := stamps[table.headers[at]])], self.period, table.source, complete=True
        )
        others = sorted(set(range(len(table.headers))) - {item, *periods})
        if within := [table.headers[at] for at in others if periods[0] < at < periods[-1] and any(table.cells(at))]:
            warn(f"{table.source}: not read as periods, though they stand among them: {named(within)}")
        values = self._quantities(periods, others)
        rows = self._sound_rows()
        warn_of_repeats(table, names)
        self.notes.append(
            f"items in rows{'' if item is None else f', named by {table.headers[item]!r}'}; "
            f"periods from '{table.headers[periods[0]]}' to '{table.headers[periods[-1]]}'"
        )
        history = self._grid([names[row] for row in rows], values[:, rows].T, line)
        return self._carrying(history, others, [[row] for row in rows])

    def items_in_columns(self, date: int) -> History:
        table = self.table
        others = [at for at, header in enumerate(table.headers) if at != date and header and not is_total(header)]
        items = [at for at in others if any(map(spelling, table.cells(at))) or not any(table.cells(at))]
        items = [
            at
            for at in items
            if _WANTED["date"].rank(table.headers[at]) is None and table.headers[at].casefold() not in UNIT_WORDS
        ]
        if not items:
            raise InputError(f"{table.source}: there is no column of quantities beside '{table.headers[date]}'")
        stamps, values = self._stamps(date), self._quantities(items, [])
        rows = self._sound_rows()
        line = timeline([stamps[row] for row in rows], self.period, table.source, complete=True)
        names = [table.headers[at] for at in items]
        warn_of_repeats(table, names)
        self.notes.append(f"items in columns, from '{names[0]}' to '{names[-1]}'; periods in '{table.headers[date]}'")
        if unused := [table.headers[at] for at in sorted(set(range(len(table.headers))) - {date, *items})]:
            self.notes.append(f"not used: {named(unused)}")
        return self._grid(names, values[:, rows], line)

    def transactions(self, date: int, quantity: int) -> History:
        table, item = self.table, self.find("item")
        others = [at for at in range(len(table.headers)) if at not in (item, date, quantity)]
        if item is None and others and "item" not in self.reading.columns:
            raise InputError(
                f"{table.source}: none of {named(table.headers)} is known as the item. "
                "Give --column item=HEADER, or --column item= if all rows are of one item"
            )
        labels = table.texts(item) if item is not None else [table.headers[quantity]] * len(table.rows)
        self.faults.add_column(item or 0, {row: "missing (the item)" for row, label in enumerate(labels) if not label})
        stamps, [values] = self._stamps(date), self._quantities([quantity], others)
        rows = self._sound_rows()
        members: dict[str, list[int]] = {}
        for row in rows:
            members.setdefault(str(labels[row]), []).append(row)
        spellings = {name.casefold(): name for name in members}
        if alike := [name for name in members if spellings[name.casefold()] != name]:
            warn(f"{table.source}: these differ from another item only in case, and are kept apart: {named(alike)}")
        distinct = list(dict.fromkeys(stamps[row] for row in rows))
        line = timeline(distinct, self.period, table.source, complete=False)
        places, width = dict(zip(distinct, line.places.tolist(), strict=True)), int(line.places.max()) + 1
        if len(members) * width > MOST_CELLS:
            raise InputError(
                f"{table.source}: {len(members):,} items by {width:,} {line.period}s{line.span} are more than the "
                f"limit of {MOST_CELLS:,} cells; check the dates, or give a longer --period"
            )
        demand = np.zeros((len(members), width))
        for series, own in zip(demand, members.values(), strict=True):
            np.add.at(series, [places[stamps[row]] for row in own], values[own])  # a blank leaves its period unknown
        roles = {"item": item, "date": date, "quantity": quantity}
        described = ", ".join(f"'{table.headers[at]}' is the {role}" for role, at in roles.items() if at is not None)
        self.notes += [f"{len(rows):,} transactions{line.span}: {described}", f"a {line.period} without any is zero"]
        history = History(table.source, list(members), demand, line.period, int((values[rows] < 0).sum()), self.notes)
        return self._carrying(history, others, list(members.values()))

    def _stamps(self, at: int) -> dict[int, Stamp]:
        """By row, for those that name a period."""
        cells, header = list(map(without_time, self.table.cells(at))), self.table.headers[at]
        stamps = read_stamps(cells, self.reading.dates, f"{self.table.source}: column '{header}'")
        for row, cell in enumerate(cells):
            if stamps[cell] is None:
                self.faults.add(row, at, f"'{cell}' is not a date" if cell else "missing (the date)")
        kind = next(iter(units_in(header)), None)
        known = {cell: found._replace(kind=found.kind or kind) for cell, found in stamps.items() if found}
        return {row: known[cell] for row, cell in enumerate(cells) if cell in known}

    def _quantities(self, columns: list[int], others: list[int]) -> np.ndarray:
        """Columns by rows. The `others` may tell the decimal mark."""
        measures = [
            at for at in others if is_measure(self.table, at) and _WANTED["item"].rank(self.table.headers[at]) is None
        ]
        self.numbers = read_numbers(self.table, [*columns, *measures])
        values = np.array([self.numbers[at].values for at in columns], dtype=float)
        for at, series in zip(columns, values, strict=True):
            odd = [*self.numbers[at].percents, *self.numbers[at].units, *np.flatnonzero(np.abs(series) > 1e15).tolist()]
            self.faults.add_column(at, self.numbers.pop(at).faults | dict.fromkeys(odd, "is not a quantity"))
        return values

    def _sound_rows(self) -> list[int]:
        self.faults.settle(self.skip_invalid)
        return [row for row in range(len(self.table.rows)) if row not in self.faults.rows]

    def _grid(self, names: list[str], values: np.ndarray, line: Timeline) -> History:
        """`values` is items by the file's periods, several of which may fall into one of the history's."""
        order = np.argsort(line.places, kind="stable")
        starts = np.unique(line.places[order], return_index=True)[1]
        demand = np.add.reduceat(values[:, order], starts, axis=1)
        return History(self.table.source, names, demand, line.period, int((values < 0).sum()), self.notes)

    def _carrying(self, history: History, columns: list[int], members: list[list[int]]) -> History:
        carried, notes = carried_columns(self.table, columns, self.numbers, members)
        at = self.find("unit_cost")
        price = carried[at][0] if at is not None and at in carried else None
        return dataclasses.replace(history, carried=dict(carried.values()), price=price, notes=self.notes + notes)
