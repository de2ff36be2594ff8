"""The fitted equation in natural units, its predictions, and its best point."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, stats

from workbench.analysis.linear.fit import Fit, Parts
from workbench.core.errors import InputError, unknown, warn

_STARTS = 256


class Regression:
    """The region is the range of each factor, no further from the centre than the furthest run."""

    def __init__(self, fit: Fit) -> None:
        self.fit = fit
        self.numeric = [factor for factor in fit.factors.values() if factor.numeric]
        self.used = [name for name in fit.factors if any(name in term for term in fit.terms)]

    def coefficients(self) -> pd.DataFrame:
        """Each coded column, multiplied out. A category's coefficient is its level's distance from the mean."""
        fit = self.fit
        weights: dict[Parts, np.ndarray] = defaultdict(lambda: np.zeros(len(fit.kept) + 1))
        for place, parts in enumerate([(), *(fit.columns[at][1] for at in fit.kept)]):
            for choice in itertools.product(*(self._expanded(name, key) for name, key in parts)):
                natural = tuple(part for part, _ in choice if part is not None)
                weights[natural][place] += math.prod(weight for _, weight in choice)
        matrix = np.array(list(weights.values()))
        values, errors = matrix @ fit.ols.params, np.sqrt(np.einsum("ij,jk,ik->i", matrix, fit.covariance, matrix))
        half = fit.critical_t * errors
        names = [":".join(self._name(*part) for part in parts) or "intercept" for parts in weights]
        return pd.DataFrame(
            {"term": names, "coefficient": values, "coefficient_low": values - half, "coefficient_high": values + half}
        )

    def _expanded(self, name: str, key: int) -> Iterator[tuple[tuple[str, int] | None, float]]:
        factor = self.fit.factors[name]
        if factor.by_level:
            yield from (((name, 0), -1.0), ((name, key), 1.0))
            return
        centre, half = factor.scale
        for power in range(key + 1):
            if weight := math.comb(key, power) * (-centre) ** (key - power) / half**key:
                yield (name, power) if power else None, weight

    def _name(self, name: str, key: int) -> str:
        factor = self.fit.factors[name]
        return f"{name}[{factor.levels[key]}]" if factor.by_level else factor.symbol + f"^{key}" * (key > 1)

    def quality(self) -> dict[str, float]:
        """With blocks, these are shares of the variation within blocks."""
        fit, total = self.fit, self.fit.data.total or math.nan
        room = 1 - fit.leverage
        press = float(((fit.ols.resid / room) ** 2).sum()) if room.min() > 1e-9 else math.nan
        adjusted = 1 - fit.residual / total * (fit.df + len(fit.kept)) / fit.df if fit.df else math.nan
        return {
            "r_squared": 1 - fit.residual / total,
            "adjusted_r_squared": adjusted,
            "predicted_r_squared": 1 - press / total,
        }

    def values(self, points: pd.DataFrame) -> np.ndarray:
        return self.fit.matrix(points) @ self.fit.ols.params

    def predict(self, point: Mapping[str, Any], observations: int = 1) -> dict[str, Any]:
        """The mean with its interval, and the interval in which the mean of new observations should fall."""
        self._check(point)
        row = self.fit.matrix(pd.DataFrame([point]))[0]
        mean, variance = float(row @ self.fit.ols.params), float(row @ self.fit.covariance @ row)
        mean = mean if abs(mean) > 1e-12 * np.abs(self.fit.data.response).max() else 0.0  # rounding
        half, wide = (self.fit.critical_t * math.sqrt(variance + v) for v in (0, self.fit.variance / observations))
        coded = np.array([float(factor.coded(point[factor.name])) for factor in self.numeric if factor.name in point])
        inside = bool(np.abs(coded).max(initial=0) <= 1 + 1e-6 and coded @ coded <= self._reach * (1 + 1e-2))
        if not inside:
            warn(f"{dict(point)} lies outside the region that was run; the prediction there is not to be trusted")
        bounds = {"mean_low": mean - half, "mean_high": mean + half, "new_low": mean - wide, "new_high": mean + wide}
        return {"point": dict(point), "mean": mean, **bounds, "inside": inside}

    def _check(self, point: Mapping[str, Any]) -> None:
        for name, value in point.items():
            if (factor := self.fit.factors.get(name)) is None:
                raise unknown("factor", name, self.fit.factors, "predict")
            if not factor.numeric and value not in factor.levels:
                raise unknown(f"level of {name}", value, factor.levels, "predict")
            number = isinstance(value, int | float) and math.isfinite(value) and (value > 0 or not factor.log)
            if factor.numeric and not number:
                raise InputError(f"predict: {name} must be a number{' above zero' * factor.log}, not {value!r}")
        if missing := [name for name in self.used if name not in point]:
            raise InputError(f"predict: give a value for {', '.join(missing)}")

    @cached_property
    def _reach(self) -> float:
        """The greatest squared distance of a run from the centre."""
        return float(np.max(sum(factor.coded(self.fit.data.frame[factor.name]) ** 2 for factor in self.numeric)))

    def best_point(self, maximise: bool) -> dict[str, Any]:
        """Over the factors in the model. Among categories, only combinations that were run count."""
        free = [factor for factor in self.numeric if factor.name in self.used]
        named = [name for name in self.used if not self.fit.factors[name].numeric]
        combinations = self.fit.data.frame[named].drop_duplicates().to_dict("records") if named else [{}]

        def points(coded: np.ndarray, levels: dict[str, Any]) -> pd.DataFrame:
            columns = {factor.name: factor.natural(column) for factor, column in zip(free, coded.T, strict=True)}
            return pd.DataFrame(columns | levels, index=range(len(coded)))

        def cost(coded: np.ndarray, levels: dict[str, Any]) -> np.ndarray:
            spread = math.sqrt(self.fit.data.total / len(self.fit.data.frame)) or 1.0
            return (self.values(points(coded, levels)) - self.fit.ols.params[0]) / (-spread if maximise else spread)

        candidates = [(self._least(lambda x, at=levels: cost(x, at), len(free)), levels) for levels in combinations]
        coded, levels = min(candidates, key=lambda candidate: cost(*candidate)[0])
        best = points(coded, levels).to_dict("records")[0]
        return {name: float(f"{best[name]:.6g}") if name not in levels else best[name] for name in self.used}

    def _least(self, cost: Any, size: int) -> np.ndarray:
        if not size:
            return np.zeros((1, 0))
        # Stretched, so that many starts lie on faces and corners, where a linear model has its best.
        starts = np.clip(4 * stats.qmc.Sobol(size, scramble=False).random(_STARTS) - 2, -1, 1)
        starts *= np.minimum(1, np.sqrt(self._reach / np.maximum((starts**2).sum(axis=1), 1e-12)))[:, None]
        start = starts[cost(starts).argmin()]
        inside = {"type": "ineq", "fun": lambda x: self._reach - x @ x}
        found = optimize.minimize(
            lambda x: cost(x[None])[0], start, method="SLSQP", bounds=[(-1, 1)] * size, constraints=inside, tol=1e-12
        )
        return (found.x if found.success else start).round(6)[None]
