"""An instance from a table: each row becomes one entry of the problem's list field."""

import difflib
from typing import Any

from workbench.core.declaration import Parameter, parameters
from workbench.core.errors import InputError, warn
from workbench.core.problem import Problem
from workbench.core.validation import Place, spell_place, validated
from workbench.tables.reading import Table, header_key


def from_table(problem: type[Problem], table: Table, fields: dict[str, Any]) -> Problem:
    listed = next((field for field in parameters(problem).values() if field.is_list and field.nested), None)
    if listed is None:
        raise InputError(f"{table.source}: {problem.name} does not take a table; give a TOML or JSON file")
    if listed.name in fields:
        raise InputError(f"{table.source}: '{listed.name}' is given both as a table and as a field")
    declared = parameters(listed.nested[0])
    columns = _match_columns(table, declared, fields)
    entries = [
        {
            name: row[at] if declared[name].is_text else table.number(row[at])
            for name, at in columns.items()
            if row[at] is not None
        }
        for row in table.rows
    ]

    def locate(place: Place) -> str:
        if place[0] != listed.name or len(place) < 2:
            return spell_place(place)
        row, name = int(place[1]), str(place[2]) if len(place) > 2 else None
        if name is not None and name in fields and name not in entries[row]:
            return name
        return table.place(row, columns.get(name or ""))

    instance = validated(problem, fields | {listed.name: entries}, table.source, locate)
    for name, at in columns.items():
        blank = [number for number, entry in zip(table.row_numbers, entries, strict=True) if name not in entry]
        if blank and name not in fields and declared[name].default is not None:
            warn(
                f"{table.source}: column '{table.headers[at]}' is blank in {len(blank)} row(s), "
                f"from row {blank[0]}; {declared[name].default} is used there"
            )
    return instance


def _match_columns(table: Table, declared: dict[str, Parameter], fields: dict[str, Any]) -> dict[str, int]:
    columns = {name: at for name in declared if (at := table.column(name)) is not None}
    unused = {header_key(header): header for at, header in enumerate(table.headers) if at not in columns.values()}
    unused.pop("", None)
    missing = [name for name, field in declared.items() if field.required and name not in columns | fields]
    if missing:
        causes = [f"no column '{name}' ({declared[name].description}){_guess(name, unused)}" for name in missing]
        raise InputError(f"{table.source}: {'; '.join(causes)}. The columns are: {', '.join(table.headers)}")
    if unused:
        absent = [name for name in declared if name not in columns]
        notes = [f"'{header}'{_guess(key, {name: name for name in absent})}" for key, header in unused.items()]
        warn(f"{table.source}: columns not used: {', '.join(notes)}")
    return columns


def _guess(key: str, candidates: dict[str, str]) -> str:
    near = difflib.get_close_matches(key, candidates, n=1)
    return f" (did you mean '{candidates[near[0]]}'?)" if near else ""
