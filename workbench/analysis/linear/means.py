"""Observed means by level and by point, with blocks levelled."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from workbench.analysis.linear.factors import MOST_LEVELS
from workbench.analysis.linear.fit import Fit, critical_t

BINS = 4


def point_means(fit: Fit, names: Sequence[str]) -> pd.Series:
    """For each combination of these factors that was run; always under a MultiIndex."""
    keys = pd.MultiIndex.from_frame(fit.data.frame[list(names)])
    codes, points = keys.factorize()
    return pd.Series(np.bincount(codes, fit.levelled) / np.bincount(codes), points.set_names(names))


def level_means(fit: Fit, names: Sequence[str]) -> pd.DataFrame:
    """`mean`, and the `half` width of a 95% interval for its distance from the overall mean. Many levels are binned."""
    data, values = fit.data, pd.Series(fit.levelled)
    keys = [_pooled(data.frame[name]) if fit.factors[name].numeric else data.frame[name] for name in names]
    groups = values.groupby(keys, sort=False)
    half = critical_t(fit.df) * np.sqrt(fit.variance * (1 / groups.size() - 1 / len(values)))
    if fit.jackknife:
        blocks = values.groupby([*keys, data.blocks]).mean().groupby(level=list(range(len(keys))))
        half = (blocks.size() - 1).map(critical_t) * blocks.sem()
    means = pd.DataFrame({"mean": groups.mean()}).assign(half=half).reset_index()
    return means.sort_values(list(names), key=lambda c: c.map(_order(fit, str(c.name))))


def _order(fit: Fit, name: str) -> object:
    factor = fit.factors[name]
    return float if factor.numeric else factor.levels.index


def _pooled(values: pd.Series) -> pd.Series:
    if values.nunique() <= MOST_LEVELS:
        return values
    bins = pd.qcut(values, BINS, labels=False, duplicates="drop")
    return values.groupby(bins).transform("median").map(lambda value: float(f"{value:.3g}"))
