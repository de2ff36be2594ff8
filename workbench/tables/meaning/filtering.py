"""Keeping rows by a column's value."""

import re
from collections.abc import Sequence

import numpy as np

from workbench.core.errors import InputError, unknown
from workbench.tables.table import Table


def kept_rows(table: Table, conditions: Sequence[str]) -> Table:
    """Several values of one column are alternatives. All columns must agree."""
    if not conditions:
        return table
    wanted: dict[tuple[int, bool], list[np.ndarray]] = {}
    for condition in conditions:
        header, equal, value = _parts(condition)
        at = table.require(header, "--where")
        labels = table.labels(at)
        has = labels.map(_folded).equal(_folded(value))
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


def _folded(text: str | None) -> str:
    return " ".join((text or "").casefold().split())
