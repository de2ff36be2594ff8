"""A table as LaTeX that needs only booktabs, and fits a page of one column or of two at 7 pt or more.

A table that is too wide for a column spans the page. One too wide for the page is set in panels, each with the
columns that name the rows. One too long is continued in further floats, which unlike a longtable work in two columns.
"""

import itertools
from dataclasses import replace

from workbench.report.document import WIDE, Column, Document, Table
from workbench.report.writers.fitting import COLUMN, header_lines, panels, widths, wrapped_width
from workbench.report.writers.latex_labels import labels
from workbench.report.writers.latex_text import environment, escape

MOST_LINES = 44  # in one float
# The first of these sizes at which it fits. If none does, it reaches into both margins alike.
_FITTING = r"""\sbox0{\fontsize{9}{11}\selectfont\tabcolsep=5pt\body}
\ifdim\wd0>\linewidth\sbox0{\fontsize{8}{10}\selectfont\tabcolsep=3.5pt\body}\fi
\ifdim\wd0>\linewidth\sbox0{\fontsize{7}{9}\selectfont\tabcolsep=2.5pt\body}\fi
\makebox[\linewidth]{\usebox0}"""


def latex_table(table: Table, document: Document, *, in_report: bool = False) -> str:
    """The report's own page has one column, and sets each table where it comes."""
    spans = table.width == WIDE or sum(widths(table)) > COLUMN
    kind = "table*" if spans and not in_report else "table"
    count = max(1, -(-table.length // MOST_LINES))
    size = max(1, -(-table.length // count))
    parts = [
        _rows(panel, start, start + size) for panel in panels(table) for start in range(0, max(1, table.length), size)
    ]
    together = max(1, MOST_LINES // (size + 5))
    floats = []
    for start in range(0, len(parts), together):
        caption = rf"\caption{{{escape(table.caption)}}}" + labels(
            "tab", document.prefix, table.name, in_report=in_report
        )
        if start:
            caption = rf"\addtocounter{{table}}{{-1}}\caption[]{{{escape(document.word('Continued.'))}}}"
        body = "\n\\par\\medskip\n".join(_tabular(part) for part in parts[start : start + together])
        floats.append(
            environment(
                kind,
                "[H]" if in_report else "[tp]" if spans or len(parts) > 1 else "[htbp]",
                r"\centering",
                caption,
                r"\medskip",
                body,
            )
        )
        floats += [r"\clearpage"] * (not in_report and len(floats) % 9 == 8)  # LaTeX holds only so many floats
    return "\n".join(floats) + "\n"


def _rows(table: Table, start: int, stop: int) -> Table:
    closing = max(0, min(stop, table.length) - max(start, table.length - table.closing))
    rules = frozenset(row - start for row in range(start + 1, stop) if row in table.rules)
    columns = [column.part(slice(start, stop)) for column in table.columns]
    for whole, part in zip(table.columns[: table.stub - 1], columns, strict=False):  # a group goes on from above
        if part.texts and not part.texts[0]:
            part.texts[0] = next((text for text in reversed(whole.texts[:start]) if text), "")
    return replace(table, columns=columns, rules=rules, closing=closing)


def _heading(text: str, columns: list[Column], side: str) -> str:
    lines = header_lines(text, columns)
    stacked = r"\\".join(map(escape, lines))
    stacked = rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}" if len(lines) > 1 else stacked
    count = sum(1 + bool(column.suffixes) for column in columns)
    return rf"\multicolumn{{{count}}}{{c}}{{{stacked}}}" if side == "c" else stacked


def _tabular(table: Table) -> str:
    layout, head, wrapped = "", [r"\toprule"], [wrapped_width(column, table) for column in table.columns]
    for column, width in zip(table.columns, wrapped, strict=True):
        layout += (f"p{{{width}pt}}" if width else "r" if column.numeric else "l") + "@{}l" * bool(column.suffixes)
    if table.spans():
        groups = table.groups()
        ends = list(itertools.accumulate((sum(1 + bool(c.suffixes) for c in own) for _, own in groups), initial=0))
        rules = [rf"\cmidrule(lr){{{ends[at] + 1}-{ends[at + 1]}}}" for at, (group, _) in enumerate(groups) if group]
        head += [" & ".join(_heading(group, own, "c") for group, own in groups) + r" \\", "".join(rules)]
    sides = ["c" if column.suffixes else "r" if column.numeric else "l" for column in table.columns]
    head.append(
        " & ".join(_heading(c.header, [c], side) for c, side in zip(table.columns, sides, strict=True)) + r" \\"
    )
    body = []
    for row in range(table.length):
        is_ruled = row in (0, table.length - table.closing)
        body += [r"\midrule"] if is_ruled else [r"\addlinespace"] * (row in table.rules)
        body.append(
            " & ".join(_cell(column, row, wraps) for column, wraps in zip(table.columns, wrapped, strict=True)) + r" \\"
        )
    tabular = environment("tabular", f"{{{layout}}}", *head, *body, r"\bottomrule")
    return f"\\def\\body{{%\n{tabular}}}\n{_FITTING}"


def _cell(column: Column, row: int, wrapped: int) -> str:
    text = escape(column.texts[row])
    text = rf"{{\bfseries\boldmath {text}}}" if row in column.bold else text
    text = rf"\rightskip=0pt plus 1fil\relax {text}" if wrapped else text
    return text + " & " + escape(column.suffixes[row].replace(" ", "\u202f")) if column.suffixes else text
