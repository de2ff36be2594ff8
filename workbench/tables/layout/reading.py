"""The one way in which a table is read."""

import dataclasses
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.core.errors import InputError, unknown, warn
from workbench.tables.column import Column
from workbench.tables.files.formats import grids
from workbench.tables.headers import folded, words
from workbench.tables.layout.body import lay_out
from workbench.tables.layout.header_rows import FindHeading, find_header, read_heading
from workbench.tables.meaning.numerals import read_numbers, sound_numbers, spelling
from workbench.tables.table import Reading, Recognise, Table

if TYPE_CHECKING:
    import pandas as pd

_DASH = r"^[\[(]?[-–—]+[\])]?$"
"""A whole row of these is a rule, or says that no column has a unit."""
_MISSING = r"^(n/?a|nan|null)$"
_SHEET_ERROR = r"^#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)$"


def read_table(
    source: Any,
    reading: Reading | None = None,
    recognise: Recognise = lambda _: False,
    heading: FindHeading = read_heading,
) -> Table:
    """From a path or a DataFrame. `recognise` helps to find the sheet, the separator and the header row."""
    reading = reading or Reading()
    table = source if isinstance(source, Table) else lay_out(_sheet(source, reading, recognise), recognise, heading)
    return kept_rows(_with_sums(table, reading.columns), reading.where)


def _sheet(source: Any, reading: Reading, recognise: Recognise) -> Table:
    """The grid that has the most known headers."""
    found = [grid for grid in grids(source, reading, recognise) if grid.height or grid.headers]
    if not found:
        raise InputError(f"{source}: the {'file' if reading.sheet is None else 'sheet'} is empty")
    if len(found) > 1:
        scores = [find_header(grid, recognise)[1] if grid.height > 1 else -1 for grid in found]
        least = min(max(scores), max(2, max(scores) / 2 + 0.5))
        found = [grid for grid, score in zip(found, scores, strict=True) if score >= least]
    if len(found) > 1:
        names = ", ".join(grid.source.removeprefix(f"{source}, sheet ") for grid in found)
        raise InputError(f"{source}: several sheets may hold the table: {names}. Choose one with --sheet")
    return dataclasses.replace(found[0], decimal=reading.decimal)


def _with_sums(table: Table, chosen: Mapping[str, str]) -> Table:
    """A header such as "A + B" is a column in the place of those two. A blank adds nothing, and a bad cell stays."""
    for header in (header for header in chosen.values() if " + " in header and table.column(header) is None):
        parts = [at for name in header.split(" + ") if (at := table.column(name)) is not None]
        if len(parts) > header.count(" + "):
            read = read_numbers(table, parts)
            values = np.array([read[at].array for at in parts])
            cells = np.nansum(values, axis=0).astype(object)
            cells[np.isnan(values).all(axis=0)] = None
            for at in parts:
                for row in (*read[at].faults, *read[at].units):
                    cells[row] = f"{table.columns[at][row]} in {table.headers[at]}"
            rest = table.select(table.besides(*parts))
            table = dataclasses.replace(
                rest, headers=[*rest.headers, header], columns=[*rest.columns, Column.of(cells)]
            )
    return table


def read_frame(
    source: Any,
    *,
    numbers: Sequence[str] = (),
    texts: Sequence[str] = (),
    either: Sequence[str] = (),
    optional: Sequence[str] = (),
    reading: Reading | None = None,
) -> "pd.DataFrame":
    """The named columns of a table, under the names asked for and indexed by the file's row numbers.

    A column in `either` holds numbers if all its cells do, and otherwise text. One in `optional` holds text,
    and is left out if the table lacks it.
    """
    import pandas as pd

    names = list(dict.fromkeys([*numbers, *texts, *either]))
    keys = {words(name) for name in names}
    table = read_table(source, reading, lambda header: words(header) in keys)
    dashes = np.logical_and.reduce([column.matching(_DASH) | column.equal(None) for column in table.columns])
    table = table if dashes.all() else table.take(~dashes)
    places = {name: table.require(name) for name in names}
    numeric = [name for name, at in places.items() if name in numbers or (name not in texts and _is_numeric(table, at))]
    read = sound_numbers(table, [places[name] for name in numeric])
    for name in (name for name in places if name not in numeric):
        check_labels(f"{table.source}: column '{name}'", table.texts(places[name]), could_be_numbers=name in either)
    places |= {name: table.headers.index(name) for name in optional if name in table.headers}
    index = pd.Index(table.row_numbers, name="row")
    return pd.DataFrame(
        {
            name: pd.Series(read[at], index, float) if name in numeric else pd.Series(table.texts(at), index)
            for name, at in places.items()
        }
    )


def check_labels(where: str, texts: list[str | None], *, could_be_numbers: bool) -> None:
    """A slip in one cell would silently make a group of its own, or turn a column of numbers into categories."""
    labels = [label for label in dict.fromkeys(texts) if label]
    seen: dict[str, str] = {}
    for label in labels:
        twin = seen.setdefault(unicodedata.normalize("NFKC", label).casefold().rstrip(". "), label)
        if twin != label:
            warn(f"{where} has both '{twin}' and '{label}', which are taken to be different")
            break
    others = [label for label in labels if not _is_plain([label])] if could_be_numbers else labels
    if 0 < len(others) < len(labels):
        warn(f"{where} is taken as categories, since '{others[0]}' is not a number")


def _is_numeric(table: Table, at: int) -> bool:
    """A spreadsheet's error is never a level. Nor is NA in just one row: that is a value that is missing."""
    column = table.columns[at]
    missing = column.matching(_MISSING)
    slips = column.matching(_SHEET_ERROR) | (missing & (missing.sum() == 1))
    return _is_plain(column.take(~slips))


def _is_plain(cells: Iterable[Any]) -> bool:
    """Levels such as "none", "-" or "2 weeks" are labels, though a column of measurements could hold them."""
    return all(cell is None or ((found := spelling(cell)) and not found.unit) for cell in set(cells))


def kept_rows(table: Table, conditions: Sequence[str]) -> Table:
    """Several values of one column are alternatives. All columns must agree."""
    if not conditions:
        return table
    wanted: dict[tuple[int, bool], list[np.ndarray]] = {}
    for condition in conditions:
        header, equal, value = _parts(condition)
        at = table.require(header, "--where")
        labels = table.labels(at)
        has = labels.map(folded).equal(folded(value))
        if value and not has.any():
            raise unknown(
                "value", value, [*filter(None, labels.distinct)][:200], f"{table.source}: --where {condition}"
            )
        wanted.setdefault((at, equal), []).append(has)
    kept = np.logical_and.reduce([np.logical_or.reduce(masks) == equal for (_, equal), masks in wanted.items()])
    if not kept.any():
        raise InputError(f"{table.source}: no row has {' and '.join(conditions)}")
    return table.take(kept, f"kept {kept.sum():,} of {table.height:,} rows: {', '.join(conditions)}")


def applying(table: Table, conditions: Sequence[str]) -> list[str]:
    """Those that are about a column of this table."""
    return [condition for condition in conditions if table.column(_parts(condition)[0]) is not None]


def filtered_columns(table: Table, conditions: Sequence[str]) -> set[int | None]:
    return {table.column(_parts(condition)[0]) for condition in conditions}


def _parts(condition: str) -> tuple[str, bool, str]:
    if not (match := re.fullmatch(r"([^=]+?)(!?=)(.*)", condition, re.DOTALL)):
        raise InputError(f"--where {condition}: write it as HEADER=VALUE or HEADER!=VALUE")
    return match[1].strip(), match[2] == "=", match[3]
