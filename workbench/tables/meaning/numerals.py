"""Numbers as people write them: either decimal mark, thousands, currencies, percentages and units."""

import functools
import numbers
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from workbench.core.errors import InputError
from workbench.tables.headers import COUNTS, CURRENCIES
from workbench.tables.table import Table, as_text
from workbench.tables.units import UNIT_WORDS

_NO_VALUE = {"na", "n/a", "n.a.", "#n/a", "#n/d", "n/d", "nd", "s/d", "nan", "null", "none", "\\n", "-", "–", "—"}
_MONEY = rf"[a-z]{{0,3}}\$|[€£¥₹]|s/\.?|{'|'.join(CURRENCIES.split())}"
_CELL = re.compile(
    rf"(?P<sign>[+-])? ?(?P<before>{_MONEY})? ?(?P<inner>[+-])?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(?P<exponent>e[+-]?\d+)?(?P<trailing>-)? ?"
    rf"(?:(?P<percent>%)|(?P<after>{_MONEY}|{'|'.join(COUNTS.split())})\.?)? ?"
    rf"(?:(?:/|per |por |al )? ?(?P<unit>{'|'.join(UNIT_WORDS)}))?"
)
_DIGITS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:[{other}' ]\d{{3}})+|[1-9]\d?(?:{other}\d\d)+{other}\d{{3}})(?:{own}(\d*))?"
    )
    for mark, own, other in ((".", r"\.", ","), (",", ",", r"\."))
}
_PLAIN = str.maketrans({"−": "-", "–": "-", "’": "'", "\xa0": " ", "\u202f": " ", "\u2009": " "})
_PLAIN |= {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}  # full-width forms


class Spelling(NamedTuple):
    """A cell's value under each decimal mark; None where that mark makes nonsense of it."""

    point: float | None
    comma: float | None
    percent: bool = False
    label: str | None = None  # a currency, or what is counted
    unit: str | None = None  # of time

    @property
    def mark(self) -> str | None:
        """The decimal mark that it proves."""
        return "." if self.comma is None else "," if self.point is None else None


@dataclass(frozen=True)
class Numbers:
    """A column. A value is None where the cell is blank or at fault; the rest is by position."""

    values: list[float | None]
    faults: dict[int, str]
    percents: set[int]
    units: dict[int, str]


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and cell.casefold() in _NO_VALUE)


@functools.lru_cache(maxsize=65536)
def spelling(cell: Any) -> Spelling | None:
    """None if it is no number.

    >>> spelling("1.234,5 €")[:2], spelling("1.234")[:2], spelling("(12%)")[:3]
    ((None, 1234.5), (1.234, 1234.0), (-0.12, -0.12, True))
    """
    if not isinstance(cell, str):
        return Spelling(float(cell), float(cell)) if isinstance(cell, numbers.Real | Decimal) else None
    if cell.isdecimal() or re.fullmatch(r"[+-]?inf(inity)?", cell.lower()):
        return Spelling(float(cell), float(cell))
    text = cell.casefold().translate(_PLAIN)
    if bracketed := re.fullmatch(r"([^\d(]*)\((.*)\)(\D*)", text):
        text = "-" + "".join(bracketed.groups())
    match = _CELL.fullmatch(text) if len(text) < 100 else None
    if not match or len(signs := [sign for sign in match.group("sign", "inner", "trailing") if sign]) > 1:
        return None
    exponent = int((match["exponent"] or "e0")[1:]) - 2 * bool(match["percent"])

    def value(mark: str) -> float | None:
        if not (parts := _DIGITS[mark].fullmatch(match["digits"])):
            return None
        if match["exponent"] and not (parts[1] or "0").isdigit():  # 1.234e5 has no thousands
            return None
        return float(f"{''.join(signs)}{''.join(filter(str.isdigit, parts[1]))}.{parts[2] or 0}e{exponent}")

    point, comma = value("."), value(",")
    if point is None and comma is None:
        return None
    label = match["before"] or match["after"]
    return Spelling(point, comma, bool(match["percent"]), label, UNIT_WORDS.get(match["unit"]))


def read_numbers(table: Table, columns: Iterable[int]) -> dict[int, Numbers]:
    """A column's own cells tell its decimal mark, or else those of the other columns. Nothing is guessed."""
    spelt = {at: {cell: spelling(cell) for cell in dict.fromkeys(table.cells(at))} for at in columns}
    votes = {at: Counter(s.mark for s in cells.values() if s and s.mark) for at, cells in spelt.items()}
    proven = {mark for counts in votes.values() for mark in counts}
    shared = next(iter(proven)) if len(proven) == 1 else None
    read = {}
    for at, cells in spelt.items():
        mark = table.decimal or (votes[at].most_common(1)[0][0] if votes[at] else shared)
        if mark is None:
            _refuse_ambiguity(table, at, cells, trust_points=table.plain_points and not proven)
        read[at] = _column(table.cells(at), cells, mark or ".")
    return read


def _refuse_ambiguity(table: Table, at: int, spelt: dict[Any, Spelling | None], trust_points: bool) -> None:
    for cell, found in spelt.items():
        if found and found.point != found.comma and not (trust_points and "," not in cell):
            raise InputError(
                f"{table.source}: {table.place(table.cells(at).index(cell), at)}: '{cell}' is {found.point:g} with "
                f"a decimal point, and {found.comma:g} with a decimal comma. Give --decimal . or --decimal ,"
            )


def _column(cells: list[Any], spelt: dict[Any, Spelling | None], mark: str) -> Numbers:
    labels = Counter(found.label for found in spelt.values() if found and found.label)
    values: dict[Any, float | None] = dict.fromkeys(spelt)
    causes = {}
    for cell, found in spelt.items():
        if found is None:
            if not is_blank(cell):
                causes[cell] = f"'{as_text(cell)[:60]}' is not a number"
        elif found.mark not in (None, mark):
            causes[cell] = f"'{cell}' is not a number where the decimal mark is '{mark}'"
        elif found.label and len(labels) > 1 and found.label != (usual := labels.most_common(1)[0][0]):
            causes[cell] = f"'{cell}' is not in {usual.upper()}, as others in the column are"
        else:
            values[cell] = found.point if mark == "." else found.comma

    def by_position(chosen: dict[Any, Any]) -> dict[int, Any]:
        return {row: chosen[cell] for row, cell in enumerate(cells) if cell in chosen} if chosen else {}

    return Numbers(
        list(map(values.__getitem__, cells)),
        by_position(causes),
        set(by_position({cell: True for cell, found in spelt.items() if found and found.percent})),
        by_position({cell: found.unit for cell, found in spelt.items() if found and found.unit}),
    )
