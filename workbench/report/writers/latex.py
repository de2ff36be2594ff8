"""A LaTeX article. Each table also stands alone, needing only booktabs and graphicx (or longtable)."""

import itertools
import textwrap

from workbench.report.document import WIDE, Block, Bullets, Code, Column, Document, Figure, Paragraph, Table
from workbench.report.writers.latex_text import escape

LONG_TABLE = 48  # rows that no longer fit on a page
LONG_TEXT = 36  # characters from which a column wraps

_PREAMBLE = r"""\documentclass[10pt,a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage[utf8]{inputenc}
\usepackage{lmodern,booktabs,graphicx,longtable,float}
\usepackage[textwidth=176mm,vmargin=22mm]{geometry}
\usepackage[font=small,labelfont=bf,skip=4pt]{caption}
\ifdefined\pdftrailerid\pdftrailerid{}\pdfinfoomitdate=1 \pdfsuppressptexinfo=-1 \fi
\floatplacement{table}{H}
\setlength{\parindent}{0pt}
\setlength{\parskip}{5pt}
\setlength{\emergencystretch}{4em}
\setlength{\LTcapwidth}{\textwidth}
\raggedbottom
\begin{document}"""


def latex(document: Document) -> str:
    parts = [_PREAMBLE, rf"\begin{{center}}\LARGE {escape(document.title)}\end{{center}}"]
    for section in document.sections:
        parts.append(rf"\section{{{escape(section.title)}}}")
        for narrow, blocks in itertools.groupby(section.blocks, lambda b: isinstance(b, Figure) and b.width < WIDE):
            run = list(blocks)
            parts += _pairs(run) if narrow else map(_block, run)
    return "\n\n".join([*parts, r"\end{document}"]) + "\n"


def _block(block: Block) -> str:
    match block:
        case Paragraph():
            return escape(block.text)
        case Bullets():
            return _environment("itemize", *(rf"\item {escape(item)}" for item in block.items))
        case Code():
            lines = [part for line in block.text.splitlines() for part in _folded(line)]
            spaced = [r"\mbox{}" + escape(line).replace(" ", "~") for line in lines]
            return _environment("flushleft", r"\footnotesize\ttfamily", "\\\\\n".join(spaced))
        case Table():
            return latex_table(block).rstrip()
        case Figure():
            return _environment("figure", r"[H]\centering", _picture(block))


def _folded(line: str) -> list[str]:
    return textwrap.wrap(line, 112, subsequent_indent="    ", break_on_hyphens=False) or [""]


def _pairs(blocks: list[Block]) -> list[str]:
    """Figures of one column's width stand two abreast."""
    halves = [_environment("minipage", r"[t]{0.48\linewidth}", _picture(b)) for b in blocks if isinstance(b, Figure)]
    rows = ["\\hfill\n".join(halves[at : at + 2]) for at in range(0, len(halves), 2)]
    return [_environment("figure", r"[H]\centering", row) for row in rows]


def _picture(figure: Figure) -> str:
    caption = rf"\caption{{{escape(figure.caption)}}}\label{{fig:{figure.name}}}"
    return rf"\includegraphics{{figures/{figure.name}.pdf}}" + f"\n{caption}"


def latex_table(table: Table) -> str:
    caption = rf"\caption{{{escape(table.caption)}}}\label{{tab:{table.name}}}"
    layout = "{" + "".join(_alignment(column, table) for column in table.columns) + "}"
    head = [r"\toprule", " & ".join(map(_header, table.columns)) + r" \\", r"\midrule"]
    body = [
        ("\\addlinespace\n" if number in table.rules else "")
        + " & ".join(rf"{{\bfseries\boldmath {escape(text)}}}" if bold else escape(text) for text, _, bold in row)
        + r" \\"
        for number, row in enumerate(table.rows())
    ]
    if table.long or len(body) > LONG_TABLE:
        heads = [caption + r" \\", *head, r"\endfirsthead", *head, r"\endhead", r"\bottomrule", r"\endfoot"]
        return "{" + _fitting(table) + _environment("longtable", layout, *heads, *body) + "}\n"
    tabular = _environment("tabular", layout, *head, *body, r"\bottomrule")
    fitted = "\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%\n" + tabular + "}"
    return _environment("table", r"\centering\small\setlength{\tabcolsep}{4pt}", caption, fitted) + "\n"


def _fitting(table: Table) -> str:
    """A long table cannot be scaled. On a narrow page it takes a smaller type, and then both margins alike."""
    letters = sum(max(map(len, [*column.header.split(), *column.texts]), default=0) for column in table.columns)
    width = round(3.9 * letters + 6 * len(table.columns))
    return (
        r"\scriptsize\setlength{\tabcolsep}{3pt}"
        rf"\ifdim\linewidth<{width}pt\tiny\setlength{{\tabcolsep}}{{1.5pt}}\fi"
        "\n\\LTleft=0pt plus 1fill minus 1fill \\LTright=\\LTleft \\LTcapwidth=\\linewidth\n"
    )


def _alignment(column: Column, table: Table) -> str:
    if column.numeric:
        return "r"
    longest = max(map(len, column.texts), default=0)
    room = 0.6 if len(table.columns) < 5 else 0.25
    if longest < LONG_TEXT or any(len(word) > 100 * room for text in set(column.texts) for word in text.split()):
        return "l"
    return rf"p{{{min(room, longest / 110):.2f}\linewidth}}"


def _header(column: Column) -> str:
    """On several lines if it is wider than its numbers."""
    lines = textwrap.wrap(column.header, max(10, *map(len, column.texts), 0), break_long_words=False)
    stacked = r"\\".join(map(escape, lines))
    side = "r" if column.numeric else "l"
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}" if len(lines) > 1 else stacked


def _environment(name: str, *lines: str) -> str:
    """A first line that opens with a bracket or a brace holds the arguments."""
    opening = rf"\begin{{{name}}}" + ("" if lines[0][0] in "[{" else "\n")
    return opening + "\n".join([*lines, rf"\end{{{name}}}"])
