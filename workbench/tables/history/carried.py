"""The columns of a history that describe its items, such as costs and suppliers."""

from collections.abc import Mapping
from typing import Any

from workbench.tables.meaning.numerals import Numbers, is_blank, spelling
from workbench.tables.meaning.records import named
from workbench.tables.table import Table


def is_measure(table: Table, at: int) -> bool:
    """Whether a column holds amounts, give or take a slip, rather than codes such as 007."""
    cells = {cell for cell in table.cells(at) if not is_blank(cell)}
    codes = (cell for cell in cells if isinstance(cell, str) and cell.isdigit())
    if any(len(code) > 15 or (len(code) > 1 and code[0] == "0") for code in codes):
        return False
    return 2 * sum(bool(spelling(cell)) for cell in cells) >= len(cells)


def carried_columns(
    table: Table, columns: list[int], numbers: Mapping[int, Numbers], members: list[list[int]]
) -> tuple[dict[int, tuple[str, list[Any]]], list[str]]:
    """The header and values of each column that has one value in all the rows of an item, and notes on the choice."""
    carried: dict[int, tuple[str, list[Any]]] = {}
    headers: list[str] = []
    varying = []
    for at in columns:
        header, cells = table.headers[at], _cells(table.texts(at), numbers.get(at))
        values = [{cells[row] for row in rows} - {None} for rows in members]
        if any(len(own) > 1 for own in values):
            varying.append(header)
        elif header or any(values):
            headers.append(header if header and header not in headers else f"{header} (column {at + 1})".strip())
            carried[at] = headers[-1], [next(iter(own), None) for own in values]
    notes = {"carried along": headers, "left out, as they vary within an item": varying}
    return carried, [f"{fate}: {named(names)}" for fate, names in notes.items() if names]


def _cells(texts: list[str | None], numbers: Numbers | None) -> list[Any]:
    """Numbers lose their dialect, as the table will be written in another. Their units stay with them."""
    cells: list[Any] = list(texts)
    for row, value in enumerate(numbers.values if numbers else ()):
        if numbers is None or value is None:
            continue
        if row in numbers.percents or row in numbers.units:
            number = f"{100 * value:.12g}%" if row in numbers.percents else f"{value:.12g}"
            cells[row] = f"{number} {numbers.units.get(row, '')}".strip()
        else:
            cells[row] = int(value) if value.is_integer() else value
    return cells
