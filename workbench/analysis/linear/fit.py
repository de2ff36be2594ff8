"""Least squares in coded units. Blocks are absorbed, so they cost no columns."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse, stats
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.sandwich_covariance import cov_cluster

from workbench.analysis.linear.factors import Factor
from workbench.analysis.linear.terms import Term
from workbench.core.errors import InputError

CURVATURE: Term = ("curvature", "")  # no factor has an empty name
MOST_COLUMNS = 2000
_NEGLIGIBLE = 1e-9

Parts = tuple[tuple[str, int], ...]  # a column: for each factor, its key


class Data:
    """The observations. Without a block, all are in one."""

    def __init__(self, frame: pd.DataFrame, response: np.ndarray, blocks: np.ndarray | None) -> None:
        self.frame, self.response, self.is_blocked = frame, response, blocks is not None
        self.blocks = np.zeros(len(frame), dtype=int) if blocks is None else blocks
        self.sizes = np.bincount(self.blocks)
        self.within = self.absorb(response)
        noise = 1e-14 * float(np.abs(response).max())
        self.total = float(self.within @ self.within) if np.abs(self.within).max() > 8 * noise else 0.0

    def absorb(self, values: np.ndarray) -> np.ndarray:
        return values - (np.bincount(self.blocks, values) / self.sizes)[self.blocks]

    @cached_property
    def points(self) -> np.ndarray:
        """For each row, the number of its combination of levels."""
        return self.frame.groupby(list(self.frame.columns), sort=False).ngroup().to_numpy()

    def pure_error(self) -> tuple[float, int]:
        """The sum of squares and degrees of freedom left by a mean for each point and for each block."""
        many, few = sorted((self.blocks, self.points), key=lambda groups: -groups.max())
        sizes = np.bincount(many)
        within = self.response - (np.bincount(many, self.response) / sizes)[many]
        incidence = sparse.csr_array((np.ones(len(many)), (many, few)))
        information = np.diag(np.bincount(few)) - (incidence.T @ sparse.diags_array(1 / sizes) @ incidence).toarray()
        explained, rank = projection(information, np.bincount(few, within))
        return max(0.0, float(within @ within) - explained), len(many) - len(sizes) - rank


def projection(gram: np.ndarray, moments: np.ndarray) -> tuple[float, int]:
    """The sum of squares that some columns explain, and their rank."""
    values, vectors = np.linalg.eigh(gram)
    real = values > _NEGLIGIBLE * max(1.0, values.max(initial=0))
    return float(((moments @ vectors[:, real]) ** 2 / values[real]).sum()), int(real.sum())


class Fit:
    """A column that earlier ones already span is left out, and `aliases` says by which terms."""

    def __init__(
        self, data: Data, factors: Mapping[str, Factor], terms: Iterable[Term], centre: np.ndarray | None = None
    ) -> None:
        self.data, self.factors = data, factors
        self.columns = [(term, parts) for term in terms for parts in self._parts(term)]
        if len(self.columns) > MOST_COLUMNS:
            raise InputError(f"the model has {len(self.columns):,} columns, over {MOST_COLUMNS:,}; name fewer terms")
        raw = [self._values(data.frame, parts) for _, parts in self.columns]
        if centre is not None:
            self.columns.append((CURVATURE, ()))
            raw.append(centre.astype(float))
        self._means = np.array([column.mean() for column in raw])
        self._within = np.column_stack([data.absorb(column) for column in raw])
        self._gram, self._moments = self._within.T @ self._within, self._within.T @ data.within
        self.kept, self.aliases = self._independent_columns()
        self.terms = list(dict.fromkeys(self.columns[at][0] for at in self.kept))
        self.df = len(data.frame) - len(data.sizes) - len(self.kept)

    def _parts(self, term: Term) -> list[Parts]:
        keys = [[(name, key) for key in self.factors[name].keys(power)] for name, power in Counter(term).items()]
        return list(itertools.product(*keys))

    def _values(self, frame: pd.DataFrame, parts: Parts) -> np.ndarray:
        return np.prod([self.factors[name].column(frame[name], key) for name, key in parts], axis=0)

    def _independent_columns(self) -> tuple[list[int], dict[Term, list[Term]]]:
        kept: list[int] = []
        aliases: dict[Term, list[Term]] = {}
        for at, (term, _) in enumerate(self.columns):
            weights = np.linalg.solve(self._gram[np.ix_(kept, kept)], self._gram[kept, at])
            if self._gram[at, at] - weights @ self._gram[kept, at] > _NEGLIGIBLE * max(1.0, self._gram[at, at]):
                kept.append(at)
            else:
                causes = [self.columns[k][0] for k, weight in zip(kept, weights, strict=True) if abs(weight) > 1e-6]
                aliases[term] = list(dict.fromkeys(aliases.get(term, []) + causes))
        return kept, aliases

    def explained(self, terms: Iterable[Term]) -> tuple[float, int]:
        wanted = set(terms)
        chosen = [at for at, (term, _) in enumerate(self.columns) if term in wanted]
        return projection(self._gram[np.ix_(chosen, chosen)], self._moments[chosen])

    @cached_property
    def ols(self) -> Any:
        """With the grand means put back, so that the intercept is that of the average block."""
        matrix = np.column_stack([np.ones(len(self._within)), self._within[:, self.kept] + self._means[self.kept]])
        return OLS(self.data.within + self.data.response.mean(), matrix).fit()

    @property
    def residual(self) -> float:
        return float(self.ols.ssr) if self.ols.ssr > 1e-20 * self.data.total > 0 else 0.0

    @property
    def variance(self) -> float:
        """NaN if the data give no measure of error."""
        return self.residual / self.df if self.df and self.residual else math.nan

    @property
    def covariance(self) -> np.ndarray:
        return self.variance * self.ols.normalized_cov_params

    @property
    def critical_t(self) -> float:
        return float(stats.t.ppf(0.975, self.df)) if self.df else math.nan

    @cached_property
    def leverage(self) -> np.ndarray:
        own = np.einsum("ij,ji->i", self.ols.model.exog, self.ols.model.pinv_wexog)
        return own - 1 / len(own) + 1 / self.data.sizes[self.data.blocks]

    def positions(self, term: Term) -> list[int]:
        """Of a term's coefficients."""
        return [place for place, at in enumerate(self.kept, start=1) if self.columns[at][0] == term]

    def robust_p(self, term: Term) -> float:
        """A Wald test on how the effect varies from block to block, which assumes no common variance."""
        at, blocks = self.positions(term), len(self.data.sizes)
        if blocks <= len(at) or math.isnan(self.variance):
            return math.nan
        covariance, effect = self.robust_covariance[np.ix_(at, at)], self.ols.params[at]
        hotelling = effect @ np.linalg.solve(covariance, effect)
        return float(stats.f.sf(hotelling * (blocks - len(at)) / (len(at) * (blocks - 1)), len(at), blocks - len(at)))

    @cached_property
    def robust_covariance(self) -> np.ndarray:
        """With a floor, for an effect that is the same in every block."""
        blocks, clustered = len(self.data.sizes), cov_cluster(self.ols, self.data.blocks, use_correction=False)
        return clustered * blocks / (blocks - 1) + 1e-12 * self.covariance

    def matrix(self, points: pd.DataFrame) -> np.ndarray:
        return np.column_stack([np.ones(len(points)), *(self._values(points, self.columns[at][1]) for at in self.kept)])
