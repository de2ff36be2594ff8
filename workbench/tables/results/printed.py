"""Results as papers print them: stacked headers, deviations and marks beside the means, and rows of summaries."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.tables.column import Column
from workbench.tables.headers import words
from workbench.tables.layout.header_rows import Heading, filled, read_heading
from workbench.tables.meaning.numerals import spelling
from workbench.tables.results.vocabulary import role_of, statistic_of
from workbench.tables.table import Recognise, Table, as_text, spell_rows

_NUMBER = r"[-+−]?[\d.,]*\d(?:[eE][-+−]?\d+)? ?%?"
_VALUE = rf"(?:{_NUMBER}|[-+−]?(?i:nan|inf|n/?a))"  # what a program prints for a mean or a deviation
_MARKS = r"[-+−–=≈~*†‡§↑↓▲▼△▽•◦●○ ]"
_PRINTED = re.compile(
    rf"\**({_VALUE})(?:{_MARKS}*(?:(?:±|\+/?-|\$?\\pm\$?) ?{_VALUE}|[(\[](?:[±\d ][^)\]]*|{_MARKS}|{_VALUE})[)\]]))*"
    rf"{_MARKS}*"
)
_SUMMARY = re.compile(
    r"(overall |grand )?(mean|average|avg|median|total|sum|std|sd|stdev|std dev|promedio|media|wins|w t l|p values?|)"
    r"|((mean|average|avg|friedman|final|overall) )?rank(s|ing)?|((no|number) (of )?)?(best|worst)|win tie loss"
)


def centre(cell: Any) -> Any:
    """Without its deviation and its marks of significance. In results, a minus after a number is such a mark.

    >>> [centre(cell) for cell in ("7.5 ± 0.2", "1.2e-3 (4e-4) -", "7.5*", "g1")]
    ['7.5', '1.2e-3', '7.5', 'g1']
    """
    return found[1].strip() if isinstance(cell, str) and (found := _PRINTED.fullmatch(cell)) else cell


def centres(table: Table) -> Table:
    printed = [any(centre(cell) != cell for cell in column.distinct) for column in table.sample.columns]
    return replace(table, columns=[c.map(centre) if own else c for c, own in zip(table.columns, printed, strict=True)])


def results_heading(grid: Table, recognise: Recognise) -> Heading:
    """A header with gaps or repeats takes in the rows of words above and below it. A name spans the gaps after it."""
    headers, taken = read_heading(grid, recognise)
    head, first, last = grid.rows(slice(taken.start + 4)), taken.start, taken.start + 1
    own = [cell for cell in head[first][1:] if cell is not None]
    if first and len(set(own)) < len(own) and filled(head[first - 1]) > 1:
        first -= 1
    top = [cell for at, cell in enumerate(head[first]) if at and any(row[at] for row in head[first:])]
    while (
        len(set(top) - {None}) < len(top) and last + 1 < len(head) and not any(spelling(centre(c)) for c in head[last])
    ):
        last += 1
    if last - first > 1:
        rows = [[as_text(cell) for cell in row] for row in head[first:last]]
        for upper, lower in zip(rows[-2::-1], rows[:0:-1], strict=True):
            for at in range(1, len(upper)):
                upper[at] = upper[at] or upper[at - 1] * bool(lower[at] and lower[at - 1])
        headers = [" ".join(dict.fromkeys(filter(None, parts))) for parts in zip(*rows, strict=True)]
        taken = range(first, last)
    return Heading(headers, taken)


def rows_of_results(table: Table) -> Table:
    """With a name for each column and in each row, and without the rows that hold deviations or sum up others."""
    used = [at for at, header in enumerate(table.headers) if header or not table.columns[at].equal(None).all()]
    headers, columns = [table.headers[at] or f"column {at + 1}" for at in used], [table.columns[at] for at in used]
    table = replace(table, headers=headers, columns=[*map(_filled_down, columns[:3]), *columns[3:]])
    for at, column in enumerate(table.sample.columns[:12]):
        cells = [cell for cell in column.distinct[:12] if isinstance(cell, str)]
        kinds = {cell: kind for cell in cells for kind, rest in [statistic_of(cell)] if not rest}
        means = [cell for kind in ("mean", "median") for cell in kinds if kinds[cell] == kind]
        if means and len(kinds) > max(1, len(column.distinct) / 2) and role_of(headers[at])[0] != "algorithm":
            table = table.take(table.columns[at].equal(means[0]), f"only the rows of '{means[0]}' are compared")
    summaries, unnamed = np.zeros(table.height, dtype=bool), np.ones(table.height, dtype=bool)
    for header, column in zip(headers[:2], table.columns, strict=False):
        called = column.each(lambda cell: isinstance(cell, str) and bool(_SUMMARY.fullmatch(" ".join(words(cell)))))
        if role_of(header)[0] == "algorithm":  # one may be called Mean
            called &= np.bincount(column.codes)[column.codes] == 1
        summaries |= called & unnamed & (not called.all())
        unnamed &= column.equal(None)
    note = f"left out as summaries: {spell_rows(table.row_numbers[summaries])}"
    return table.take(~summaries, note) if summaries.any() else table


def _filled_down(column: Column) -> Column:
    """A name that is printed once for each group of rows, if the groups are equally long."""
    starts = np.flatnonzero(given := ~column.equal(None))
    if len(starts) < 2 or starts[0] or starts[1] == 1 or not all(isinstance(column[at], str) for at in starts[:50]):
        return column
    is_regular = (np.diff(starts[: len(column) // starts[1]]) == starts[1]).all() and column[0] != column[starts[1]]
    is_number = any(spelling(centre(cell)) and not cell.isdecimal() for cell in column.take(starts[:50]))
    return column.take(starts[given.cumsum() - 1]) if is_regular and not is_number else column
