"""A history whose first row is demand, and no header. It is read so only once --layout says which way it runs."""

from collections.abc import Sequence

from workbench.core.errors import warn
from workbench.tables.history.period_columns import is_regular
from workbench.tables.items.naming import is_named
from workbench.tables.layout.header_rows import Heading, stacked_heading
from workbench.tables.meaning.numerals import spelling
from workbench.tables.meaning.periods import is_period
from workbench.tables.table import Recognise, Table


def heading_of_history(grid: Table, recognise: Recognise, layout: str | None) -> Heading:
    """Return the header as it stands, or made-up names if it is a row of demand."""
    heading = stacked_heading(grid, recognise)
    if len(heading.rows) > 1 or not _is_demand(heading.headers, layout):
        return heading
    label = [] if spelling(heading.headers[0]) else ["item" if layout == "rows" else "date"]
    count = len(heading.headers) - len(label)
    names = [f"{'period' if layout == 'rows' else 'column'} {number}" for number in range(1, count + 1)]
    first_column = "" if label else ", and so is the first column"
    warn(f"{grid.source}: there is no header, so the first row is read as demand{first_column}")
    return Heading(label + names, range(heading.rows.start, heading.rows.start))


def is_never_a_header(first_row: Sequence[str]) -> bool:
    return _is_demand(first_row, "rows") and _is_demand(first_row, "columns")


def layout_advice(first_row: Sequence[str]) -> str:
    """Return what --layout would make of a first row that looks like data, as further sentences of an error."""
    if not _numbers(first_row):
        return ""
    advice = ""
    if not _is_dated(first_row):
        role = "is demand too" if _is_demand(first_row, "rows") else "numbers the periods"
        advice += f". Or give --layout rows, if each row is an item and the first row {role}"
    if _is_dated(first_row) or spelling(first_row[0]):
        role = "is demand too" if _is_demand(first_row, "columns") else "names the items"
        advice += f". Or give --layout columns, if each column is an item and the first row {role}"
    return advice


def _numbers(row: Sequence[str]) -> list[str]:
    """Return the numbers of a row that holds nothing else, apart from a label in front that is no known header."""
    cells = [cell for cell in (row if spelling(row[0]) else row[1:]) if cell]
    is_plain = row[0] and not is_named(row[0]) and all(map(spelling, cells))
    return cells if is_plain else []


def _is_dated(row: Sequence[str]) -> bool:
    return not spelling(row[0]) and is_period(row[0])


def _is_demand(row: Sequence[str], layout: str | None) -> bool:
    """Say whether the row cannot be the header of this layout: periods run in order, and items' codes differ."""
    if layout not in ("rows", "columns") or not (cells := _numbers(row)):
        return False
    if layout == "columns" and not spelling(row[0]):
        return _is_dated(row)
    if not all(cell.isdecimal() for cell in cells):
        return not any(map(is_period, cells)) or any(cell.startswith("0") and len(cell) < 4 for cell in cells)
    numbers = list(map(int, cells))
    repeats = len(set(numbers)) < len(numbers)
    if layout == "columns":
        return repeats or (0 in numbers and numbers != sorted(numbers))
    is_in_order = not repeats and numbers in (sorted(numbers), sorted(numbers, reverse=True))
    return not is_in_order and (0 in numbers or not is_regular(cells))
