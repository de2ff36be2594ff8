"""A demand history or a table of forecasts, in any layout."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from workbench.tables.history.dates import DATE
from workbench.tables.history.ends import doubt_ends, doubt_starts
from workbench.tables.history.headless import heading_of_history
from workbench.tables.history.history import History
from workbench.tables.history.layouts import InRows, Layout, Survey
from workbench.tables.history.period_columns import with_numbered_periods
from workbench.tables.history.tally import Tally
from workbench.tables.history.timeline import Calendar
from workbench.tables.items.amounts import QUANTITY
from workbench.tables.items.naming import is_named
from workbench.tables.layout.reading import read_table
from workbench.tables.meaning import patterns
from workbench.tables.meaning.matching import recognises
from workbench.tables.meaning.numerals import likely_numbers, spelling
from workbench.tables.meaning.periods import split_heading
from workbench.tables.table import Reading, Table


def history_table(source: Any, reading: Reading) -> Table:
    """With all its rows: `read_history` applies `where`."""

    def recognise(header: str) -> bool:
        known = recognises((DATE, QUANTITY), reading.columns, header) or is_named(header) or patterns.field_of(header)
        return bool(known or (not spelling(header) and split_heading(header)))

    return read_table(source, reading.but(where=[]), recognise, partial(heading_of_history, layout=reading.layout))


def read_history(
    source: Any,
    reading: Reading,
    period: str | None = None,
    skip_invalid: bool = False,
    *,
    forecast: bool = False,
    taken: Collection[str] = (),
) -> History:
    """From a path, a DataFrame or a `history_table`. The columns that are `taken` hold no demand."""
    table = with_numbered_periods(read_table(history_table(source, reading), reading), reading)
    layout = Survey(table, reading, period, forecast, taken).layout()
    if reading.blanks is None and not forecast and _totals_skip_blanks(table, layout):
        reading = reading.but(blanks="zero")
        table = replace(table, notes=[*table.notes, "the totals count blanks as zero"])
    history = Tally(table, Calendar(table.source, reading, period, forecast), skip_invalid).of(layout)
    demand, notes = history.demand, history.notes
    sells = np.fmax.reduce(demand, axis=1) > 0
    if reading.blanks == "zero":
        notes.append("a blank is zero")
    if reading.start == "first-sale":
        late = np.count_nonzero(sells & ~(demand[:, 0] > 0))
        notes.append(f"each item starts at its first sale, which for {late:,} is after {history.labels[0]}")
    blanks, totals = np.zeros(len(demand), dtype=int), []
    waiting = np.full(len(demand), reading.start == "first-sale")
    for cells in demand.T:  # a period at a time, as a copy of the whole might not fit
        totals.append(np.fmax(cells, 0).sum(dtype=float))
        waiting &= ~(cells > 0)
        blanks += np.isnan(cells) & ~waiting
        cells[waiting & sells] = np.nan  # an item that never sells keeps its zeros
    if not forecast and reading.start is None:
        doubt_starts(demand, history.names, table.source)
    if not forecast and not reading.until:
        doubt_ends(np.array(totals), history.labels, table.source)
    return replace(history, blanks=blanks)


def _totals_skip_blanks(table: Table, layout: Layout) -> bool:
    """Whether a grid has empty cells and totals, as a pivot table does. There, empty means that nothing was sold."""
    columns = layout.run.columns if isinstance(layout, InRows) else getattr(layout, "items", [])
    totals = [at for at, header in enumerate(table.headers) if at not in columns and patterns.summary(header)]
    if not (has_total_row := any("as totals" in note for note in table.notes)) and not totals:
        return False
    if not any(table.columns[at].equal(None).any() for at in columns):
        return False
    sums = sum(np.nan_to_num(likely_numbers(table.sample, at)) for at in columns)
    return has_total_row or any(
        np.allclose(np.nan_to_num(likely_numbers(table.sample, at)), sums, 1e-4) for at in totals
    )
