"""`workbench profile`."""

from pathlib import Path
from typing import Annotated

import typer

from workbench.cli import table_options as t
from workbench.cli.options import AsJson, print_json

commands = typer.Typer()


@commands.command()
def profile(
    file: Annotated[Path, typer.Argument(metavar="HISTORY", help="Items in rows or columns, or dated transactions.")],
    period: t.Period = None,
    out: Annotated[Path | None, typer.Option(metavar="ITEMS", help="Write the items: .csv, .xlsx, .parquet.")] = None,
    as_json: AsJson = False,
    skip_invalid: t.SkipInvalid = False,
    columns: t.Columns = None,
    dates: t.Dates = None,
    sheet: t.Sheet = None,
    decimal: t.Decimal = None,
    encoding: t.Encoding = None,
) -> None:
    """Turn a demand history into a table of items that `solve` takes.

    The fields for --column are item, date, quantity and unit_cost.
    """
    from workbench.planning.profiling import item_table
    from workbench.report.sections.profile import findings, profile_blocks
    from workbench.report.sections.solution import plan_table
    from workbench.report.writers.text import text
    from workbench.tables.files.writing import write_frame
    from workbench.tables.history.reading import read_history
    from workbench.tables.units import period_named

    t.check_output(out, file)
    reading = t.reading(columns, dates=dates, sheet=sheet, decimal=decimal, encoding=encoding)
    history = read_history(file, reading, period_named(period, "--period"), skip_invalid)
    t.tell(history.source, history.notes)
    items = item_table(history)
    if out:
        write_frame(out, items)
    records = items.to_dict("records") if as_json or not out else []
    if as_json:
        print_json({"period": history.period, "items": records, "notes": findings(history, items)})
    else:
        print(text([*plan_table(records), *profile_blocks(history, items)]))
