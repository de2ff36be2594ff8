"""Where the table lies in a grid: below any titles, and without its totals, averages and footnotes."""

import dataclasses

import numpy as np

from workbench.core.errors import InputError, warn
from workbench.tables.headers import words
from workbench.tables.layout.header_rows import FindHeading, Heading, filled
from workbench.tables.layout.profiled import profiled_period
from workbench.tables.layout.summaries import summary_rows
from workbench.tables.meaning.numerals import spelling
from workbench.tables.table import Recognise, Table, as_text, spell_rows


def lay_out(grid: Table, recognise: Recognise, heading: FindHeading) -> Table:
    if not grid.headers:
        grid = _with_headers(grid, heading(grid, recognise))
    if not grid.height:
        raise InputError(f"{grid.source}: the table has no rows of data")
    ours = ~grid.columns[grid.headers.index("pattern")].equal(None) if profiled_period(grid) else None
    if not (found := summary_rows(grid, trusted=ours)):
        return grid
    notes = [f"left out as {kind}: {spell_rows(grid.row_numbers[rows])}" for kind, rows in found.items()]
    return _without(grid, [row for rows in found.values() for row in rows], *notes)


def _without(table: Table, rows: list[int], *notes: str) -> Table:
    kept = np.ones(table.height, dtype=bool)
    kept[rows] = False
    count = int(kept.sum())
    return table.take(slice(count) if kept[:count].all() else kept, *notes)  # a slice shares its memory


def _with_headers(grid: Table, heading: Heading) -> Table:
    headers, taken = heading
    width = len(headers) if grid.widths is None or not taken else int(grid.widths[taken].max())
    place = spell_rows(grid.row_numbers[taken])
    body = grid.take(slice(taken.stop, None), *[f"the header is in {place}"] * (taken.stop > 1 and bool(taken)))
    if not body.height:
        return body
    comments = np.flatnonzero(body.columns[0].matching("^# "))
    remarks = [
        int(at) for at, row in zip(comments, body.rows(comments), strict=True) if not any(map(spelling, row[1:]))
    ]
    remarks += range(_footnotes(body), body.height) if sum(map(bool, headers)) > 2 else []
    long = np.zeros(body.height, dtype=bool)
    for column in body.columns[width:]:
        long |= ~column.equal(None)
    long[remarks] = False
    if long.any() and grid.widths is not None:
        at, hint = int(long.argmax()), "; a comma within a number or a name needs quotation marks" * grid.plain_points
        cells = grid.widths[taken.stop + at]
        raise InputError(
            f"{grid.source}: row {body.row_numbers[at]} has {cells} cells, but the header has {width}{hint}"
        )
    if remarks:
        warn(f"{grid.source}: left out as remarks: {spell_rows(body.row_numbers[np.unique(remarks)])}")
    repeats = [row for at in taken for row in _repeats(body, grid.row(at))]
    return _without(dataclasses.replace(body, headers=headers[:width], columns=body.columns[:width]), remarks + repeats)


def _repeats(body: Table, header: tuple[object, ...]) -> list[int]:
    """Printed reports have the header on each page."""
    same = np.ones(body.height, dtype=bool)
    for column, cell in zip(body.columns, header, strict=True):
        if not (same := same & column.equal(cell)).any():
            break
    return np.flatnonzero(same).tolist()


def _footnotes(body: Table) -> int:
    """Where the lone texts at the foot begin. One directly under the data is an item, unless it is a sentence."""
    at = body.height
    while at > 1 and filled(body.row(at - 1)) == 1:
        at -= 1
    for first in range(at, body.height):
        text = "".join(map(as_text, body.row(first)))
        apart = body.row_numbers[first] > body.row_numbers[first - 1] + 1
        if apart or ":" in text or len(text.split()) > 3 or not words(text):
            return first
    return body.height
