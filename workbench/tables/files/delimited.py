"""Separated text, in whichever dialect, to a grid of cells."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from workbench.core.errors import InputError
from workbench.tables.table import Recognise, Table

_DELIMITERS = "\t;|,"  # on a tie the comma comes last, as it may be a decimal mark
_SAMPLE_ROWS = 200
_BLANKS = " \t\n\xa0\u202f\u2009\u3000\u200b\ufeff"


class _Cells(dict[str, str | None]):
    """Cleans each distinct text once, and lets equal cells share their memory."""

    def __missing__(self, text: str) -> str | None:
        self[text] = cell = clean(text)
        return cell


def clean(text: str) -> str | None:
    """Without padding, and without the guards that keep a spreadsheet from changing text: ="007" and '=A."""
    text = text.strip(_BLANKS)
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    elif text.startswith(("'=", "'+", "'-", "'@")) or (text.startswith("'") and text[1:].isdigit()):
        text = text[1:]
    return text or None


def delimited_grid(text: str, source: str, recognise: Recognise) -> Table:
    if re.match(r"\s*<(!doctype|html|\?xml|table)", text, re.IGNORECASE):
        raise InputError(f"{source}: this is HTML or XML; open it in a spreadsheet and save it as .xlsx or .csv")
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*(?=\n)', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(text, candidate, recognise))
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
    cleaned = _Cells().__getitem__
    rows: list[tuple[str | None, ...]] = []
    numbers, line = [], 0
    try:
        for cells in reader:
            if reader.line_num > line + 1 and any(_swallows(cell, delimiter, cells, rows) for cell in cells):
                raise csv.Error("a quotation mark is opened and not closed")
            if any(row := tuple(map(cleaned, cells))):
                rows.append(row)
                numbers.append(line + 1)
            line = reader.line_num
    except csv.Error as error:
        hint = "; is a quotation mark left open?" * ("limit" in str(error))
        raise InputError(f"{source}: row {line + 1}: {error}{hint}") from None
    return Table(source, [], rows, numbers, plain_points=delimiter == ",")


def _swallows(cell: str, delimiter: str, cells: list[str], rows: list[tuple[str | None, ...]]) -> bool:
    """Whether a cell of several lines is really several rows."""
    width = len(rows[-1]) if rows else len(cells)
    return "\n" in cell and cell.count(delimiter) >= max(1, width - 1)


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))


def _fit(text: str, delimiter: str, recognise: Recognise) -> tuple[int, int]:
    """The most known headers that it yields in one row, and the rows that it splits into equally many cells."""
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [row for row in itertools.islice(reader, _SAMPLE_ROWS) if len(row) > 1]
    except csv.Error:
        rows = []
    if not rows:
        return 0, -(delimiter != ",")
    known = max(sum(map(recognise, row[:30])) for row in rows[:20])
    return known if known > 1 else 0, max(Counter(map(len, rows)).values())
