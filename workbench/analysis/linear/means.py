"""Observed means by level, for plots of main effects and interactions."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from workbench.analysis.linear.factors import MOST_LEVELS
from workbench.analysis.linear.fit import Fit

BINS = 4


def level_means(fit: Fit, names: Sequence[str]) -> pd.DataFrame:
    """`mean` and the `half` width of its 95% interval, with blocks levelled. Many levels are pooled in bins."""
    data = fit.data
    keys = [_pooled(data.frame[name]) if fit.factors[name].numeric else data.frame[name] for name in names]
    groups = pd.Series(data.within + data.response.mean()).groupby(keys, sort=False)
    means = pd.DataFrame({"mean": groups.mean(), "half": fit.critical_t * np.sqrt(fit.variance / groups.size())})
    return means.reset_index().sort_values(list(names), key=lambda c: c if fit.factors[c.name].numeric else c.map(str))


def _pooled(values: pd.Series) -> pd.Series:
    if values.nunique() <= MOST_LEVELS:
        return values
    bins = pd.qcut(values, BINS, labels=False, duplicates="drop")
    return values.groupby(bins).transform("median").map(lambda value: float(f"{value:.3g}"))
