"""Writing a report's files."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from workbench.core.errors import unknown, warn
from workbench.core.model.problem import Problem
from workbench.core.model.result import Result
from workbench.experiment.store.results import Results, open_results
from workbench.report.compose import compose
from workbench.report.document import Document
from workbench.report.figures import rendering
from workbench.report.figures.run import run_figures
from workbench.report.writers.html import html
from workbench.report.writers.latex import latex, latex_table
from workbench.report.writers.markdown import markdown
from workbench.report.writers.pdf import NO_LATEX, compile_pdf, has_latex
from workbench.tables.files.writing import write_bytes, write_csv, write_text

FORMATS = ("html", "markdown", "latex", "pdf")


def write_report(results: Results | str | Path, *, formats: Iterable[str] | None = None) -> list[Path]:
    """Write the report into the results folder, with its `tables/` and `figures/`. By default, in all formats."""
    wanted = [formats] if isinstance(formats, str) else list(formats or FORMATS)
    if stray := [name for name in wanted if name not in FORMATS]:
        raise unknown("format", stray[0], FORMATS)
    results = _opened(results)
    if not formats and not has_latex():
        warn(NO_LATEX)
        wanted.remove("pdf")
    return write_document(compose(results), results.folder, wanted)


def write_document(document: Document, folder: Path, formats: list[str]) -> list[Path]:
    drawings = {}
    for figure in document.figures:
        files = rendering.render(figure, rendering.FORMATS)
        drawings[figure.name] = files["svg"]
        for kind, content in files.items():
            write_bytes(folder / "figures" / f"{figure.name}.{kind}", content)
    if document.bibliography:
        write_text(folder / "references.bib", document.bibliography + "\n")
    for table in (table.whole() if table.whole else table for table in document.tables):
        write_text(folder / "tables" / f"{table.name}.tex", latex_table(table))
        data = [entry for column in table.columns for entry in column.data.items()]
        rows = zip(*(values for _, values in data), strict=True)
        write_csv(folder / "tables" / f"{table.name}.csv", [header for header, _ in data], rows)
    texts = {}
    if "html" in formats:
        texts[folder / "report.html"] = html(document, drawings)
    if "markdown" in formats:
        texts[folder / "report.md"] = markdown(document)
    if "latex" in formats or "pdf" in formats:
        texts[folder / "report.tex"] = latex(document)
    for path, text in texts.items():
        write_text(path, text)
    return [*texts, *([compile_pdf(folder / "report.tex")] if "pdf" in formats else [])]


def write_page(document: Document, path: Path) -> None:
    """The HTML page alone, which is much quicker."""
    write_text(path, html(document, {f.name: rendering.render(f, ["svg"])["svg"] for f in document.figures}))


def figures(
    source: Results | Result | str | Path, problem: Problem | None = None
) -> dict[str, Callable[[Any], object]]:
    """The figures of a study, or of one traced result and its problem, by name. Each draws on the axes it is given."""
    found = run_figures(source, problem) if isinstance(source, Result) else compose(_opened(source)).figures
    return {figure.name: figure.draw for figure in found}


def _opened(results: Results | str | Path) -> Results:
    return results if isinstance(results, Results) else open_results(results)
