"""Which way a history runs: items in rows, items in columns, or a row for each transaction."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from workbench.core.errors import InputError, warn
from workbench.tables.column import combinations
from workbench.tables.headers import UNIT_WORDS, words
from workbench.tables.history.dates import IN_ORDER, Dates, find_dates, year_column
from workbench.tables.history.headless import is_never_a_header, layout_advice
from workbench.tables.history.period_columns import (
    LETTERS,
    NAMES,
    NUMBERS,
    PeriodColumns,
    choose_period_columns,
    find_period_columns,
    is_regular,
)
from workbench.tables.items.amounts import Amounts
from workbench.tables.items.naming import is_named, item_of_list, item_of_transactions
from workbench.tables.layout.header_rows import lacks_header, no_header
from workbench.tables.meaning import patterns
from workbench.tables.meaning.matching import chosen_columns
from workbench.tables.meaning.numerals import holds_numbers, is_blank, is_measure, likely_numbers
from workbench.tables.meaning.periods import TIME_OF_DAY, any_stamp
from workbench.tables.table import Reading, Table, named

FIELDS = ("item", "date", "year", "quantity", "unit_cost", "location")
_NAME_THEM = "--column item=HEADER --column date=HEADER --column quantity=HEADER"
_FEW = 8
"""With more columns of numbers than transactions have, the headers are items whatever they say."""
_about_the_day = patterns.HeaderPattern("weekday holiday festivo", "hour hora")


@dataclass(frozen=True)
class InRows:
    run: PeriodColumns
    item: int | None
    year: int | None


@dataclass(frozen=True)
class InColumns:
    dates: Dates
    items: list[int]


@dataclass(frozen=True)
class Transactions:
    dates: Dates
    item: int | None
    quantity: int


Layout = InRows | InColumns | Transactions


class Survey:
    """Weighs the headers and the values. Where two layouts fit, it refuses."""

    def __init__(
        self, table: Table, reading: Reading, period: str | None, forecast: bool, taken: Collection[str]
    ) -> None:
        self.table, self.reading, self.period, self.forecast = table, reading, period, forecast
        columns = dict(reading.columns)
        measure = words(columns.get("quantity", ""))
        if (
            measure
            and measure not in map(words, table.headers)
            and any(run.measure for run in find_period_columns(table, ()))
        ):
            del columns["quantity"]  # it is the words beside the periods
        self.chosen = chosen_columns(table, FIELDS, columns)
        self.chosen |= {f"--{header}": table.require(header, "--column") for header in taken if header}

    def layout(self) -> Layout:
        table, asked = self.table, self.reading.layout
        if asked is None and not self.chosen and is_never_a_header(table.headers):
            raise no_header(table, layout_advice(table.headers))
        runs = find_period_columns(table, self.chosen.values())
        if asked is None and {"date", "quantity"} & self.chosen.keys():
            runs = []
        if asked == "rows" and not runs:
            raise InputError(
                f"{table.source}: --layout rows needs periods as headers, and these are {named(table.headers)}"
            )
        if runs and asked in (None, "rows") and (asked or self._runs_win(runs)):
            return self._in_rows(runs)
        dates = self._dates()
        if self._runs_in_order(dates):
            return self._by_dates(IN_ORDER)
        if dates is None:
            raise self._no_history()
        if not dates.is_named and any(any_stamp(table.headers[at]) for at in dates.parts.values()):
            raise no_header(table, layout_advice(table.headers))
        layout = self._by_dates(dates)
        if isinstance(layout, InColumns) and not (asked or dates.is_named or dates.kind) and dates.certainty == LETTERS:
            warn(f"{table.source}: column {dates.describe(table)} is read as periods; for items, give --layout rows")
        return layout

    def _dates(self, besides: Collection[int] = ()) -> Dates | None:
        if self.reading.columns.get("date") == "":
            return None
        taken = {*besides, *(at for name, at in self.chosen.items() if name not in ("date", "year"))}
        return find_dates(self.table, self.chosen.get("date"), self.reading.columns.get("year"), taken, self.period)

    def _runs_in_order(self, dates: Dates | None) -> bool:
        """Whether the rows are the periods, with nothing to date them: on request, or in a lone column of forecasts."""
        table = self.table
        if self.reading.layout == "columns":
            return dates is None or (dates.certainty == NUMBERS and not dates.is_named and bool(table.headers[0]))
        if dates is not None or not self.forecast or any(map(is_named, table.headers)):
            return False
        return bool(Amounts(table, range(len(table.headers))).named_quantities(forecast=True))

    def _runs_win(self, runs: list[PeriodColumns]) -> bool:
        """Whether the headers are periods, rather than the codes of items or a first row of data."""
        table = self.table
        run = max(runs, key=lambda run: (run.certainty == NAMES, len(run.columns)))
        inside = [at for each in runs for at in each.columns]
        others = table.besides(*inside)
        has_item = "item" in self.reading.columns or any(is_named(table.headers[at]) for at in others)
        if run.certainty == NAMES and (has_item or run.kind != "quarter" or len(run.columns) > 4):
            return True
        dates = self._dates(inside)
        if dates and dates.kind == "year" and not dates.parts.keys() - {"date"} and run.kind not in (None, "year"):
            return True
        if dates and (dates.is_named or dates.certainty > run.certainty):
            if not has_item:
                return False
            if Amounts(table, others).named_quantities(self.forecast):
                return self._undecided(run) if 2 * len(run.columns) > len(table.headers) else False
        if run.certainty > NUMBERS:
            return self._undecided(run) if dates and not has_item and dates.certainty == run.certainty else True
        # Plain numbers must follow one another, beside a column that names the items.
        if not is_regular(run.texts):
            if not has_item:
                raise self._no_history()
            return self._undecided(run)
        labels = [at for at in others if at < run.columns[0] and not holds_numbers(table, at)]
        telling = len(run.columns) > 4 or run.kind is not None or any(not table.headers[at] for at in labels)
        return True if has_item or (labels and telling) else self._undecided(run)

    def _undecided(self, run: PeriodColumns) -> bool:
        raise InputError(
            f"{self.table.source}: the headers {self.table.names(run.columns, 4)} may be "
            "periods, or items, or there may be no header. Give --layout rows if each row is an item, "
            "--layout columns if each column is, or --layout transactions"
        )

    def _in_rows(self, runs: list[PeriodColumns]) -> InRows:
        table = self.table
        run = choose_period_columns(table, runs, self.reading, self.period, self.forecast)
        taken = {at for each in runs for at in each.columns}
        year = self.chosen.get("year")
        has_years = run.kind == "year" or any(each and (each.day or each.year) for each in map(any_stamp, run.texts))
        if "year" not in self.reading.columns and not has_years:
            year = year_column(table, {*taken, *self.chosen.values()})
        taken |= set() if year is None else {year}
        item = self.chosen.get("item")
        if "item" not in self.reading.columns and (item := item_of_list(table, taken)) is None:
            item = next(
                (at for at in range(run.columns[0]) if at not in taken and not patterns.field_of(table.headers[at])),
                None,
            )
        return InRows(run, item, year)

    def _by_dates(self, dates: Dates) -> Layout:
        table, asked = self.table, self.reading.layout
        spare = table.besides(*dates.columns, *self.chosen.values())
        parts = (table.sample.columns[at].without(TIME_OF_DAY) for at in dates.parts.values())
        days = np.broadcast_to(combinations(parts), table.sample.height)
        amounts = Amounts(table, spare)
        series = [at for at in spare if self._could_be_item(at, at in amounts.columns)]
        if asked == "columns" or (asked is None and self._has_items_in_columns(dates, amounts, spare, series, days)):
            if not series:
                raise InputError(f"{table.source}: there is no column of quantities beside {dates.describe(table)}")
            return InColumns(dates, _without_total(table, series))
        item = self.chosen.get("item")
        if "item" not in self.reading.columns:
            counted = [at for product in amounts.products for at in product]
            item = item_of_transactions(table, {*dates.columns, *self.chosen.values(), *counted}, days)
        quantity = self.chosen["quantity"] if "quantity" in self.chosen else amounts.quantity(item, self.forecast)
        if quantity is None:
            raise self._no_history()
        unknown = [
            at
            for at in spare
            if at != quantity and not patterns.field_of(table.headers[at]) and not amounts.is_money(at)
        ]
        if item is None and unknown and "item" not in self.reading.columns:
            raise InputError(
                f"{table.source}: none of {named(table.headers)} is known as the item. "
                "Give --column item=HEADER, or --column item= if all rows are of one item"
            )
        return Transactions(dates, item, quantity)

    def _could_be_item(self, at: int, numeric: bool) -> bool:
        header = self.table.headers[at]
        is_other = patterns.field_of(header) or _about_the_day(header) or header.casefold() in UNIT_WORDS
        is_total = all(patterns.summary(word) or word in ("grand", "gran", "general", "sub") for word in words(header))
        return not (is_other or is_total) and (
            numeric or is_named(header) or all(map(is_blank, self.table.sample.columns[at].distinct))
        )

    def _has_items_in_columns(
        self, dates: Dates, amounts: Amounts, spare: list[int], series: list[int], days: np.ndarray
    ) -> bool:
        table = self.table
        if self.chosen.keys() & {"item", "quantity"} or amounts.named_quantities(self.forecast):
            return False
        has_quantity = any(len(words(table.headers[at])) == 1 and patterns.sales(table.headers[at]) for at in series)
        has_quantity |= 0 < sum(patterns.counts(table.headers[at]) for at in series) < len(series)
        has_money = any(patterns.price(table.headers[product.price]) for product in amounts.products)
        if any(is_named(table.headers[at]) for at in spare) or (len(series) < _FEW and (has_quantity or has_money)):
            return False
        numeric = {*amounts.columns, *series}
        labels = [at for at in spare if at not in numeric and _tells_rows_apart(table, at)]
        labels += [at for at in series if _is_no_series(table, at)] if len(series) < _FEW else []
        repeats = days.max() + 1 < len(days)
        if len(series) < 2 or (repeats and (dates.kind == "day" or "year" in dates.parts or labels)):
            return not (labels or repeats)
        if labels and "item" not in self.reading.columns:
            raise InputError(
                f"{table.source}: the items may be in the column '{table.headers[labels[0]]}', or be the columns "
                f"{table.names(series, 4)}. Give --layout transactions or --layout columns"
            )
        return True

    def _no_history(self) -> InputError:
        if lacks_header(self.table):
            return no_header(self.table, layout_advice(self.table.headers))
        return InputError(
            f"{self.table.source}: found no history in the columns {named(self.table.headers)}. It needs periods as "
            "headers (2025-01, week 1), or a column of periods beside a column for each item, or transactions, whose "
            f"columns {_NAME_THEM} name. With a column for each item and a row for each period, --layout columns does "
            "without dates, as --layout rows does with a row for each item"
        )


def _tells_rows_apart(table: Table, at: int) -> bool:
    """As a column of items would, and one of occasional remarks would not."""
    cells = table.sample.columns[at]
    return len(cells.distinct) > 1 and cells.equal(None).mean() < 0.5 and not _about_the_day(table.headers[at])


def _is_no_series(table: Table, at: int) -> bool:
    """Whether numbers are codes, or count the rows."""
    steps = np.abs(np.diff(likely_numbers(table.sample, at)))
    is_code = patterns.code(header := table.headers[at]) and not any(map(str.isdigit, header))
    return is_code or not is_measure(table, at) or (len(steps) > 4 and bool((steps == 1).all()))


def _without_total(table: Table, series: list[int]) -> list[int]:
    """A last column that is the sum of the others is no item, whatever it is called."""
    if not 2 < len(series) <= 2000 or any(map(str.isdigit, table.headers[series[-1]])):
        return series
    head = table.take(slice(50))
    *parts, last = (np.nan_to_num(likely_numbers(head, at)) for at in series)
    return series[:-1] if (last >= 10).sum() > 2 and np.allclose(sum(parts), last, rtol=1e-4) else series
