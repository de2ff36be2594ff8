"""The bad rows of a table, gathered so that they can be listed at once."""

from collections.abc import Mapping

import numpy as np

from workbench.core.errors import InputError, warn
from workbench.core.model.validation import MOST_FAULTS
from workbench.tables.table import Table, spell_rows


class Faults:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.rows: dict[int, dict[int | None, str]] = {}

    def add(self, row: int, column: int | None, cause: str) -> None:
        """The first cause found in a cell stands: the others follow from it."""
        self.rows.setdefault(row, {}).setdefault(column, cause)

    def add_column(self, column: int, causes: Mapping[int, str]) -> None:
        for row, cause in causes.items():
            self.add(row, column, cause)

    def add_where(self, bad: np.ndarray, column: int | None, cause: str) -> None:
        for row in np.flatnonzero(bad).tolist():
            self.add(row, column, cause)

    def sound(self) -> np.ndarray:
        """Which rows have no fault."""
        sound = np.ones(self.table.height, dtype=bool)
        sound[list(self.rows)] = False
        return sound

    def lines(self, rows: list[int] | None = None) -> list[str]:
        return [
            f"{self.table.place(row, column)}: {cause}"
            for row in (sorted(self.rows) if rows is None else rows)
            for column, cause in self.rows[row].items()
        ]

    def refuse(self, advice: str = "") -> None:
        if self.rows:
            raise InputError(self._listing("", advice))

    def settle(self, skip: bool) -> None:
        """Refuse the table, or with `skip` tell which rows are left out."""
        if not skip or len(self.rows) == self.table.height:
            self.refuse("" if len(self.rows) == self.table.height else "--skip-invalid goes on without such rows.")
        elif self.rows:
            warn(self._listing(" left out", ""))

    def _listing(self, fate: str, advice: str) -> str:
        rows = sorted(self.rows)
        lines = self.lines(rows[:MOST_FAULTS])
        if rest := rows[MOST_FAULTS:]:
            lines.append(f"and {spell_rows([self.table.row_numbers[row] for row in rest])}")
        head = f"{self.table.source}: {len(rows):,} bad row{'s' * (len(rows) > 1)}{fate}"
        return "\n  ".join([head, *lines]) + f"\n{advice}" * bool(advice)
