"""A table as one record of declared fields for each row, with an account of how it was understood."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from workbench.core.columns import Option, RateOn
from workbench.core.errors import InputError, warn
from workbench.core.model.declaration import Parameter
from workbench.tables.headers import says_percent
from workbench.tables.meaning.faults import Faults
from workbench.tables.meaning.matching import Wanted, chosen_columns, column_flag, find_column, mark_of
from workbench.tables.meaning.numerals import read_numbers, spelling
from workbench.tables.meaning.quantities import Clock, column_values, given_notes, given_values, stated_units
from workbench.tables.table import Reading, Table

MOST_NAMED = 12


@dataclass(frozen=True)
class Records:
    rows: list[dict[str, Any]]
    """Without the fields that are blank or at fault."""
    given: dict[str, Any]
    """The fields given apart from the table, in the plan's unit of time."""
    columns: dict[str, int]
    faults: Faults
    time_unit: str | None
    notes: list[str]


def read_records(
    table: Table, declared: Mapping[str, Parameter], fields: Mapping[str, Any], reading: Reading, spare: Collection[int]
) -> Records:
    """`spare` are the columns that the caller has a use for."""
    columns = _match(table, declared, fields, reading)
    unused = [header for at, header in enumerate(table.headers) if header and at not in (*columns.values(), *spare)]
    _require(table, declared, columns.keys() | fields.keys(), unused)
    settled = {*columns, *reading.columns, *_bases(declared), *(n for n, f in declared.items() if mark_of(f, Option))}
    _suggest(table, [field for name, field in declared.items() if name not in settled], unused)
    numbers = read_numbers(table, [at for name, at in columns.items() if declared[name].number])
    clock = Clock(declared, reading, stated_units(table, declared, columns, numbers))
    rows: list[dict[str, Any]] = [{} for _ in table.rows]
    faults, notes = Faults(table), list(table.notes)
    for name, at in sorted(columns.items(), key=lambda pair: pair[1]):
        field = declared[name]
        values, causes, remark = (
            column_values(table, at, field, numbers[at], clock) if field.number else (table.texts(at), {}, "")
        )
        faults.add_column(at, causes)
        for row, value in enumerate(values):
            if value is not None and row not in causes:
                rows[row][name] = value
        notes.append(f"'{table.headers[at]}' is {name}{', ' * bool(remark)}{remark}")
        blank = [table.row_numbers[row] for row, value in enumerate(values) if value is None and row not in causes]
        if name in fields and not blank:
            warn(f"{table.source}: '{table.headers[at]}' gives {name} in every row, so {fields[name]} is not used")
        elif blank and name not in fields and field.number and not field.required:
            warn(
                f"{table.source}: column '{table.headers[at]}' is blank in {len(blank):,} row(s), from row {blank[0]}; "
                f"{'the default' if field.default is None else field.default} is used there"
            )
    notes += given_notes(declared, fields, clock)
    if unused:
        notes.append(f"not used: {named(unused)}")
    return Records(rows, given_values(declared, fields, clock), columns, faults, clock.unit, notes)


def warn_of_repeats(table: Table, labels: list[Any]) -> None:
    if twice := [label for label, count in Counter(labels).items() if count > 1 and label is not None]:
        warn(f"{table.source}: each row is planned as an item of its own, but names repeat: {named(twice)}")


def _match(
    table: Table, declared: Mapping[str, Parameter], fields: Mapping[str, Any], reading: Reading
) -> dict[str, int]:
    columns = chosen_columns(table, declared, reading.columns)
    products = {name: mark for name, field in declared.items() if (mark := mark_of(field, RateOn))}
    bases = _bases(declared)

    def find(name: str) -> None:
        if name not in reading.columns:
            at = find_column(table, Wanted.of(declared[name]), columns.values())
            columns.update({} if at is None else {name: at})

    for name in declared:
        if name not in bases and not mark_of(declared[name], Option):
            find(name)
    for name, mark in products.items():
        if name in columns and mark.rate not in columns and _is_percentage(table, columns[name]):
            columns[mark.rate] = columns.pop(name)
        if name in columns and mark.rate in fields:
            header = table.headers[columns[name]]
            warn(f"{table.source}: '{header}' gives {name}; to use {mark.rate} instead, add --column {name}=")
        if mark.rate in columns or mark.rate in fields:
            find(mark.base)
        elif mark.base not in reading.columns and (at := table.column(mark.base)) is not None:
            columns[mark.base] = at
    return columns


def _bases(declared: Mapping[str, Parameter]) -> set[str]:
    """The prices, whose other names are looked for only when there is a rate to apply to them."""
    return {mark.base for field in declared.values() if (mark := mark_of(field, RateOn))}


def _is_percentage(table: Table, at: int) -> bool:
    found = [number for cell in set(table.cells(at)) if (number := spelling(cell))]
    return says_percent(table.headers[at]) or (bool(found) and all(number.percent for number in found))


def _require(table: Table, declared: Mapping[str, Parameter], present: set[str], unused: list[str]) -> None:
    causes = []
    for field in declared.values():
        product = mark_of(field, RateOn)
        if field.name in present or not field.required:
            continue
        if product and product.rate in present:
            field, product = declared[product.base], None
            if field.name in present:
                continue
        near = next((header for header in unused if Wanted.of(field).resembles(header)), "HEADER")
        other = f", or a {product.rate} on a {product.base}" if product else ""
        causes.append(
            f"no column for {field.name} ({field.description}): "
            f"give {column_flag(field.name, near)}, or -p {field.name}=VALUE{other}"
        )
    if causes:
        raise InputError("\n  ".join([f"{table.source}: the columns are {named(table.headers, 40)}", *causes]))


def _suggest(table: Table, absent: list[Parameter], unused: list[str]) -> None:
    for field in absent:
        if near := next((header for header in unused[:200] if Wanted.of(field).resembles(header)), None):
            warn(
                f"{table.source}: '{near}' looks like {field.name} but is not used; {column_flag(field.name, near)} "
                f"uses it, and --column {field.name}= leaves it out"
            )


def named(names: list[str], most: int = MOST_NAMED) -> str:
    more = f" and {len(names) - most:,} more" * (len(names) > most)
    return ", ".join(f"'{name}'" for name in names[:most]) + more
