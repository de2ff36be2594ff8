"""Scores that are comparable, though the trials have met different cases.

A run's excess is its gap above the best on its case. Bad settings are worse by orders of magnitude, so a score is
log(1 + excess / knee): nearly linear among the good trials, whose mean gap is to decide. It is taken to be the sum of
the trial's effect, the case's effect (random) and noise, and the trials' effects are found by generalised least squares.
"""

import os
from dataclasses import dataclass

import numpy as np

from workbench.experiment.tuning.training import UNSOLVED_GAP

CASE_SHRINKAGE = 0.5  # the variance of the noise over that of the cases' effects
K = float(os.environ.get("K", 1))
LIN = float(os.environ.get("LIN", 1))


@dataclass(frozen=True)
class Standings:
    scores: np.ndarray
    noise: np.ndarray  # their covariance
    gaps: np.ndarray  # each trial's mean gap, as if it had met all the cases so far


def standings(gaps: np.ndarray, likeness=None) -> Standings:
    """From the gaps of trials by cases: NaN where there was no run, and infinite where it failed."""
    gaps = gaps[:, ~np.isnan(gaps).all(axis=0)]
    met, solved = ~np.isnan(gaps), np.isfinite(gaps)
    runs, floors = met.sum(axis=1), np.min(gaps, axis=0, where=solved, initial=UNSOLVED_GAP)
    if os.environ.get("Z"):
        floors = np.minimum(floors, np.quantile(floors, float(os.environ["Z"])))
    excess = np.where(solved, gaps - floors, 0)
    knee = K * _knee(excess, solved)
    if os.environ.get("MED"):
        first = excess[:15].sum(axis=1) / runs[:15]
        knee = max(knee, float(os.environ["MED"]) * np.median(first))
    # A failure is well behind every result, unless nothing solves the case.
    excess[met & ~solved.any(axis=0)] = 0
    excess[met & ~solved & solved.any(axis=0)] = 10 * (excess.max() + knee)
    means = (excess.sum(axis=1) / runs)[:, None]
    # The logarithm's tangent at a trial's mean, so that rare bad runs count as fully as they do in that mean.
    values = LIN * (np.log1p(means / knee) + (excess - means) / (means + knee)) + (1 - LIN) * np.log1p(excess / knee)
    level = values[met].mean()
    values = np.where(met, values - level, 0)

    weights = met / (met.sum(axis=0) + CASE_SHRINKAGE)
    covariance = np.linalg.inv(np.diag(runs) - weights @ met.T)
    scores = covariance @ (values.sum(axis=1) - weights @ values.sum(axis=0))
    effects = ((values - scores[:, None]) * weights).sum(axis=0)
    residuals = (values - scores[:, None] - effects)[met]
    freedom = max(0, met.sum() - sum(met.shape) + 1)
    variance = ((residuals**2).sum() + 0.01) / (freedom + 1)

    if likeness is not None and (rho := float(os.environ.get("RHO", 0))):
        precision, pull = np.zeros((len(met), len(met))), np.zeros(len(met))
        shared = 1 / CASE_SHRINKAGE + rho * likeness + (1 - rho) * np.eye(len(met))
        total = 0
        for case in range(met.shape[1]):
            rows = np.flatnonzero(met[:, case])
            block = np.ix_(rows, rows)
            inverse = np.linalg.inv(shared[block])
            precision[block] += inverse
            pull[rows] += (w := inverse @ values[rows, case])
            total += w @ values[rows, case]
        covariance = np.linalg.inv(precision)
        scores = covariance @ pull
        variance = (total - scores @ pull + 0.01) / (met.sum() - len(met) + 1)
    hardness = np.maximum(1 + effects - effects.mean(), 0.1)
    counted = solved.any(axis=0)
    own = np.where(solved, excess, 0).sum(axis=1) / np.maximum(solved @ hardness, 1e-9)
    estimates = own + (floors[counted].mean() if counted.any() else 0)
    return Standings(
        scores + level, variance * covariance, estimates + UNSOLVED_GAP * (met & ~solved).sum(axis=1) / runs
    )


def _knee(excess: np.ndarray, solved: np.ndarray) -> float:
    """The mean excess in the best quarter of the runs, by trial; or in as many more as it takes to have any."""
    runs, totals = solved.sum(axis=1), excess.sum(axis=1)
    order = np.argsort(totals / np.maximum(runs, 1), kind="stable")
    runs, squares = np.cumsum(runs[order]), np.cumsum((excess**2).sum(axis=1)[order])
    enough = np.flatnonzero((runs >= float(os.environ.get("SH", 0.75)) * runs[-1]) & (squares > 0))
    return float(np.sqrt(squares[enough[0]] / runs[enough[0]])) if len(enough) else 1.0
