"""The fields for which a table has no column: an error if they are needed, and a warning if they matter."""

from collections.abc import Collection, Mapping

from workbench.core.columns import DEMAND, RateOn
from workbench.core.errors import InputError, warn
from workbench.core.model.declaration import Parameter
from workbench.tables.meaning import clues
from workbench.tables.meaning.header_rows import lacks_header
from workbench.tables.meaning.matching import Wanted, column_flag, mark_of
from workbench.tables.meaning.naming import is_named
from workbench.tables.meaning.numerals import holds_numbers
from workbench.tables.meaning.profiled import STATISTICS, profiled_period
from workbench.tables.table import Table, named


def require(table: Table, declared: Mapping[str, Parameter], present: set[str], unused: list[int]) -> None:
    causes = []
    for field in declared.values():
        product = mark_of(field, RateOn)
        if field.name in present or not field.required:
            continue
        if product and product.rate in present:
            field, product = declared[product.base], None
            if field.name in present:
                continue
        near = _resembling(table, field, unused) or "HEADER"
        other = f", or a {product.rate} on a {product.base}" if product else ""
        causes.append(
            f"no column for {field.name} ({field.description}): "
            f"give {column_flag(field.name, near)}, or -p {field.name}=VALUE{other}"
        )
    if causes and lacks_header(table):
        raise InputError(
            f"{table.source}: there is no header: the first row, {named(table.headers, 6)}, looks like data"
        )
    if causes:
        raise InputError("\n  ".join([f"{table.source}: the columns are {named(table.headers, 40)}", *causes]))


def warn_of_defaults(
    table: Table,
    declared: Mapping[str, Parameter],
    found: Collection[str],
    given: Collection[str],
    settled: Collection[str],
    unused: list[int],
) -> None:
    """`found` have columns and `given` values. The user knows of those that are `settled`."""
    present, defaults = {*found, *given}, {}
    for name, field in declared.items():
        if name in found or name in settled:
            continue
        if near := _resembling(table, field, unused):
            warn(
                f"{table.source}: '{near}' looks like {name} but is not used; {column_flag(name, near)} "
                f"uses it, and --column {name}= leaves it out"
            )
        assumed = Wanted.of(field).header.assumed
        if assumed and not {name, assumed.unless} & present and assumed.beside in {None, *present}:
            defaults[name] = assumed.value or field.default
    if defaults := {name: value for name, value in defaults.items() if value is not None}:
        own = STATISTICS if profiled_period(table) else ()
        headers = [table.headers[at] for at in unused[:200] if holds_numbers(table, at)]
        headers = [h for h in headers if h not in own and not is_named(h) and clues.field_of(h) in (None, *defaults)]
        headers = [h for h in headers if not clues.money(h) and Wanted("demand", DEMAND).rank(h) is None]
        taken = " and ".join(f"{name} is taken to be {value}" for name, value in defaults.items())
        field_name = next(iter(defaults)) if len(defaults) == 1 else "FIELD"
        column = (
            f"These unused columns hold numbers: {named(headers)}. Name one with --column {field_name}=HEADER, or give"
        )
        warn(
            f"{table.source}: for want of a column, {taken}. {column if headers else 'To say so or otherwise, give'} "
            f"-p {field_name}=VALUE"
        )


def _resembling(table: Table, field: Parameter, unused: list[int]) -> str | None:
    return next((table.headers[at] for at in unused[:200] if Wanted.of(field).resembles(table.headers[at])), None)
