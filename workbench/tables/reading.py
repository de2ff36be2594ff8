"""A table with the place of each cell, so that errors can point at it."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from workbench.core.errors import InputError, unknown
from workbench.tables.text import read_text

if TYPE_CHECKING:
    import pandas as pd

_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf(inity)?|nan)", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    """Cells are text, numbers, or None where blank."""

    source: str
    headers: list[str]
    rows: list[list[Any]]
    row_numbers: list[int]

    def __post_init__(self) -> None:
        if not self.rows:
            raise InputError(f"{self.source}: the table has no rows of data")
        keys = [header_key(header) for header in self.headers if header]
        if twice := next((key for key in keys if keys.count(key) > 1), None):
            raise InputError(f"{self.source}: the column '{twice}' appears twice")

    def column(self, name: str) -> int | None:
        """The position of the column with this name, in any case and spacing."""
        return next((at for at, header in enumerate(self.headers) if header_key(header) == header_key(name)), None)

    def place(self, row: int, column: int | None = None) -> str:
        return f"row {self.row_numbers[row]}" + ("" if column is None else f", column '{self.headers[column]}'")

    def number(self, cell: Any) -> Any:
        """The cell as a number if it spells one; otherwise as it is, for validation to refuse."""
        return float(cell) if isinstance(cell, str) and _NUMBER.fullmatch(cell) else cell


def header_key(header: str) -> str:
    return re.sub(r"[\s_-]+", "_", header.strip().casefold())


def read_table(source: Any) -> Table:
    """From the path of a CSV file, or from a DataFrame."""
    return _from_file(Path(source)) if isinstance(source, str | Path) else _from_frame(source)


def _from_frame(frame: Any) -> Table:
    if not hasattr(frame, "to_numpy") or not hasattr(frame, "columns"):
        raise InputError(f"the source must be a path or a DataFrame, not a {type(frame).__name__}")
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Table("the DataFrame", [str(name) for name in frame.columns], rows, list(range(1, len(rows) + 1)))


def _from_file(path: Path) -> Table:
    text = read_text(path)
    delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        lines = [(reader.line_num, [cell.strip() for cell in row]) for row in reader if "".join(row).strip()]
    except csv.Error as error:
        raise InputError(f"{path}: row {reader.line_num}: {error}") from None
    if not lines:
        raise InputError(f"{path}: the file is empty")
    (_, headers), *body = lines
    width = len(headers)
    for number, row in body:
        if any(row[width:]):
            raise InputError(f"{path}: row {number} has {len(row)} cells, but the header has {width}")
    rows = [[cell or None for cell in (row + [""] * width)[:width]] for _, row in body]
    return Table(str(path), headers, rows, [number for number, _ in body])


def read_frame(
    source: Any,
    *,
    numbers: Sequence[str] = (),
    texts: Sequence[str] = (),
    either: Sequence[str] = (),
    optional: Sequence[str] = (),
    sheet: str | None = None,
    decimal: str | None = None,
) -> "pd.DataFrame":
    """The named columns of a table, under the names asked for and indexed by the file's row numbers.

    A column in `either` holds numbers if all its cells do, and otherwise text. Those in `optional` may be absent.
    """
    import pandas as pd

    table = read_table(source)
    frame = pd.DataFrame(index=pd.Index(table.row_numbers, name="row"))
    for name in dict.fromkeys([*numbers, *texts, *either]):
        at = table.column(name)
        if at is None:
            if name in optional:
                continue
            raise unknown("column", name, table.headers, table.source)
        cells = [row[at] for row in table.rows]
        values = [table.number(cell) for cell in cells]
        bad = [row for row, value in enumerate(values) if not isinstance(value, int | float | None)]
        if name in numbers and bad:
            raise InputError(f"{table.source}: {table.place(bad[0], at)}: '{cells[bad[0]]}' is not a number")
        if name in numbers or (name not in texts and not bad):
            frame[name] = pd.Series(values, index=frame.index, dtype=float)
        else:
            frame[name] = [None if cell is None else str(cell) for cell in cells]
    return frame
