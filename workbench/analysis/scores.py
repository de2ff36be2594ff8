"""From objectives to gaps and wins. A failed or infeasible run costs infinity, so it can never win."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from workbench.core.errors import InputError, unknown

BAD = ("failed", "infeasible")
SCALES = ("relative", "absolute")
NOISE = 1e-9
"""A cost this near zero is zero, unless the tolerance is less or all the costs are small."""
NO_DIVISOR = 1e-6
"""A yardstick this near zero gives no meaningful ratio to a cost of ordinary size."""


@dataclass(frozen=True)
class Rules:
    """How runs are compared."""

    baseline: str | None = None
    reference: str | None = None
    tolerance: float = 1e-9
    scale: str | None = None  # None is relative, but gaps are absolute if half the yardsticks are zero
    maximise: bool = False  # scored runs then hold the objective negated
    deterministic: frozenset[str] = frozenset()  # algorithms whose one run is known to be their only result

    def __post_init__(self) -> None:
        if not 0 <= self.tolerance < 1:
            raise InputError(f"tolerance: must be at least 0 and below 1, not {self.tolerance}")
        if self.scale not in (None, *SCALES):
            raise unknown("scale", self.scale, SCALES)

    def denoised(self, costs: np.ndarray) -> np.ndarray:
        """With zero for what is zero but for rounding: by ratio, 1e-14 would be far worse than 1e-30."""
        if self.scale == "absolute":
            return costs
        floor = min(self.tolerance, NOISE) * min(1, float(largest(costs)))
        return np.where(np.abs(costs) <= floor, 0.0, costs)


def largest(values: np.ndarray, axis: int | None = None) -> np.ndarray:
    """The greatest finite size."""
    return np.abs(values).max(axis=axis, where=np.isfinite(values), initial=0)


def is_divisor(yardsticks: np.ndarray, largest_costs: np.ndarray) -> np.ndarray:
    return np.isfinite(yardsticks) & (np.abs(yardsticks) > NO_DIVISOR * np.minimum(1, largest_costs))


def scored(
    runs: pd.DataFrame,
    *,
    baseline: str | None = None,
    reference: str | None = None,
    tolerance: float = 1e-9,
    scale: str | None = None,
) -> pd.DataFrame:
    """Adds `cost`, `yardstick`, `scale`, `slack`, `gap`, `optimal`, `is_relative` and, given a baseline, `win`.

    The yardstick is the reference's mean cost on the instance; where it has none, the best cost found. A gap is the
    excess over it, divided by `scale`, and an excess up to `slack` is none. A yardstick of zero has no relative gaps:
    they are NaN unless all its runs tie, and its `scale` is the median of the others, for whoever needs a number.
    """
    runs = runs.assign(status=runs.get("status", "feasible"))
    runs["status"] = runs["status"].mask(~np.isfinite(runs["objective"]) & ~runs["status"].isin(BAD), "failed")
    given = runs["objective"].mask(runs["status"].isin(BAD), np.inf)
    cost = pd.Series(Rules(tolerance=tolerance, scale=scale).denoised(given.to_numpy(dtype=float)), runs.index)
    instance, solved = pd.factorize(runs["instance"])[0], np.isfinite(cost)

    def mean_of(label: str) -> pd.Series:
        own = (runs["algorithm"] == label).to_numpy()
        finite = cost.where(own & solved).groupby(instance).transform("mean")
        return finite.mask((~solved & own).groupby(instance).transform("any"), np.inf)

    yardstick = cost.groupby(instance).transform("min")
    if reference is not None:
        yardstick = (own := mean_of(reference)).where(np.isfinite(own), yardstick)
    yardstick = yardstick.where(np.isfinite(yardstick))
    zero = yardstick.notna() & ~is_divisor(yardstick, cost.abs().where(solved).groupby(instance).transform("max"))
    first = ~runs["instance"].duplicated()
    relative = scale == "relative" or (scale is None and not zero[first & yardstick.notna()].mean() >= 0.5)
    size = yardstick.abs().mask(zero)
    divisor = size.fillna(size[first].median()).fillna(1.0) if relative else pd.Series(1.0, index=runs.index)
    slack = tolerance * (yardstick.abs().fillna(0.0) if relative or scale else divisor)
    excess = (cost - yardstick).fillna(np.inf)
    excess = excess.mask(excess.abs() <= slack, 0.0)
    gapless = zero & solved & ((excess != 0) & solved).groupby(instance).transform("any") & relative
    runs = runs.assign(cost=given, yardstick=yardstick, scale=divisor, slack=slack, is_relative=relative)
    runs = runs.assign(gap=(excess / divisor).mask(gapless), optimal=excess <= 0)
    if baseline is not None:
        rival = mean_of(baseline)
        runs["win"] = (rival - cost > slack).astype(float).where(rival.notna())
    return runs


def by_instance(runs: pd.DataFrame, column: str) -> pd.DataFrame:
    """Instances by algorithms, with replications averaged. Infinite if any is, and NaN where none ran."""
    rows, instances = pd.factorize(runs["instance"])
    columns, labels = pd.factorize(runs["algorithm"])
    cell, size = rows * len(labels) + columns, len(instances) * len(labels)
    values = runs[column].to_numpy(dtype=float, na_value=np.nan)
    with np.errstate(invalid="ignore"):
        means = np.bincount(cell, values, size) / np.bincount(cell, minlength=size)
    means[cell[values == np.inf]] = np.inf
    return pd.DataFrame(means.reshape(len(instances), len(labels)), index=instances, columns=labels)


def is_relative(runs: pd.DataFrame) -> bool:
    """Whether the gaps of scored runs are relative."""
    return bool(runs["is_relative"].all())


def is_proven(runs: pd.DataFrame) -> bool:
    """Whether every instance's yardstick is a proven optimum: a run claims it, and none is better."""
    off = runs["cost"] - runs["yardstick"]
    near = np.maximum(runs["slack"], NOISE * runs["scale"] * (runs["yardstick"] == 0))
    proofs = runs.loc[(runs["status"] == "optimal") & (off.abs() <= near), "instance"]
    return proofs.nunique() == runs["instance"].nunique() and not (off < -near).any()


def gap_limits(reference: str | None, proven: bool) -> tuple[float, float]:
    """Only a reference that proves nothing can be beaten."""
    return (0.0 if proven or reference is None else -np.inf), np.inf
