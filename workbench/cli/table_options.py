"""The options of the commands that read a table."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from workbench.cli.options import pairs
from workbench.core.errors import InputError

if TYPE_CHECKING:
    from workbench.tables.table import Reading

Sheet = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="Of a workbook, if several could be meant.")]
Decimal = Annotated[str | None, typer.Option("--decimal", metavar=".|,", help="The decimal mark, if it is unclear.")]
Encoding = Annotated[str | None, typer.Option("--encoding", metavar="NAME", help="Of a text file, such as cp1252.")]
Dates = Annotated[str | None, typer.Option("--dates", metavar="dmy|mdy", help="Day or month first, if it is unclear.")]
Columns = Annotated[
    list[str] | None, typer.Option("--column", metavar="FIELD=HEADER", help="The column of a field; FIELD= for none.")
]
Units = Annotated[
    list[str] | None, typer.Option("--unit", metavar="FIELD=UNIT", help="day, week, month, quarter or year.")
]
TimeUnit = Annotated[
    str | None, typer.Option("--time-unit", metavar="UNIT", help="Of the plan; by default that of the demand.")
]
Period = Annotated[
    str | None,
    typer.Option("--period", metavar="day|week|month", help="Of the history; by default as its headers say."),
]
GroupBy = Annotated[
    str | None, typer.Option("--group-by", metavar="HEADER", help="One plan for each value in this column.")
]
SkipInvalid = Annotated[bool, typer.Option("--skip-invalid", help="Go on without the bad rows.")]


def reading(columns: list[str] | None = None, units: list[str] | None = None, **options: Any) -> "Reading":
    from workbench.core.model.validation import validated
    from workbench.tables.table import Reading

    def flag(place: tuple[str | int, ...]) -> str:
        return f"--unit {place[-1]}" if place[0] == "units" else f"--{place[0]}".replace("_", "-")

    named = {
        "columns": pairs("--column", "FIELD=HEADER", columns, allow_empty=True),
        "units": pairs("--unit", "FIELD=UNIT", units, allow_empty=True),
    }
    return validated(Reading, options | named, "options", flag)


def check_output(out: Path | None, source: Path | None, *other_endings: str) -> None:
    """Before any work is done."""
    from workbench.tables.files.writing import table_format

    if out and source and out.exists() and source.exists() and out.samefile(source):
        raise InputError(f"--out {out}: that is the input file; choose another name")
    if out:
        table_format(out, *other_endings)


def tell(source: str, notes: list[str]) -> None:
    """How a table was understood."""
    if notes:
        print("\n  ".join([f"Reading {source}:", *notes]), file=sys.stderr)
