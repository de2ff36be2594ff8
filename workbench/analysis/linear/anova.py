"""The whole analysis of a designed experiment."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from workbench.analysis.inference import ALPHA
from workbench.analysis.intervals import NO_LIMITS
from workbench.analysis.linear.aliases import array_aliases
from workbench.analysis.linear.checks import residual_checks, residuals, transformed
from workbench.analysis.linear.data import Data
from workbench.analysis.linear.fit import CURVATURE, Fit
from workbench.analysis.linear.means import point_means
from workbench.analysis.linear.models import choose_factors, choose_model, regression_model
from workbench.analysis.linear.notes import alias_notes, array_notes, check_notes, error_notes, pooling_notes
from workbench.analysis.linear.regression import Regression
from workbench.analysis.linear.table import (
    anova_table,
    effects_table,
    fails,
    lack_of_fit,
    source,
    sums_type,
    verdict_p,
    weakest_term,
)
from workbench.analysis.linear.terms import parse_terms
from workbench.core.display import notebook_html
from workbench.core.errors import InputError, unknown, warn
from workbench.core.model.result import plain


@dataclass(frozen=True)
class Anova:
    """Public: `table`, `effects`, `checks`, `notes`, `coefficients`, `predict`, `best_point` and `to_dict`."""

    response: str  # with its transform
    table: pd.DataFrame
    effects: pd.DataFrame
    checks: pd.DataFrame
    notes: list[str]
    fit: Fit
    plain_fit: Fit  # the same model of the response as it was given; `fit` itself without a transform
    regression: Regression
    residuals: pd.DataFrame
    critical_t: float  # NaN unless all effects share it

    @property
    def coefficients(self) -> pd.DataFrame:
        return self.regression.coefficients()

    def predict(self, point: Mapping[str, Any]) -> dict[str, Any]:
        return self.regression.predict(point)

    @cached_property
    def misfits(self) -> list[str]:
        """Which of curvature and lack of fit the table shows."""
        curved = (verdict_p(self.table)[self.table["source"] == "curvature"] < ALPHA).any()
        return ["curvature"] * bool(curved) + ["lack of fit"] * fails(lack_of_fit(self.fit))

    @cached_property
    def regression_fits(self) -> bool:
        """It can fail where the table's model does not, having a parabola in place of a number's levels."""
        return not (self.misfits or fails(lack_of_fit(self.regression.fit)))

    def best_point(self, *, maximise: bool = False) -> dict[str, Any]:
        """The regression's; or, if that fails its test of lack of fit, the point run that has the best mean."""
        if not self.regression_fits:
            warn("the regression fails its test of lack of fit, so this is the best of the points run, by their means")
        return self.best(maximise)["point"]

    def best(self, maximise: bool) -> dict[str, Any]:
        """The best point as a prediction, with its `basis`."""
        if self.regression_fits:
            return self.predict(self.regression.best_point(maximise)) | {"basis": "regression"}
        point = self.ranking(list(self.fit.factors), maximise).index[0]
        mean = point_means(self.fit, list(self.fit.factors))[point]
        ends = dict.fromkeys(("mean_low", "mean_high", "new_low", "new_high"), math.nan)
        levels = plain(dict(zip(self.fit.factors, point, strict=True)))
        return {"point": levels, "mean": float(mean), **ends, "inside": True, "basis": "observed"}

    def ranking(self, names: Sequence[str], maximise: bool) -> pd.Series:
        """The mean of the untransformed response for each combination of these factors, best first."""
        return point_means(self.plain_fit, names).sort_values(ascending=not maximise, kind="stable")

    def _repr_html_(self) -> str:
        tables = {f"Analysis of variance of {self.response}": self.table, "Effects": self.effects}
        return notebook_html(tables, self.notes)

    def to_dict(self) -> dict[str, Any]:
        return plain(
            {
                "anova": self.table.to_dict("records"),
                "response": self.response,
                "observations": len(self.fit.data.frame),
                "sum_of_squares_type": sums_type(self.fit),
                "effects": self.effects.to_dict("records"),
                "regression": {"coefficients": self.coefficients.to_dict("records"), **self.regression.quality()},
                "checks": self.checks.to_dict("records"),
                "notes": self.notes,
            }
        )


def analyse(
    table: pd.DataFrame,
    response: str,
    factors: Sequence[str],
    *,
    terms: str | None = None,
    block: str | None = None,
    transform: str | None = None,
    select: bool = False,
    log: Collection[str] = (),
    categorical: Collection[str] = (),
    numeric: Collection[str] = (),
    ordered: bool = True,
    averaged: bool = False,
    limits: tuple[float, float] = NO_LIMITS,
) -> Anova:
    """`averaged` says that blocks are instances and rows are means of runs; `limits` are those of the response."""
    rows, notes = _complete_rows(table, response, factors, block)
    named = parse_terms(terms, factors) if terms else []
    found, coded = choose_factors(rows[list(factors)], named, log, categorical, numeric)
    if coded:
        notes.append(
            f"Taken as categories, since the levels count up in steps of one: {', '.join(coded)}. "
            f"For quantities, give --numeric {','.join(coded)} (in Python, numeric=)."
        )
    varied = {factor.name: factor for factor in found if len(factor.levels) > 1}
    notes += [f"{name} has only one level, so it has no effect to estimate." for name in factors if name not in varied]
    if not varied:
        raise InputError("no factor has more than one level, so there is nothing to analyse")
    blocks = rows[block] if block else None
    values, name = transformed(rows[response], transform, blocks)
    data = Data(rows[list(varied)], values, blocks, averaged=averaged)
    aliases, named = array_aliases(data.frame, varied), [term for term in named if set(term) <= varied.keys()]
    fit = first = choose_model(data, varied, named if terms else None, is_array=bool(aliases))
    notes += [*array_notes(fit, aliases), *alias_notes(fit)]
    if not set(fit.terms) - {CURVATURE}:
        raise InputError("no term can be estimated: the factors do not vary within any block")
    while select and (weakest := weakest_term(fit)):
        fit = fit.with_terms(term for term in fit.terms if term != weakest)
    if dropped := [source(term) for term in first.terms if term not in fit.terms]:
        notes.append(
            f"Backward selection at {ALPHA:.0%}, keeping hierarchy, dropped {', '.join(dropped)}. "
            "The p-values of the remaining terms are therefore somewhat too small."
        )
    plain_fit = fit
    if transform:
        given = Data(data.frame, rows[response].to_numpy(), blocks, averaged=averaged)
        plain_fit = Fit(given, fit.factors, [term for term in fit.terms if term != CURVATURE], fit.centre)
    spread = residuals(fit, ordered)
    checks, sources = residual_checks(spread, fit.df), anova_table(fit)
    notes += [*error_notes(fit, sources), *pooling_notes(fit, sources)]
    notes += check_notes(fit, checks, rows[response], transform)
    effects, critical = _effects(first, fit)
    regression = Regression(regression_model(fit), NO_LIMITS if transform else limits)
    return Anova(name, sources, effects, checks, notes, fit, plain_fit, regression, spread, critical)


def _effects(first: Fit, chosen: Fit) -> tuple[pd.DataFrame, float]:
    """Terms that selection kept have the figures of the chosen model, as in its table."""
    effects = effects_table(first).set_index("term")
    if chosen is not first:
        kept = effects_table(chosen).set_index("term")
        effects = pd.concat([kept, effects.drop(index=kept.index, errors="ignore")]).reindex(effects.index)
    critical = effects.pop("critical")
    # One line can part the significant from the rest only if it does so for each of them.
    shared = ((effects["t"].abs() > critical) == (effects["t"].abs() > critical.min())).all()
    return effects.reset_index(), float(critical.min()) if shared else math.nan


def _complete_rows(
    table: pd.DataFrame, response: str, factors: Sequence[str], block: str | None
) -> tuple[pd.DataFrame, list[str]]:
    names = [response, *factors, *([block] if block else [])]
    for name in names:
        if name not in table:
            raise unknown("column", name, table.columns)
        if names.count(name) > 1:
            raise InputError(f"'{name}' is named twice among the response, the factors and the block")
    if not pd.api.types.is_numeric_dtype(table[response]):
        raise InputError(f"the response '{response}' must be numbers")
    rows = table[names].astype({response: float}).replace([np.inf, -np.inf], np.nan).dropna().reset_index(drop=True)
    if len(rows) < 2:
        raise InputError(f"only {len(rows)} row(s) have a finite {response} and all the factors; two are needed")
    lost = len(table) - len(rows)
    return rows, [f"{lost:,} of {len(table):,} observations have no finite value and are left out."] * bool(lost)
