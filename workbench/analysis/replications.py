"""Means over the replications of a simulation, and paired differences between algorithms."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from workbench.core.model.simulation import Simulated

LEVEL = 0.95
RATES = ("fill_rate", "service_level")
"""How the names of measures start that lie between 0 and 1."""


def t_margin(values: np.ndarray, level: float) -> float:
    """The half width of Student's interval for the mean of two or more values."""
    from scipy.special import stdtrit  # here, so that a worker which simulates nothing need not load it

    return float(stdtrit(len(values) - 1, (1 + level) / 2) * np.std(values, ddof=1)) / math.sqrt(len(values))


def t_interval(values: np.ndarray, level: float = LEVEL) -> dict[str, float | None]:
    mean = float(np.mean(values))
    if len(values) < 2:
        return {"mean": mean, "low": None, "high": None}
    half = t_margin(values, level)
    return {"mean": mean, "low": mean - half, "high": mean + half}


def _interval(measure: str, values: np.ndarray) -> dict[str, float | None]:
    found = t_interval(values)
    if not measure.startswith(RATES):
        return found
    return found | {end: min(1.0, max(0.0, at)) for end in ("low", "high") if (at := found[end]) is not None}


def estimates(runs: Mapping[str, Simulated]) -> list[dict[str, Any]]:
    return [
        {"algorithm": name, "measure": measure, "model": run.model.get(measure)} | _interval(measure, values)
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


def simulation_metrics(run: Simulated, partner: Simulated | None, level: float) -> dict[str, float | None]:
    """For a row of a study: each measure, and its difference from the partner's, with the interval's half width."""
    samples = {f"simulated_{measure}": values for measure, values in run.measures.items()}
    for measure in (measure for measure in run.measures if partner and measure in partner.measures):
        samples[f"paired_{measure}"] = run.measures[measure] - partner.measures[measure]  # type: ignore[union-attr]
    metrics: dict[str, Any] = {f"model_{measure}": value for measure, value in run.model.items()}
    for name, values in samples.items():
        mean, _, high = t_interval(values, level).values()
        metrics |= {name: mean, f"{name}_margin": None if high is None or mean is None else high - mean}
    return metrics
