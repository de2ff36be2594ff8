"""What a report is made of. Every string here is plain text, never markup."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

NARROW, WIDE = 3.3, 6.9
"""Inches: one column of a journal (84 mm), and its whole page (175 mm)."""


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: list[str]


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Column:
    header: str
    texts: list[str]
    data: dict[str, list[Any]]  # unrounded, for CSV; an interval has two entries
    numeric: bool = True
    bold: frozenset[int] = frozenset()  # rows


@dataclass(frozen=True)
class Table:
    name: str  # of its files: lower-case letters, digits and hyphens
    caption: str
    columns: list[Column]
    rules: frozenset[int] = frozenset()  # the rows that start a group
    long: bool = False  # it may break across pages however few its rows
    whole: "Callable[[], Table] | None" = None  # if these rows are an excerpt: what its own files hold

    def rows(self) -> Iterator[list[tuple[str, Column, bool]]]:
        """For each cell: its text, its column, and whether it is bold."""
        for row in range(len(self.columns[0].texts)):
            yield [(column.texts[row], column, row in column.bold) for column in self.columns]


@dataclass(frozen=True)
class Figure:
    name: str
    caption: str
    draw: Callable[[Any], object]  # takes an axes
    width: float = NARROW
    height: float = 2.5
    projection: str | None = None


Block = Paragraph | Bullets | Code | Table | Figure


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    findings: Sequence[str] = ()  # for the top of the report
    citations: Sequence[str] = ()  # BibTeX


@dataclass(frozen=True)
class Document:
    title: str
    sections: list[Section] = field(default_factory=list)
    bibliography: str = ""  # BibTeX

    @property
    def tables(self) -> list[Table]:
        return [block for section in self.sections for block in section.blocks if isinstance(block, Table)]

    @property
    def figures(self) -> list[Figure]:
        return [block for section in self.sections for block in section.blocks if isinstance(block, Figure)]

    def label(self, block: Table | Figure) -> str:
        peers: Sequence[Block] = self.tables if isinstance(block, Table) else self.figures
        return f"{type(block).__name__} {[id(peer) for peer in peers].index(id(block)) + 1}"


def slug(*words: object) -> str:
    """A name that is safe for a file, a link and a LaTeX label."""
    text = "".join(c if c.isascii() and c.isalnum() else " " for c in " ".join(map(str, words)).lower())
    return "-".join(text.split())[:80]
