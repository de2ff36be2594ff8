"""Least squares in coded units. Blocks are absorbed, so they cost no columns."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import linalg, stats

from workbench.analysis.inference import ALPHA
from workbench.analysis.linear.data import NEGLIGIBLE, Data, projection
from workbench.analysis.linear.factors import Factor
from workbench.analysis.linear.jackknife import Jackknife
from workbench.analysis.linear.terms import Term
from workbench.core.errors import InputError

CURVATURE: Term = ("curvature", "")  # no factor has an empty name
MOST_COLUMNS = 2000
FEWEST_BLOCKS = 10
"""From which, even without replication, verdicts let each effect vary between blocks."""

Parts = tuple[tuple[str, int], ...]  # a column: for each factor, its key


class Fit:
    """A column that earlier ones already span is left out, and `aliases` says by which terms."""

    def __init__(
        self, data: Data, factors: Mapping[str, Factor], terms: Iterable[Term], centre: np.ndarray | None = None
    ) -> None:
        self.data, self.factors, self.centre = data, factors, centre
        self.columns = [(term, parts) for term in terms for parts in self._parts(term)]
        if len(self.columns) > MOST_COLUMNS:
            raise InputError(f"the model has {len(self.columns):,} columns, over {MOST_COLUMNS:,}; name fewer terms")
        raw = [self._values(data.frame, parts) for _, parts in self.columns]
        if centre is not None:
            self.columns.append((CURVATURE, ()))
            raw.append(centre.astype(float))
        self._at_points = np.column_stack([column[data.first_rows] for column in raw])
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
            if self._gram[at, at] - weights @ self._gram[kept, at] > NEGLIGIBLE * max(1.0, self._gram[at, at]):
                kept.append(at)
            else:
                causes = [self.columns[k][0] for k, weight in zip(kept, weights, strict=True) if abs(weight) > 1e-6]
                aliases[term] = list(dict.fromkeys(aliases.get(term, []) + causes))
        return kept, aliases

    def explained(self, terms: Iterable[Term]) -> tuple[float, int]:
        wanted = set(terms)
        chosen = [at for at, (term, _) in enumerate(self.columns) if term in wanted]
        return projection(self._gram[np.ix_(chosen, chosen)], self._moments[chosen])

    @property
    def at_points(self) -> np.ndarray:
        """Points by coefficients, without the intercept."""
        return self._at_points[:, self.kept]

    @cached_property
    def _means(self) -> np.ndarray:
        return np.bincount(self.data.points) @ self.at_points / len(self.data.points)

    @cached_property
    def _decomposition(self) -> tuple[np.ndarray, np.ndarray]:
        """Q and the inverse of R."""
        q, r = np.linalg.qr(self._within[:, self.kept])
        return q, linalg.solve_triangular(r, np.eye(len(r)))

    @cached_property
    def slopes(self) -> np.ndarray:
        q, inverse = self._decomposition
        return inverse @ (q.T @ self.data.within)

    @cached_property
    def parameters(self) -> np.ndarray:
        """The intercept, which is that of the average block, and then the slopes."""
        return np.append(self.data.response.mean() - self._means @ self.slopes, self.slopes)

    @cached_property
    def residuals(self) -> np.ndarray:
        return self.data.within - self._within[:, self.kept] @ self.slopes

    @property
    def levelled(self) -> np.ndarray:
        """The response as it would be in the average block."""
        return self.parameters[0] + (self.at_points @ self.slopes)[self.data.points] + self.residuals

    @cached_property
    def residual(self) -> float:
        squares = float(self.residuals @ self.residuals)
        return squares if squares > 1e-20 * self.data.total else 0.0

    @property
    def variance(self) -> float:
        """NaN if the data give no measure of error."""
        return self.residual / self.df if self.df and self.residual else math.nan

    @cached_property
    def leverage(self) -> np.ndarray:
        return (self._decomposition[0] ** 2).sum(axis=1) + 1 / self.data.sizes[self.data.blocks]

    @cached_property
    def jackknife(self) -> Jackknife | None:
        """If verdicts and intervals rest on how effects vary between blocks, and not on the residual."""
        if math.isnan(self.variance) or not (self.data.by_instance or len(self.data.sizes) >= FEWEST_BLOCKS):
            return None
        found = Jackknife(self.data, self.at_points)
        return found if self.data.by_instance or not len(found.lost) else None

    def margin(self, contrast: np.ndarray) -> tuple[float, float]:
        """The standard error of a weighted sum of the parameters, and its degrees of freedom."""
        if self.jackknife and not contrast[0]:
            return self.jackknife.margin(contrast[1:])
        spread = (contrast[1:] - contrast[0] * self._means) @ self._decomposition[1]
        return math.sqrt(self.variance * (spread @ spread + contrast[0] ** 2 / len(self.data.points))), self.df

    def block_values(self, row: np.ndarray) -> np.ndarray:
        """What each block says that the response is at a point: the jackknife's pseudo-values of a prediction."""
        data, found = self.data, self.jackknife or Jackknife(self.data, self.at_points)
        if np.abs(found.lost @ (row[1:] - self._means)).max(initial=0) > 1e-9:
            return np.full(found.count, np.nan)
        others = len(data.points) - data.sizes
        response = np.bincount(data.blocks, data.response - data.response.mean()) / others
        columns = (data.counts @ self.at_points - np.outer(data.sizes, self._means)) / others[:, None]
        falls = response + found.shifts @ (row[1:] - self._means) - (columns * (self.slopes - found.shifts)).sum(axis=1)
        return row @ self.parameters + (found.count - 1) * (falls - falls.mean())

    def positions(self, term: Term) -> list[int]:
        """Of a term's slopes."""
        return [place for place, at in enumerate(self.kept) if self.columns[at][0] == term]

    def with_terms(self, terms: Iterable[Term]) -> "Fit":
        terms = list(terms)
        centre = self.centre if CURVATURE in terms else None
        return Fit(self.data, self.factors, [term for term in terms if term != CURVATURE], centre)

    def matrix(self, points: pd.DataFrame) -> np.ndarray:
        return np.column_stack([np.ones(len(points)), *(self._values(points, self.columns[at][1]) for at in self.kept)])


def critical_t(df: float) -> float:
    return float(stats.t.ppf(1 - ALPHA / 2, df)) if df > 0 else math.nan
