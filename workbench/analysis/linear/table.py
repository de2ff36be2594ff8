"""The ANOVA table, the effects, and the selection of terms."""

import math

import numpy as np
import pandas as pd
from scipy import stats

from workbench.analysis.inference import ALPHA
from workbench.analysis.linear.fit import CURVATURE, Fit
from workbench.analysis.linear.terms import Term, contains, term_name

ERRORS = ("residual", "lack of fit", "pure error")
FEWEST_BLOCKS = 10
"""For the test that lets each effect vary between blocks."""


def source(term: Term) -> str:
    return "curvature" if term == CURVATURE else term_name(term)


def sums_type(fit: Fit) -> str:
    """Type III has no meaning where a missing cell leaves a term only partly estimable."""
    return "II" if fit.aliases.keys() & set(fit.terms) else "III"


def is_robust(fit: Fit) -> bool:
    """Whether verdicts and the intervals of effects let each effect vary between blocks."""
    return len(fit.data.sizes) >= FEWEST_BLOCKS and sums_type(fit) == "III"


def term_test(fit: Fit, term: Term) -> dict[str, float]:
    others = [t for t in fit.terms if t != term and not (sums_type(fit) == "II" and contains(t, term))]
    (with_it, rank), (without, lower_rank) = fit.explained([*others, term]), fit.explained(others)
    sum_sq = with_it - without if with_it - without > 1e-13 * fit.data.total > 0 else 0.0
    row = _row(sum_sq, rank - lower_rank, fit.variance, fit.df)
    row["partial_eta_sq"] = sum_sq / (sum_sq + fit.residual) if not math.isnan(row["F"]) else math.nan
    if is_robust(fit):
        row["p_robust"] = fit.robust_p(term)
    return row


def _row(sum_sq: float, df: int, error: float = math.nan, error_df: int = 0) -> dict[str, float]:
    mean_sq = sum_sq / df if df else math.nan
    ratio = mean_sq / error if error > 0 else math.nan
    return {"sum_sq": sum_sq, "df": df, "mean_sq": mean_sq, "F": ratio, "p": float(stats.f.sf(ratio, df, error_df))}


def anova_table(fit: Fit) -> pd.DataFrame:
    data = fit.data
    rows = [{"source": source(term), **term_test(fit, term)} for term in fit.terms]
    if data.is_blocked:
        between = float(((data.response - data.within - data.response.mean()) ** 2).sum())
        rows.insert(0, {"source": "block", **_row(between, len(data.sizes) - 1)})
    rows.append({"source": "residual", **_row(fit.residual, fit.df)})
    pure, pure_df = data.pure_error()
    pure = min(pure, fit.residual) if pure > 1e-13 * data.total else 0.0
    if 0 < pure_df < fit.df:
        rows.append({"source": "lack of fit", **_row(fit.residual - pure, fit.df - pure_df, pure / pure_df, pure_df)})
    if pure_df:
        rows.append({"source": "pure error", **_row(pure, pure_df)})
    return pd.DataFrame(rows)


def effects_table(fit: Fit) -> tuple[pd.DataFrame, float]:
    """For each term with one column: the change from −1 to +1, with its interval and t. Also the critical t.

    With no residual, the standard error is Lenth's (1989), taken from the smaller effects.
    """
    single = {
        t: at[0] for t in fit.terms if t != CURVATURE and len(at := fit.positions(t)) == 1 and t not in fit.aliases
    }
    at, spans = list(single.values()), np.array([2 if len(set(term)) == len(term) else 1 for term in single])
    effects, errors, critical = (
        spans * fit.ols.params[at],
        spans * np.sqrt(fit.covariance.diagonal()[at]),
        fit.critical_t,
    )
    if is_robust(fit) and not math.isnan(fit.variance):
        errors = spans * np.sqrt(fit.robust_covariance.diagonal()[at])
        critical = float(stats.t.ppf(0.975, len(fit.data.sizes) - 1))
    effects = effects if fit.data.total else np.zeros(len(at))
    if not fit.df and len(at) >= 7 and (sizes := np.abs(effects))[sizes > 1e-12 * sizes.max()].size > len(at) / 2:
        errors = np.full(len(at), 1.5 * np.median(sizes[sizes < 3.75 * np.median(sizes)]))
        critical = float(stats.t.ppf(0.975, len(at) / 3))
    errors = np.where(errors > 0, errors, np.nan)
    columns = {"effect": effects, "effect_low": effects - critical * errors, "effect_high": effects + critical * errors}
    return pd.DataFrame({"term": [source(term) for term in single], **columns, "t": effects / errors}), critical


def weakest_term(fit: Fit) -> Term | None:
    """The least significant term that no other contains, if it is not significant and not the last."""
    terms = [term for term in fit.terms if term != CURVATURE]
    tests = {term: term_test(fit, term) for term in terms if not any(contains(other, term) for other in terms)}
    p_values = {term: test.get("p_robust", test["p"]) for term, test in tests.items()}
    weak = [term for term, p in p_values.items() if p >= ALPHA]
    return max(weak, key=p_values.__getitem__) if weak and len(terms) > 1 else None


def verdict_p(table: pd.DataFrame) -> pd.Series:
    """The p by which a source is called significant: the robust one, where there is one."""
    return table["p_robust"].fillna(table["p"]) if "p_robust" in table else table["p"]
