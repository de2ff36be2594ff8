"""Plain text, for a terminal. Figures are left out."""

import textwrap
from collections.abc import Iterable

from workbench.report.document import Block, Bullets, Code, Paragraph, Table

WIDTH = 100


def text(blocks: Iterable[Block]) -> str:
    return "\n\n".join(part for block in blocks if (part := _block(block)))


def _block(block: Block) -> str:
    match block:
        case Paragraph():
            return _fill(block.text)
        case Bullets():
            return "\n".join(_fill(item, "- ") for item in block.items)
        case Code():
            return block.text
        case Table():
            return "\n".join([_fill(block.caption), *_table(block)]).lstrip("\n")
    return ""


def _fill(paragraph: str, mark: str = "") -> str:
    indents = {"initial_indent": mark, "subsequent_indent": " " * len(mark)}
    return textwrap.fill(paragraph, WIDTH, break_on_hyphens=False, break_long_words=False, **indents)  # type: ignore[arg-type]


def _table(table: Table) -> list[str]:
    columns = []
    for column in table.columns:
        cells = ["".join(c if c.isprintable() else " " for c in cell) for cell in (column.header, *column.texts)]
        if column.bold:
            cells = [cell + ("*" if row in column.bold else " ") for row, cell in enumerate(cells, start=-1)]
        width = max(map(len, cells))
        cells = [cell.rjust(width) if column.numeric else cell.ljust(width) for cell in cells]
        columns.append([cells[0], "-" * width, *cells[1:]])
    return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
