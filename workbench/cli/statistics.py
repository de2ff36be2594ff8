"""The commands that analyse a table which some other program made."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from workbench.cli.options import AsJson, Seed, assignments, print_json
from workbench.cli.table_options import Decimal, Encoding, Sheet
from workbench.core.errors import InputError

if TYPE_CHECKING:
    from workbench.report.document import Section

commands = typer.Typer()

TableFile = Annotated[Path, typer.Argument(metavar="TABLE", help="One row for each observation.")]
Report = Annotated[Path | None, typer.Option(metavar="DIR", help="Also write a report with figures here.")]


@commands.command()
def anova(
    table: TableFile,
    response: Annotated[str, typer.Option(metavar="Y", help="The column to explain.")],
    factors: Annotated[str, typer.Option(metavar="A,B,C", help="The columns that were varied.")],
    terms: Annotated[str | None, typer.Option(metavar="TEXT", help="The model, as in 'A + B + A:B + A^2'.")] = None,
    block: Annotated[str | None, typer.Option(metavar="COLUMN", help="The instance, for example.")] = None,
    transform: Annotated[str | None, typer.Option(metavar="log|rank", help="Of the response.")] = None,
    log: Annotated[str, typer.Option(metavar="A,B", help="Factors on a log scale.")] = "",
    select: Annotated[bool, typer.Option("--select", help="Drop weak terms, keeping hierarchy.")] = False,
    predict: Annotated[list[str] | None, typer.Option(metavar="FACTOR=VALUE", help="A point to predict at.")] = None,
    maximise: Annotated[bool, typer.Option("--maximise", help="The best point is the highest one.")] = False,
    sheet: Sheet = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    out: Report = None,
    as_json: AsJson = False,
) -> None:
    """Analysis of variance and regression. Rows are taken to be in run order."""
    from workbench.analysis.linear.anova import anova
    from workbench.report.document import Section
    from workbench.report.sections.anova import anova_figures, anova_findings, anova_tables, prediction_text
    from workbench.tables.meaning.reading import read_frame

    names, point = _names(factors), assignments("--predict", predict)
    if not names:
        raise InputError("--factors: name at least one column")
    frame = read_frame(
        table,
        numbers=[response],
        either=names,
        texts=[block] if block else [],
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
    )
    found = anova(frame, response, names, terms=terms, block=block, transform=transform, select=select, log=_names(log))
    best, title = found.best_point(maximise=maximise), found.response
    predictions = {"best": found.predict(best)} | ({"prediction": found.predict(point)} if point else {})
    findings = anova_findings(found, title)
    if found.fit.data.total:
        extreme = "highest" if maximise else "lowest"
        findings.append(f"The {extreme} point inside the region is {prediction_text(predictions['best'], title)}.")
    if point:
        findings.append(f"The point asked for is {prediction_text(predictions['prediction'], title)}.")
    blocks = [*anova_tables(found, title), *anova_figures(found, title, best)]
    _deliver(table, [Section("Analysis of variance", blocks, findings)], out, as_json and found.to_dict() | predictions)


@commands.command()
def compare(
    table: TableFile,
    baseline: Annotated[str | None, typer.Option(metavar="NAME", help="Wins are counted against it.")] = None,
    reference: Annotated[str | None, typer.Option(metavar="NAME", help="Gaps are measured from it.")] = None,
    tolerance: Annotated[float, typer.Option(metavar="X", help="Relative differences up to this are ties.")] = 1e-9,
    seed: Seed = 0,
    sheet: Sheet = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    out: Report = None,
    as_json: AsJson = False,
) -> None:
    """Compare on the columns instance, algorithm and objective (minimised); status and seconds may follow."""
    from workbench.analysis.comparison import compare
    from workbench.report.sections.comparison import comparison_section, tests_section
    from workbench.tables.meaning.reading import read_frame

    frame = read_frame(
        table,
        numbers=["objective", "seconds", "evaluations"],
        texts=["instance", "algorithm", "status"],
        optional=["status", "seconds", "evaluations"],
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
    )
    found = compare(frame, baseline=baseline, reference=reference, tolerance=tolerance, seed=seed)
    sections = [section for section in (comparison_section(found), tests_section(found)) if section]
    _deliver(table, sections, out, as_json and found.to_dict())


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _deliver(table: Path, sections: list["Section"], out: Path | None, json: object) -> None:
    from workbench.report.compose import assemble
    from workbench.report.publish import write_document
    from workbench.report.writers.text import text

    document = assemble(table.stem, sections)
    written = write_document(document, out, ["html", "markdown", "latex"]) if out else []
    if json:
        print_json(json)
        return
    findings, *rest = document.sections
    print(text(block for section in [*rest, findings] for block in section.blocks))
    if written:
        print(f"\nReport: {written[0]}")
