"""A demand history as a table of items."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from workbench.analysis.profile import profile as profile_demand
from workbench.core.model.validation import validated
from workbench.tables.headers import means
from workbench.tables.history.reading import History, read_history
from workbench.tables.table import Reading
from workbench.tables.units import period_named


def profile(
    history: Any, *, period: str | None = None, reading: Mapping[str, Any] | None = None, skip_invalid: bool = False
) -> pd.DataFrame:
    """A row for each item of a history, a file or a DataFrame, as `load` takes it.

    `reading` is as for `load`, and also has `dates`. How the history was understood is in `attrs["notes"]`.
    """
    settled = validated(Reading, reading or {}, "reading")
    found = read_history(history, settled, period_named(period, "period"), skip_invalid)
    items = item_table(found).infer_objects()
    items.attrs["notes"] = found.notes
    return items


def item_table(history: History) -> pd.DataFrame:
    """The headers state the period, so that `solve` knows the unit."""
    prices = None
    if history.price:
        cells = history.carried[history.price]
        prices = np.array([c if isinstance(c, int | float) and c >= 0 else np.nan for c in cells], dtype=float)
    items = profile_demand(history.demand, prices)
    items = items.rename(columns={name: f"{name}_per_{history.period}" for name in ("demand", "demand_sd")})
    items.insert(0, "item", history.names)
    carried = {
        header + " (in the history)" * any(means(header, own) for own in items.columns): _series(cells)
        for header, cells in history.carried.items()
    }
    return pd.concat([items, pd.DataFrame(carried)], axis=1)


def _series(cells: list[object]) -> pd.Series:
    if any(isinstance(cell, str) for cell in cells):
        cells = [None if cell is None else str(cell) for cell in cells]
    return pd.Series(cells, dtype=object)
