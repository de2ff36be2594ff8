"""What a history says about each item's demand."""

import numpy as np
import pandas as pd

from workbench.core.distributions import suitable_distribution

ABC_SHARES = (0.80, 0.95)
LONG_INTERVAL, HIGH_CV2 = 1.32, 0.49
"""Syntetos and Boylan's limits."""
PATTERNS = ("smooth", "erratic", "intermittent", "lumpy", "no demand", "no data")


def profile(demand: np.ndarray, prices: np.ndarray | None = None) -> pd.DataFrame:
    """A row for each row of `demand`, which is items by periods. NaN is missing, and a negative value counts as zero.

    Standard deviations are those of a sample. Without prices, ABC classes go by quantity.
    """
    items = pd.concat(map(_described, _blocks(demand)), ignore_index=True)
    values = items["demand"].to_numpy()
    items.insert(3, "abc", abc_classes(values if prices is None else values * prices))
    return items


def _blocks(demand: np.ndarray) -> list[np.ndarray]:
    """A few items at a time, as copies of a long history would not fit in memory."""
    return np.array_split(demand, min(len(demand), 1 + demand.size // 1_000_000))


def _described(demand: np.ndarray) -> pd.DataFrame:
    demand = np.maximum(np.ascontiguousarray(demand, dtype=float), 0)
    periods, mean, variance = _moments(demand, ~np.isnan(demand))
    busy, size, size_variance = _moments(demand, demand > 0)
    interval = periods / np.where(busy > 0, busy, np.nan)
    cv2 = np.where(busy == 1, 0, size_variance / size**2)
    pattern = np.select([periods == 0, busy == 0], [5, 4], 2 * (interval >= LONG_INTERVAL) + (cv2 >= HIGH_CV2))
    sd, fractional = np.sqrt(variance), is_fractional(demand)
    laws = [
        None if np.isnan(m) else suitable_distribution(m, None if np.isnan(s) else s, continuous)
        for m, s, continuous in zip(mean.tolist(), sd.tolist(), fractional.tolist(), strict=True)
    ]
    return pd.DataFrame(
        {
            "demand": mean,
            "demand_sd": sd,
            "distribution": laws,
            "pattern": np.array(PATTERNS)[pattern],
            "periods": periods,
            "mean_interval": interval,
            "cv2": cv2,
        }
    )


def is_fractional(demand: np.ndarray) -> np.ndarray:
    return np.concatenate([(np.abs(block - np.round(block)) > 1e-9).any(axis=1) for block in _blocks(demand)])


def abc_classes(values: np.ndarray) -> list[str | None]:
    """An item is in A if those above it make less than 80% of the value, and in B if less than 95%. NaN has no class.

    >>> abc_classes(np.array([5.0, 70, 10, 15, 0]))
    ['C', 'A', 'B', 'A', 'C']
    """
    known = np.nan_to_num(values)
    order = np.argsort(-known, kind="stable")
    above = np.empty(len(values))
    above[order] = (np.cumsum(known[order]) - known[order]) / (known.sum() or 1)
    ranks = np.where(known > 0, np.searchsorted(ABC_SHARES, above + 1e-12), 2)
    return [None if missing else "ABC"[rank] for rank, missing in zip(ranks, np.isnan(values), strict=True)]


def _moments(values: np.ndarray, counted: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    count = counted.sum(axis=1)
    mean = values.sum(axis=1, where=counted) / np.where(count > 0, count, np.nan)
    squares = ((values - mean[:, None]) ** 2).sum(axis=1, where=counted)
    return count, mean, squares / np.where(count > 1, count - 1, np.nan)
