"""A table with the place of each cell, so that errors can point at it."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import Field

from workbench.core.errors import InputError, unknown
from workbench.core.model.declaration import Declaration
from workbench.tables.headers import words
from workbench.tables.units import Unit

Recognise = Callable[[str], bool]
"""Whether a text is one of the headers that the caller is looking for."""


class Reading(Declaration):
    """What settles the reading of a table where the file leaves it open. Each has a flag of the same name."""

    sheet: str | int | None = Field(None, description="of a workbook: its name, or its number from 1")
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    dates: Literal["dmy", "mdy"] | None = None
    columns: dict[str, str] = Field({}, description="the header of each field; an empty one for none")
    units: dict[str, Unit] = Field({}, description="the unit of time of each field")
    time_unit: Unit | None = Field(None, description="of the plan")


@dataclass(frozen=True)
class Table:
    """Cells are text, numbers, dates, or None where blank. Without `headers` it is a bare grid."""

    source: str
    headers: list[str]
    rows: Sequence[Sequence[Any]]
    row_numbers: Sequence[int]
    decimal: str | None = None
    """The decimal mark, if the user or the file has stated it."""
    plain_points: bool = False
    """Whether, failing any sign to the contrary, 1.234 is a little over one: true of comma-separated text."""
    notes: list[str] = field(default_factory=list)

    def column(self, name: str) -> int | None:
        """The position of the column with this name, if need be in another case or spacing, or without accents."""
        found = [at for at, header in enumerate(self.headers) if header == name]
        if not found and (key := "".join(words(name))):
            found = [at for at, header in enumerate(self.headers) if "".join(words(header)) == key]
        if len(found) > 1:
            raise InputError(f"{self.source}: the column '{name}' appears {len(found)} times; rename all but one")
        return found[0] if found else None

    def require(self, name: str, flag: str = "") -> int:
        if (at := self.column(name)) is None:
            raise unknown("column", name, filter(None, self.headers), f"{self.source}{': ' * bool(flag)}{flag}")
        return at

    def cells(self, column: int) -> list[Any]:
        return [row[column] for row in self.rows]

    def texts(self, column: int) -> list[str | None]:
        return [None if row[column] is None else as_text(row[column]) for row in self.rows]

    def place(self, row: int, column: int | None = None) -> str:
        return f"row {self.row_numbers[row]}" + ("" if column is None else f", column '{self.headers[column]}'")


def as_text(cell: Any) -> str:
    """As a spreadsheet shows it: the code 1001 has no decimals, and a day has no midnight."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    return "" if cell is None else str(cell)
