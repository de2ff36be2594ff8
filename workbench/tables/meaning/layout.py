"""Where the table lies in a grid: below any titles, and without its totals and footnotes."""

import dataclasses
import math
import re
from collections.abc import Sequence
from typing import Any

from workbench.core.errors import InputError, warn
from workbench.tables.headers import is_unit, words
from workbench.tables.meaning.numerals import is_blank, spelling
from workbench.tables.table import Recognise, Table, as_text

Row = Sequence[Any]

_HEAD_ROWS = 50
_TOTAL = re.compile(r"\b((sub)?total(e?s)?|suma?)\b", re.IGNORECASE)
_TOTAL_WORDS = {"total", "totals", "totales", "subtotal", "sub", "grand", "gran", "general", "sum", "suma"}


def find_header(grid: Table, recognise: Recognise) -> tuple[int, int]:
    """The position of the header row, and the number of its cells that are recognised."""
    head = grid.rows[:_HEAD_ROWS]
    sizes = [_filled(row) for row in head]
    usual = sorted(sizes)[len(sizes) // 2]
    wide = [at for at, size in enumerate(sizes) if size > usual / 2 and not _is_comment(head[at])] or [0]
    scores = {at: sum(isinstance(cell, str) and recognise(cell) for cell in head[at][:200]) for at in wide}
    best = max(wide, key=scores.__getitem__)
    # One known word may as well be the name of an item, so it cannot outrank a full row above it.
    first = next((at for at in wide if sizes[at] >= usual - (head[at][0] is None)), wide[0])
    at = best if scores[best] > 1 or (scores[best] and best < first) else first
    return at, scores[at]


def lay_out(grid: Table, recognise: Recognise) -> Table:
    if not grid.headers:
        grid = _with_headers(grid, find_header(grid, recognise)[0])
    if not grid.rows:
        raise InputError(f"{grid.source}: the table has no rows of data")
    totals = _totals(grid.rows)
    notes = grid.notes + ([f"left out as totals: {spell_rows([grid.row_numbers[at] for at in totals])}"] * bool(totals))
    kept = sorted(set(range(len(grid.rows))) - set(totals)) if totals else None
    if kept is None:
        return grid
    rows, numbers = [grid.rows[at] for at in kept], [grid.row_numbers[at] for at in kept]
    return dataclasses.replace(grid, rows=rows, row_numbers=numbers, notes=notes)


def spell_rows(numbers: Sequence[int]) -> str:
    """
    >>> spell_rows([2, 3, 4, 9])
    'rows 2-4, 9'
    """
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return f"row{'s' * (len(numbers) > 1)} " + ", ".join(f"{a}-{b}" if a < b else str(a) for a, b in runs)


def is_total(label: str) -> bool:
    return bool(_TOTAL.search(label)) and _TOTAL_WORDS.issuperset(words(label))


def _filled(row: Row) -> int:
    return len(row) - row.count(None)


def _is_comment(row: Row) -> bool:
    return isinstance(row[0], str) and row[0].startswith("# ")


def _with_headers(grid: Table, top: int) -> Table:
    header = grid.rows[top]
    headers = [" ".join(as_text(cell).split()) for cell in header]
    notes = [f"the header is in row {grid.row_numbers[top]}"] * (top > 0)
    start, end, width = top + 1, len(grid.rows), len(headers)
    if end > start + 1 and _holds_units(below := grid.rows[start], grid.rows[start + 1]):
        headers = [f"{h} ({unit})" if unit else h for h, unit in zip(headers, [*below, *[None] * width], strict=False)]
        start += 1
    notes_from = _footnotes(grid, start) if _filled(header) > 2 else end
    rows, numbers, remarks = [], [], list(grid.row_numbers[notes_from:])
    for row, number in zip(grid.rows[start:notes_from], grid.row_numbers[start:notes_from], strict=True):
        if _is_comment(row) and not any(map(spelling, row[1:])):
            remarks.append(number)
        elif len(row) > width and _filled(row[width:]):
            hint = "; a comma within a number or a name needs quotation marks" * grid.plain_points
            raise InputError(f"{grid.source}: row {number} has {len(row)} cells, but the header has {width}{hint}")
        elif row != header:  # printed reports repeat it on each page
            rows.append(row if len(row) == width else (*row, *[None] * width)[:width])
            numbers.append(number)
    if remarks:
        warn(f"{grid.source}: left out as remarks: {spell_rows(sorted(remarks))}")
    return dataclasses.replace(grid, headers=headers, rows=rows, row_numbers=numbers, notes=notes)


def _holds_units(row: Row, following: Row) -> bool:
    texts = [as_text(cell) for cell in row]
    if any(c.isdigit() for text in texts for c in text):
        return False
    pairs = zip(row, following, strict=False)
    over_numbers = [unit for unit, cell in pairs if not is_blank(unit) and spelling(cell)]
    return any(is_unit(as_text(unit)) for unit in over_numbers)


def _footnotes(grid: Table, start: int) -> int:
    """Where the lone texts at the foot begin. One directly under the data is an item, unless it is a sentence."""
    at = len(grid.rows)
    while at > start + 1 and _filled(grid.rows[at - 1]) == 1:
        at -= 1
    for first in range(at, len(grid.rows)):
        text = "".join(map(as_text, grid.rows[first]))
        if (
            grid.row_numbers[first] > grid.row_numbers[first - 1] + 1
            or ":" in text
            or len(text.split()) > 3
            or not words(text)
        ):
            return first
    return len(grid.rows)


def _totals(rows: Sequence[Row]) -> list[int]:
    """An item may be called Total, so the word is not enough: the row must also add up, or be visibly unlike data."""
    labels = {cell for row in rows for cell in row[:3] if isinstance(cell, str)}
    labels = {label for label in labels if _TOTAL.search(label)}
    found: list[int] = []
    plain: list[Row] = []
    since = doubts = 0
    for at, row in enumerate(rows):
        label = next((cell for cell in row[:3] if cell in labels), None) if labels else None
        last = at == len(rows) - 1
        if label is None:
            total = last and row[0] is None and len(plain) > 1 and _is_bare_sum(row, plain)
        elif not plain:
            total = len(rows) > 2 and is_total(label) and _adds_up(row, rows[1:])
        else:
            sparse = _filled(row) < _filled(plain[-1])
            total = is_total(label) and sparse
            if not total and doubts < _HEAD_ROWS and (sparse or is_total(label)):
                total = _adds_up(row, plain[since:]) or _adds_up(row, plain)
                doubts += not total
            if not total and last and is_total(label):
                warn(f"the last row is called '{label}' but is not the sum of the others, so it is kept as data")
        if total:
            found.append(at)
            since = len(plain)
        else:
            plain.append(row)
    return found


def _is_bare_sum(row: Row, above: Sequence[Row]) -> bool:
    return all(other[0] is not None for other in above) and _adds_up(row, above)


def _adds_up(row: Row, others: Sequence[Row]) -> bool:
    """Whether a number in the row is, to rounding, the sum of its column under either decimal mark."""
    for at, cell in enumerate(row):
        if total := spelling(cell):
            parts = [part for other in others if (part := spelling(other[at]))]
            for sum_, values in ((total.point, [p.point for p in parts]), (total.comma, [p.comma for p in parts])):
                terms = [value for value in values if value]
                if sum_ and len(terms) >= min(2, len(others)) and math.isclose(sum_, sum(terms), rel_tol=1e-4):
                    return True
    return False
