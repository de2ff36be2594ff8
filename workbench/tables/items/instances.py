"""Instances from a table: one of all its rows, one for each group of rows, or one for each row."""

import functools
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel, ValidationError

from workbench.core.columns import DEMAND, RateOn
from workbench.core.errors import InputError, unknown, warn
from workbench.core.model.declaration import Parameter, parameters
from workbench.core.model.problem import Problem
from workbench.core.model.validation import Place, faults_of, report_faults
from workbench.tables.headers import folded
from workbench.tables.items.nested import fill_from_lists, nested_columns, nested_fields, price_lists
from workbench.tables.items.records import Records, read_records, warn_of_repeats
from workbench.tables.layout.header_rows import stacked_heading
from workbench.tables.layout.profiled import profiled_period
from workbench.tables.layout.reading import read_table
from workbench.tables.meaning.matching import Wanted, mark_of, recognises
from workbench.tables.table import Reading, Table, as_text, named


@dataclass(frozen=True)
class Batch:
    """What was loaded. An instance is None where there is nothing to plan."""

    instances: list[tuple[str, Problem | None]]
    label: str | None = None
    """What the instances' names are: "item", or the header of the groups. None for a lone instance."""
    source: str = ""
    time_unit: str | None = None
    notes: list[str] = field(default_factory=list)
    given: dict[str, Any] = field(default_factory=dict)
    skipped: list[str] = field(default_factory=list)
    defaulted: list[str] = field(default_factory=list)
    """The fields for which a table has no column and no value is given."""
    best_known: float | None = None
    """As a lone instance's file states it."""
    table: Table | None = None
    rows: list[list[int]] = field(default_factory=list)
    """For each instance, the row of `table` that has each of its items."""
    names: list[str] = field(default_factory=list)
    """Of the item in each row of `table`."""
    periods: list[str] = field(default_factory=list)
    """Their names, in a table of forecasts."""


def listed_field(problem: type[Problem]) -> Parameter | None:
    """The field that has an entry for each row of a table."""
    if problem.table_row:
        return None
    return next((field for field in parameters(problem).values() if field.is_list and field.nested), None)


@functools.lru_cache(maxsize=256)
def table_fields(problem: type[Problem]) -> dict[str, Parameter]:
    """The fields that a column can hold. Those of the problem itself have one value in each group of rows."""
    if problem.table_row:
        declared = parameters(problem.table_row)
    else:
        listed = listed_field(problem)
        declared = (parameters(listed.nested[0]) if listed else {}) | parameters(problem)
    return {name: f for name, f in declared.items() if not f.is_list and (f.number or f.is_text or f.choices)}


def item_table(problem: type[Problem], source: Any, reading: Reading) -> Table:
    wanted = [Wanted.of(field) for field in table_fields(problem).values()]
    return read_table(source, reading, lambda header: recognises(wanted, reading.columns, header), stacked_heading)


def check_request(problem: type[Problem], fields: Mapping[str, Any], group_by: str | None) -> None:
    """Before the table is read."""
    listed, declared = listed_field(problem), table_fields(problem) | nested_fields(problem)
    if listed is None and problem.table_row is None:
        raise InputError(f"{problem.name} does not take a table; give a TOML or JSON file")
    if listed is None and group_by:
        raise InputError(f"--group-by: {problem.name} plans each row alone, so there is nothing to group")
    if stray := [name for name in fields if name not in declared and name not in problem.model_fields]:
        raise unknown("field", stray[0], {**declared, **problem.model_fields}, problem.name)


def from_table(
    problem: type[Problem],
    source: Any,
    fields: Mapping[str, Any],
    reading: Reading,
    group_by: str | None = None,
    skip_invalid: bool = False,
    spare: Collection[int] = (),
) -> Batch:
    """`spare` are columns that the caller has a use for."""
    check_request(problem, fields, group_by)
    listed, declared = listed_field(problem), table_fields(problem)
    table = _with_data(item_table(problem, source, reading))
    if listed and listed.name in fields:
        raise InputError(f"{table.source}: '{listed.name}' is given both as a table and as a field")
    key = None if group_by is None else table.require(group_by, "--group-by")
    groups = _groups(table, key, listed)
    nested, lists = nested_columns(problem, table, fields), price_lists(problem, fields)
    fields, spare = {name: value for name, value in fields.items() if name not in lists}, [*spare, *nested.columns]
    records = read_records(table, declared, fields, reading, spare if key is None else [key, *spare])
    for row, parts in nested.rows.items():
        records.rows[row] |= parts
    records.notes.extend(f"'{table.headers[at]}' is part of {name}" for at, name in nested.columns.items())
    fill_from_lists(records.rows, lists, reading, fields)
    found: list[tuple[str, Problem | None, list[int]]] = []
    if listed is None:
        label: str | None = "item"
        for row, item in enumerate(_names(records)):
            instance = instance_of(problem, records, row, row_fields(problem, records, row))
            if row not in records.faults.rows:
                found.append((item, instance, [row]))
        warn_of_repeats(table, [row.get("item") for row in records.rows])
    else:
        label = None if key is None else table.headers[key]
        demand = next((name for name, own in declared.items() if DEMAND in own.annotations), "")
        for name, rows in groups.items():
            if name is None:
                records.faults.add_column(key or 0, dict.fromkeys(rows, "missing (the group)"))
            elif label and all(records.rows[row].get(demand) == 0 for row in rows):
                found.append((name, None, [row for row in rows if row not in records.faults.rows]))
            elif instance := _of_rows(problem, listed, records, rows, f"{label} '{name}'" * bool(label)):
                found.append((name, instance, [row for row in rows if row not in records.faults.rows]))
    return batch_of(found, label, records, fields, declared, skip_invalid)


def batch_of(
    found: list[tuple[str, Problem | None, list[int]]],
    label: str | None,
    records: Records,
    fields: Mapping[str, Any],
    declared: Collection[str],
    skip_invalid: bool,
) -> Batch:
    """Of names, instances and their rows, if the faults allow."""
    records.faults.settle(skip_invalid)
    table = records.table
    defaulted = [name for name in declared if name not in records.columns and name not in fields]
    instances, rows = [each[:2] for each in found], [each[2] for each in found]
    told = records.time_unit, records.notes, dict(fields), records.faults.lines(), defaulted
    return Batch(instances, label, table.source, *told, table=table, rows=rows, names=_names(records))


def _names(records: Records) -> list[str]:
    names = (record.get("item") or records.given.get("item") for record in records.rows)
    return [str(name or f"row {number}") for name, number in zip(names, records.table.row_numbers, strict=True)]


def _with_data(table: Table) -> Table:
    """A profile lists even the items of which the history says nothing."""
    if not profiled_period(table):
        return table
    unknowns = table.columns[table.headers.index("pattern")].equal("no data")
    unknowns &= table.columns[table.headers.index(f"demand_per_{profiled_period(table)}")].equal(None)
    if not unknowns.any() or unknowns.all():
        return table
    names = table.take(unknowns).texts(table.headers.index("item"))
    warn(f"{table.source}: left out, as their history has no values: {named(list(map(str, names)))}")
    return table.take(~unknowns)


def _groups(table: Table, key: int | None, listed: Parameter | None) -> dict[str | None, list[int]]:
    groups: dict[str | None, list[int]] = {}
    spelt: dict[str, str] = {}
    for row, name in enumerate([""] * table.height if key is None else table.texts(key)):
        groups.setdefault(name and spelt.setdefault(folded(name), name), []).append(row)
    most = next((m.max_length for m in listed.annotations if hasattr(m, "max_length")), None) if listed else None
    if most and (size := max(map(len, groups.values()))) > most:
        raise InputError(f"{table.source}: {size:,} rows for one plan, and the limit is {most:,}; use --group-by")
    return groups


def _attempt(model: type[BaseModel], data: Mapping[str, Any]) -> tuple[Any, dict[Place, str]]:
    try:
        return model.model_validate(data), {}
    except ValidationError as error:
        return None, faults_of(model, error)


def _blame(problem: type[Problem], records: Records, row: int, place: Place, cause: str) -> None:
    """Under the column that the user would correct. A field that was given for all rows is no fault of this one."""
    declared, record = table_fields(problem), records.given | records.rows[row]
    table, name = records.table, str(place[0]) if place else None
    if name is None and (first := cause.partition(" ")[0]) in declared:
        name = first
    for product, mark in ((own, mark_of(each, RateOn)) for own, each in declared.items()):
        if mark and name in (product, mark.rate) and product not in record and record.get(mark.rate) is not None:
            if mark.base not in record:
                name, cause = mark.base, f"missing (the price that {mark.rate} applies to)"
            elif 0 in (record[mark.base], record[mark.rate]):
                name = mark.base if record[mark.base] == 0 else mark.rate
                cause = "must be above zero, or stock would cost nothing to hold"
    if name in records.given and name not in records.rows[row]:
        raise InputError(f"{table.source}: {name}: {cause.removeprefix(f'{name} ')}")
    if (column := records.columns.get(name or "")) is not None:
        # The value may have been converted, so the cell is quoted in its place.
        cause = re.sub(
            r"^\S+(?= is not allowed)",
            lambda own: own[0] if "'" in own[0] else as_text(table.columns[column][row]),
            cause,
        )
        records.faults.add(row, column, cause.removeprefix(f"{name} "))
    elif row not in records.faults.rows:
        records.faults.add(row, None, cause if not name or cause.startswith(name) else f"{name}: {cause}")


def row_fields(problem: type[Problem], records: Records, row: int) -> dict[str, Any] | None:
    """Those of the instance that a row stands for. None if it needs no plan, or is at fault."""
    assert problem.table_row
    columns = problem.table_row.model_fields
    shared = {name: value for name, value in records.given.items() if name in columns}
    others = {name: value for name, value in records.given.items() if name not in columns}
    entry, faults = _attempt(problem.table_row, shared | records.rows[row])
    if entry is not None and row not in records.faults.rows:
        try:
            return None if (fields := entry.instance()) is None else fields | others
        except ValidationError as error:
            faults = {(): error.errors()[0]["msg"].removeprefix("Value error, ")}
        except ValueError as error:
            faults = {(): str(error)}
    for place, cause in faults.items():
        _blame(problem, records, row, place, cause)
    return None


def instance_of(problem: type[Problem], records: Records, row: int, fields: Mapping[str, Any] | None) -> Problem | None:
    instance, faults = (None, {}) if fields is None else _attempt(problem, fields)
    for place, cause in faults.items():
        _blame(problem, records, row, place, cause)
    return instance


def _of_rows(
    problem: type[Problem], listed: Parameter, records: Records, rows: list[int], group: str
) -> Problem | None:
    """The instance of those rows that are sound. The faults of the others go to `records`."""
    own = [name for name in records.columns if name in problem.model_fields]
    fields = records.given | {name: value for name in own if (value := _common(records, rows, name)) is not None}
    label = next((name for name, f in parameters(listed.nested[0]).items() if f.is_text), None)
    warn_of_repeats(records.table, [records.rows[row].get(label or "") for row in rows])
    while rows:
        entries = [{name: value for name, value in records.rows[row].items() if name not in own} for row in rows]
        instance, faults = _attempt(problem, fields | {listed.name: entries})
        general = {place: cause for place, cause in faults.items() if place[:1] != (listed.name,) or len(place) < 2}
        for place in faults.keys() - general.keys():
            _blame(problem, records, rows[int(place[1])], place[2:], faults[place])
        sound = [row for row in rows if row not in records.faults.rows]
        if len(sound) < len(rows):
            rows = sound
        elif instance is not None:
            return instance
        elif group and not any(place and place[0] not in records.columns for place in general):
            cause = str(report_faults(group, general))
            for row in rows:
                records.faults.add(row, None, cause)
            break
        elif records.faults.rows and () in general:
            records.faults.refuse(f"Without them, {general[()]}.")
        else:
            raise report_faults(records.table.source, general)
    return None


def _common(records: Records, rows: list[int], name: str) -> Any:
    """The one value that a field of the whole instance has in these rows."""
    firsts = {records.rows[row][name]: row for row in reversed(rows) if name in records.rows[row]}
    if len(firsts) > 1:
        table, (one, other) = records.table, sorted(firsts.values())[:2]
        raise InputError(
            f"{table.source}: {table.place(other, records.columns[name])}: differs from {table.place(one)}, but one "
            f"plan has one {name}. Correct it, or plan each supplier apart with --group-by"
        )
    return next(iter(firsts), None)
