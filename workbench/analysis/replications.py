"""Means over the replications of a simulation, and paired differences between algorithms."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import stdtrit

from workbench.core.simulation import Simulated

LEVEL = 0.95


def t_interval(values: np.ndarray) -> dict[str, float | None]:
    mean, count = float(np.mean(values)), len(values)
    if count < 2:
        return {"mean": mean, "low": None, "high": None}
    half = float(stdtrit(count - 1, (1 + LEVEL) / 2) * np.std(values, ddof=1)) / math.sqrt(count)
    return {"mean": mean, "low": mean - half, "high": mean + half}


def estimates(runs: Mapping[str, Simulated]) -> list[dict[str, Any]]:
    return [
        {"algorithm": name, "measure": measure, "model": run.model.get(measure)} | t_interval(values)
        for name, run in runs.items()
        for measure, values in run.measures.items()
    ]


def differences(runs: Mapping[str, Simulated]) -> list[dict[str, Any]]:
    """Each algorithm less the first, replication by replication: all have met the same demand."""
    (baseline, first), *others = runs.items()
    return [
        {"algorithm": name, "baseline": baseline, "measure": measure}
        | {"model": run.model[measure] - first.model[measure] if measure in run.model.keys() & first.model else None}
        | t_interval(values - first.measures[measure])
        for name, run in others
        for measure, values in run.measures.items()
        if measure in first.measures
    ]
