"""An item list joined to a history: prices, suppliers and lead times that the history lacks."""

from dataclasses import replace
from typing import Any

import numpy as np

from workbench.core.errors import InputError, warn
from workbench.tables.headers import words
from workbench.tables.history.carried import with_carried
from workbench.tables.history.history import History, Origin
from workbench.tables.meaning import clues
from workbench.tables.meaning.joining import join
from workbench.tables.table import Reading, named


def with_item_list(history: History, source: Any, reading: Reading) -> History:
    """`reading.where` are conditions on the list. Where both have a fact, that of the list is used."""
    joined = join(source, codes := history.codes or history.names, reading, history.source)
    table, found = joined.table, joined.rows >= 0
    if stray := [condition for condition in reading.where if condition not in joined.conditions]:
        raise InputError(f"--where {stray[0]}: neither {history.source} nor {table.source} has such a column")
    if header := reading.columns.get("unit_cost"):
        table.require(header, "--column unit_cost")
    if not found.any():
        raise InputError(f"{table.source}: none of the items that are kept is in {history.source}")
    if not found.all() and not joined.conditions:
        absent = [code for code, has in zip(codes, found, strict=True) if not has]
        warn(f"{table.source} lacks {len(absent):,} item(s) of the history, which get blanks: {named(absent)}")
    if unmatched := joined.unmatched:
        warn(f"{table.source}: {len(unmatched):,} item(s) are not in the history, and are left out: {named(unmatched)}")
    spare = [at for at in range(len(table.headers)) if at != joined.key]
    origin = Origin(table.take(joined.rows[found]), np.flatnonzero(found), spare)
    listed = with_carried(replace(history, origin=origin, notes=[]), reading)
    facts = {_fact(header) for header in listed.carried}
    own = {
        header + " (in the history)" * (_fact(header) in facts): values for header, values in history.carried.items()
    }
    notes = [*table.notes, f"joined by '{table.headers[joined.key]}'", *listed.notes]
    notes = history.notes + [f"{table.source}: {note}" for note in notes]
    whole = replace(history, carried=own | listed.carried, price=listed.price or history.price, notes=notes)
    return _only(whole, found) if joined.conditions else whole


def _fact(header: str) -> object:
    return clues.field_of(header) or words(header)


def _only(history: History, kept: np.ndarray) -> History:
    def own(values: list[Any]) -> list[Any]:
        return [value for value, keep in zip(values, kept, strict=False) if keep]

    carried = {header: own(values) for header, values in history.carried.items()}
    return replace(
        history,
        names=own(history.names),
        codes=own(history.codes),
        demand=history.demand[kept],
        blanks=history.blanks[kept],
        carried=carried,
    )
