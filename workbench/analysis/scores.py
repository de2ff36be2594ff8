"""From objectives to gaps and wins. A failed or infeasible run costs infinity, so it can never win."""

import numpy as np
import pandas as pd

from workbench.core.errors import unknown

BAD = ("failed", "infeasible")


def scored(
    runs: pd.DataFrame, *, baseline: str | None = None, reference: str | None = None, tolerance: float = 1e-9
) -> pd.DataFrame:
    """The runs with the columns `cost`, `yardstick`, `scale`, `gap`, `optimal` and, given a baseline, `win`.

    The yardstick is the reference's mean cost on the instance; where it has none, the best cost found.
    Gaps are relative to it, unless a yardstick is zero: then all are absolute (`scale` is 1).
    """
    runs = runs.assign(status=runs.get("status", "feasible"))
    runs["status"] = runs["status"].mask(~np.isfinite(runs["objective"]) & ~runs["status"].isin(BAD), "failed")
    cost = runs["objective"].mask(runs["status"].isin(BAD), np.inf)
    instance = pd.factorize(runs["instance"])[0]

    def mean_of(label: str) -> pd.Series:
        own = (runs["algorithm"] == label).to_numpy()
        finite = cost.where(own & np.isfinite(cost)).groupby(instance).transform("mean")
        return finite.mask((np.isinf(cost) & own).groupby(instance).transform("any"), np.inf)

    yardstick = cost.groupby(instance).transform("min")
    if reference is not None:
        yardstick = (own := mean_of(reference)).where(np.isfinite(own), yardstick)
    yardstick = yardstick.where(np.isfinite(yardstick))
    scale = yardstick.abs().fillna(1.0) if (yardstick != 0).all() else pd.Series(1.0, index=runs.index)
    gap = ((cost - yardstick) / scale).fillna(np.inf)
    gap = gap.mask(gap.abs() <= tolerance, 0.0)
    runs = runs.assign(cost=cost, yardstick=yardstick, scale=scale, gap=gap, optimal=gap <= 0)
    if baseline is not None:
        rival = mean_of(baseline)
        runs["win"] = ((rival - cost) / scale > tolerance).astype(float).where(rival.notna())
    return runs


def by_instance(runs: pd.DataFrame, column: str) -> pd.DataFrame:
    """Instances by algorithms, with replications averaged. Infinite if any is, and NaN where none ran."""
    rows, instances = pd.factorize(runs["instance"])
    columns, labels = pd.factorize(runs["algorithm"])
    cell, size = rows * len(labels) + columns, len(instances) * len(labels)
    totals = np.bincount(cell, runs[column].to_numpy(dtype=float, na_value=np.nan), size)
    with np.errstate(invalid="ignore"):
        means = totals / np.bincount(cell, minlength=size)
    return pd.DataFrame(means.reshape(len(instances), len(labels)), index=instances, columns=labels)


def require_label(runs: pd.DataFrame, role: str, label: str | None) -> None:
    labels = runs["algorithm"].unique()
    if label is not None and label not in labels:
        raise unknown("algorithm", label, labels, role)


def is_relative(runs: pd.DataFrame) -> bool:
    """Whether the gaps of scored runs are relative."""
    return bool((runs["scale"] == runs["yardstick"].abs().fillna(1.0)).all())


def is_proven(runs: pd.DataFrame) -> bool:
    """Whether every instance's yardstick is a proven optimum."""
    proofs = runs.loc[(runs["status"] == "optimal") & (runs["gap"] == 0), "instance"]
    return proofs.nunique() == runs["instance"].nunique()
