"""The whole analysis of a designed experiment."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from workbench.analysis.inference import ALPHA
from workbench.analysis.linear import factors as coding
from workbench.analysis.linear.checks import residual_checks, residuals, transformed
from workbench.analysis.linear.factors import Factor
from workbench.analysis.linear.fit import CURVATURE, Data, Fit
from workbench.analysis.linear.regression import Regression
from workbench.analysis.linear.table import anova_table, effects_table, source, sums_type, verdict_p, weakest_term
from workbench.analysis.linear.terms import Term, in_order, interactions, parse_terms
from workbench.core.display import notebook_html
from workbench.core.errors import InputError, unknown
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
    regression: Regression
    residuals: pd.DataFrame
    critical_t: float

    @property
    def coefficients(self) -> pd.DataFrame:
        return self.regression.coefficients()

    def predict(self, point: Mapping[str, Any]) -> dict[str, Any]:
        return self.regression.predict(point)

    def best_point(self, *, maximise: bool = False) -> dict[str, Any]:
        return self.regression.best_point(maximise)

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


def anova(
    table: pd.DataFrame,
    response: str,
    factors: Sequence[str],
    *,
    terms: str | None = None,
    block: str | None = None,
    transform: str | None = None,
    select: bool = False,
    log: Collection[str] = (),
    ordered: bool = True,
) -> Anova:
    """One observation per row. `log` names factors on a log scale; `ordered` says that rows are in run order."""
    rows, notes = _complete_rows(table, response, factors, block, log)
    found = [coding.factor_of(rows[name], name in log) for name in factors]
    varied = {factor.name: factor for factor in found if len(factor.levels) > 1}
    notes += [f"{name} has only one level, so it has no effect to estimate." for name in factors if name not in varied]
    if not varied:
        raise InputError("no factor has more than one level, so there is nothing to analyse")
    blocks = pd.factorize(rows[block])[0] if block else None
    values, name = transformed(rows[response], transform, blocks)
    data = Data(rows[list(varied)], values, blocks)
    wanted = [term for term in parse_terms(terms, factors) if set(term) <= varied.keys()] if terms else None
    fit = first = _model(data, varied, wanted)
    notes += _alias_notes(fit)
    if not set(fit.terms) - {CURVATURE}:
        raise InputError("no term can be estimated: the factors do not vary within any block")
    while select and (weakest := weakest_term(fit)):
        kept = [term for term in fit.terms if term not in (weakest, CURVATURE)]
        fit = Fit(data, fit.factors, kept, _centre(data, varied) if CURVATURE in fit.terms else None)
    if dropped := [source(term) for term in first.terms if term not in fit.terms]:
        notes.append(
            f"Backward selection at {ALPHA:.0%}, keeping hierarchy, dropped {', '.join(dropped)}. "
            "The p-values of the remaining terms are therefore somewhat too small."
        )
    effects, critical_t = effects_table(first)
    spread = residuals(fit, ordered)
    checks, sources = residual_checks(spread, fit.df), anova_table(fit)
    notes += [*_error_notes(fit, sources), *_check_notes(checks, rows[response], transform)]
    return Anova(name, sources, effects, checks, notes, fit, _regression(fit), spread, critical_t)


def _complete_rows(
    table: pd.DataFrame, response: str, factors: Sequence[str], block: str | None, log: Collection[str]
) -> tuple[pd.DataFrame, list[str]]:
    names = [response, *factors, *([block] if block else [])]
    for name in names:
        if name not in table:
            raise unknown("column", name, table.columns)
        if names.count(name) > 1:
            raise InputError(f"'{name}' is named twice among the response, the factors and the block")
    if stray := [name for name in log if name not in factors]:
        raise unknown("factor", stray[0], factors, "log")
    if not pd.api.types.is_numeric_dtype(table[response]):
        raise InputError(f"the response '{response}' must be numbers")
    rows = table[names].astype({response: float}).replace([np.inf, -np.inf], np.nan).dropna().reset_index(drop=True)
    if len(rows) < 2:
        raise InputError(f"only {len(rows)} row(s) have a finite {response} and all the factors; two are needed")
    lost = len(table) - len(rows)
    return rows, [f"{lost:,} of {len(table):,} observations have no finite value and are left out."] * bool(lost)


def _centre(data: Data, factors: Mapping[str, Factor]) -> np.ndarray | None:
    """With one numeric factor, a middle level is a level like any other."""
    several = sum(factor.numeric for factor in factors.values()) > 1
    return coding.centre_rows(data.frame, factors.values()) if several else None


def _model(data: Data, factors: dict[str, Factor], terms: list[Term] | None) -> Fit:
    """Without `terms`, the richest of the usual models that leaves a residual."""
    powers = [term for term in terms or [] if len(set(term)) < len(term)]
    if wrong := [name for term in powers for name in term if term.count(name) > 1 and not factors[name].numeric]:
        raise InputError(f"terms: {wrong[0]} is a category, so it has no square")
    if terms == []:
        raise InputError("terms: all of them hold a factor that has only one level")
    centre, names = None if powers else _centre(data, factors), list(factors)
    if not powers and centre is None and coding.is_crossed(data.frame, factors.values()):
        factors = {name: coding.with_level_effects(factor) for name, factor in factors.items()}
    if terms:
        return Fit(data, factors, terms, centre)
    squares = [(n, n) for n, f in factors.items() if centre is None and not f.by_level and len(f.levels) > 2]
    models = [interactions(names, 2) + squares, interactions(names, 1) + squares, interactions(names, 1)]
    if len(names) == 3 and not squares:
        models.insert(0, interactions(names, 3))
    for model in models:
        if (fit := Fit(data, factors, in_order(model), centre)).df:
            break
    return fit


def _regression(fit: Fit) -> Regression:
    """The same terms without curvature, which is no function of the factors; a number's levels become a parabola."""
    terms = [term for term in fit.terms if term != CURVATURE]
    squares = [term * 2 for term in terms if len(term) == 1 and (f := fit.factors[term[0]]).numeric and f.by_level]
    factors = {name: coding.as_polynomial(factor) for name, factor in fit.factors.items()}
    return Regression(Fit(fit.data, factors, in_order(terms + squares)))


def _alias_notes(fit: Fit) -> Iterator[str]:
    for term, causes in fit.aliases.items():
        if term in fit.terms:
            yield f"A missing cell leaves {source(term)} only partly estimable, so sums of squares are of type II."
        elif not causes:
            yield f"{source(term)} is aliased with the {'blocks' if fit.data.is_blocked else 'mean'} and is left out."
        elif len(causes) == 1:
            yield f"{source(term)} is aliased with {source(causes[0])}, whose row therefore stands for both."
        else:
            yield f"{source(term)} is aliased with {', '.join(map(source, causes))} together and is left out."


def _error_notes(fit: Fit, table: pd.DataFrame) -> Iterator[str]:
    p_values = dict(zip(table["source"], verdict_p(table), strict=True))
    if not fit.data.total:
        yield f"The response is constant{' within each block' * fit.data.is_blocked}, so no factor has an effect."
    elif not fit.df:
        yield "There are no replicates and the terms use all the data, so there is no error to test them against."
    elif not fit.residual:
        yield "The model fits exactly, so there is no error to test against."
    elif "pure error" not in p_values:
        yield "There are no replicates, so there is no pure error: the residual consists of the terms left out."
    elif "lack of fit" in p_values and np.isnan(p_values["lack of fit"]):
        yield "Replicates agree exactly, so lack of fit cannot be tested."
    if p_values.get("curvature", 1) < ALPHA:
        yield "Curvature is significant: the regression, which has no squares, is wrong between the corners."
    if p_values.get("lack of fit", 1) < ALPHA:
        yield "Lack of fit is significant: the model misses something, so trust its predictions less."


def _check_notes(checks: pd.DataFrame, response: pd.Series, transform: str | None) -> Iterator[str]:
    failed = checks.loc[checks["p"] < ALPHA, "check"].tolist()
    if shape := [check for check in failed if check != "no drift"]:
        # Over a narrow range a logarithm is nearly linear, and changes nothing.
        remedy = "log" if transform is None and 0 < 2 * response.min() < response.max() else "rank"
        advice = "" if transform == "rank" else f" Try the transform '{remedy}'."
        yield f"The residuals fail the check of {' and of '.join(shape)}.{advice}"
    if "no drift" in failed:
        yield "The residuals drift with the run order."
