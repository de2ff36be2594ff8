"""The simulated measures of a study's runs, against the model and against the partner."""

import numpy as np
import pandas as pd

RELATIVE = "cost"
"""The one measure whose differences are divided by the partner's value."""


def measures_of(runs: pd.DataFrame) -> list[str]:
    names = [name.removeprefix("simulated_") for name in runs if name.startswith("simulated_")]
    return [name for name in names if f"{name}_margin" in names]


def against_model(runs: pd.DataFrame) -> pd.DataFrame:
    """For each algorithm and measure: the two means, and how often a run's interval holds the model's value."""
    rows = []
    for label, own in runs.groupby("algorithm", sort=False):
        for measure in measures_of(runs):
            names = [f"model_{measure}", f"simulated_{measure}", f"simulated_{measure}_margin"]
            model, mean, margin = (own.reindex(columns=names)[name].astype(float) for name in names)
            # An interval of no width comes from an event too rare to be seen, and says nothing.
            judged = (margin > 1e-12 * mean.abs()) & model.notna()
            rows.append((label, measure, model.mean(), mean.mean(), ((model - mean).abs() <= margin)[judged].mean()))
    return pd.DataFrame(rows, columns=["algorithm", "measure", "model", "simulated", "covered"])


def paired_differences(runs: pd.DataFrame, measure: str) -> pd.DataFrame:
    """For each run that has a partner: the `difference`, and whether its interval lies `higher` or `lower` than 0."""
    names = [f"simulated_{measure}", f"paired_{measure}", f"paired_{measure}_margin"]
    own, difference, margin = (runs.reindex(columns=names)[name].astype(float) for name in names)
    size = (own - difference).abs().replace(0, np.nan) if measure == RELATIVE else 1.0
    relative = (difference / size).mask(difference == 0, 0.0)
    frame = runs[["algorithm"]].assign(difference=relative, higher=difference > margin, lower=difference < -margin)
    return frame[difference.notna()]
