"""Intervals and rank tests that have an answer for every input."""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats

from workbench.analysis.replications import t_margin

ALPHA = 0.05
RESAMPLES = 2000
MOST_TO_RESAMPLE = 5000
"""Beyond this many values the t interval is used: it is as good, and far quicker."""


class Estimate(NamedTuple):
    mean: float
    low: float
    high: float


def mean_interval(values: np.ndarray, rng: np.random.Generator) -> Estimate:
    """The mean of the finite values with its 95% bootstrap interval; NaN where there are too few.

    This is the expanded percentile interval (Hesterberg, 2015): the plain one is too short on small samples.
    """
    values = values[np.isfinite(values)]
    count = len(values)
    if count < 2:
        return Estimate(float(values[0]) if count else math.nan, math.nan, math.nan)
    mean, quantile = float(values.mean()), stats.t.ppf(1 - ALPHA / 2, count - 1)
    if count > MOST_TO_RESAMPLE or np.ptp(values) == 0:
        half = t_margin(values, 1 - ALPHA)
        return Estimate(mean, mean - half, mean + half)
    tail = stats.norm.sf(quantile * math.sqrt(count / (count - 1)))
    means = values[rng.integers(count, size=(RESAMPLES, count), dtype=np.int16)].mean(axis=1)
    return Estimate(mean, *np.quantile(means, [tail, 1 - tail]).tolist())


def signed_rank(differences: np.ndarray) -> tuple[float, float]:
    """Wilcoxon's two-sided p and the rank-biserial correlation. Zeros are dropped; infinities rank last."""
    differences = differences[~np.isnan(differences) & (differences != 0)]
    if not len(differences):
        return 1.0, 0.0
    ranks = stats.rankdata(np.abs(differences)) * np.sign(differences)
    effect = float(ranks.sum() / np.abs(ranks).sum())
    return (float(stats.wilcoxon(ranks).pvalue) if len(ranks) > 1 else 1.0), effect


def holm(p_values: np.ndarray) -> np.ndarray:
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)


def tolerant_ranks(values: np.ndarray, slack: np.ndarray) -> np.ndarray:
    """Ranks within each row; neighbours that are no more than the row's `slack` apart share a rank."""
    order = np.argsort(values, axis=1)
    with np.errstate(invalid="ignore"):
        steps = np.diff(np.take_along_axis(values, order, axis=1), axis=1) > slack[:, None]
    groups = np.zeros(values.shape)
    np.put_along_axis(groups, order[:, 1:], np.cumsum(steps, axis=1), axis=1)
    return stats.rankdata(groups, axis=1)


def friedman(ranks: np.ndarray) -> dict[str, float] | str:
    """Friedman's test with the correction for ties, or the reason why there is none."""
    instances, algorithms = ranks.shape
    if algorithms < 3:
        return "Friedman's test needs three algorithms; for two, Wilcoxon's test is the answer."
    if instances < 2:
        return "Friedman's test needs at least two instances on which every algorithm ran."
    if not np.ptp(ranks, axis=1).any():
        return "All algorithms tie on every instance, so there is nothing to test."
    statistic, p = stats.friedmanchisquare(*ranks.T)
    concordance = statistic / (instances * (algorithms - 1))
    return {"statistic": statistic, "df": algorithms - 1, "p": p, "kendall_w": concordance, "instances": instances}
