"""The ANOVA table, the effects, and the selection of terms."""

import math

import numpy as np
import pandas as pd
from scipy import linalg, stats

from workbench.analysis.inference import ALPHA
from workbench.analysis.linear.data import information, whitening
from workbench.analysis.linear.fit import CURVATURE, MOST_COLUMNS, Fit, critical_t
from workbench.analysis.linear.jackknife import Jackknife, Verdict
from workbench.analysis.linear.terms import Term, contains, term_name

ERRORS = ("residual", "lack of fit", "pure error")


def source(term: Term) -> str:
    return "curvature" if term == CURVATURE else term_name(term)


def sums_type(fit: Fit) -> str:
    """Type III has no meaning where a missing cell leaves a term only partly estimable."""
    return "II" if fit.aliases.keys() & set(fit.terms) else "III"


def _adjusted_for(fit: Fit, term: Term) -> list[Term]:
    return [t for t in fit.terms if t != term and not (sums_type(fit) == "II" and contains(t, term))]


def term_squares(fit: Fit, term: Term) -> tuple[float, int]:
    others = _adjusted_for(fit, term)
    (with_it, rank), (without, lower_rank) = fit.explained([*others, term]), fit.explained(others)
    return with_it - without if with_it - without > 1e-13 * fit.data.total > 0 else 0.0, rank - lower_rank


def term_test(fit: Fit, term: Term) -> dict[str, float]:
    sum_sq, df = term_squares(fit, term)
    row, error = _row(sum_sq, df, fit.variance, fit.df), fit.residual
    if fit.jackknife:
        own = fit if sums_type(fit) == "III" else fit.with_terms([*_adjusted_for(fit, term), term])
        verdict = own.jackknife.test(own.positions(term)) if own.jackknife and df else Verdict()
        row |= _between_blocks(fit, verdict)
        error = verdict.error_mean_sq * verdict.error_df if fit.data.by_instance else error
    return row | {"partial_eta_sq": sum_sq / (sum_sq + error) if not math.isnan(row["F"]) else math.nan}


def _between_blocks(fit: Fit, verdict: Verdict) -> dict[str, float]:
    """Without replication F and p stay classical."""
    return verdict._asdict() if fit.data.by_instance else {"p_robust": verdict.p_robust}


def _row(sum_sq: float, df: int, error: float = math.nan, error_df: int = 0) -> dict[str, float]:
    mean_sq = sum_sq / df if df else math.nan
    ratio = mean_sq / error if error > 0 else math.nan
    return {"sum_sq": sum_sq, "df": df, "mean_sq": mean_sq, "F": ratio, "p": float(stats.f.sf(ratio, df, error_df))}


def anova_table(fit: Fit) -> pd.DataFrame:
    rows = [{"source": source(term), **term_test(fit, term)} for term in fit.terms]
    if fit.data.is_blocked:
        rows.insert(0, {"source": "block", **_row(*_block_squares(fit))})
    rows.append({"source": "residual", **_row(fit.residual, fit.df)})
    if misfit := lack_of_fit(fit):
        rows.append({"source": "lack of fit", **misfit})
    if (pure := _pure_error(fit))[1]:
        rows.append({"source": "pure error", **_row(*pure)})
    return pd.DataFrame(rows)


def _block_squares(fit: Fit) -> tuple[float, int]:
    """Adjusted for the terms, as they are for the blocks."""
    data = fit.data
    columns = np.column_stack([np.ones(len(data.points)), fit.at_points[data.points]])
    effects = data.response - fit.levelled  # of each row's block
    rest = effects + fit.residuals
    rest -= columns @ np.linalg.lstsq(columns, rest)[0]
    return max(0.0, float(rest @ rest) - fit.residual) * (len(data.sizes) > 1), len(data.sizes) - 1


def _pure_error(fit: Fit) -> tuple[float, int]:
    pure, df = fit.data.pure_error
    return min(pure, fit.residual) if pure > 1e-13 * fit.data.total else 0.0, df


def lack_of_fit(fit: Fit) -> dict[str, float] | None:
    """What a mean for each point would explain beyond the model, tested as a term is."""
    (pure, pure_df), data = _pure_error(fit), fit.data
    if not 0 < pure_df < fit.df:
        return None
    row = _row(fit.residual - pure, fit.df - pure_df, pure / pure_df, pure_df)
    if not fit.jackknife or not pure or len(data.first_rows) > MOST_COLUMNS:
        return row
    gram, size = information(data.counts), len(fit.kept)
    basis = whitening(gram)
    columns = np.hstack([fit.at_points, basis @ linalg.null_space(fit.at_points.T @ gram @ basis)])
    verdict = Jackknife(data, columns).test(list(range(size, columns.shape[1])))
    # Where a point was run in one block only, the pooled error is all there is.
    return row if math.isnan(verdict.p) else row | _between_blocks(fit, verdict)


def fails(row: dict[str, float] | None) -> bool:
    """Of a test of lack of fit. Where replicates agree exactly, any misfit is real."""
    if row is None:
        return False
    p = row.get("p_robust", row["p"])
    return p < ALPHA or (math.isnan(p) and row["sum_sq"] > 0)


def effects_table(fit: Fit) -> pd.DataFrame:
    """For each term with one column: the change from −1 to +1, with its interval, its t and the `critical` t.

    With no residual, the standard error is Lenth's (1989), taken from the smaller effects.
    """
    single = {
        t: at[0] for t in fit.terms if t != CURVATURE and len(at := fit.positions(t)) == 1 and t not in fit.aliases
    }
    at, spans = list(single.values()), np.array([2 if len(set(term)) == len(term) else 1 for term in single])
    margins = np.array([fit.margin(contrast) for contrast in np.eye(len(fit.parameters))[1:][at]]).reshape(-1, 2)
    effects, errors, df = spans * fit.slopes[at], spans * margins[:, 0], margins[:, 1]
    if not fit.df and len(at) >= 7 and (sizes := np.abs(effects))[sizes > 1e-12 * sizes.max()].size > len(at) / 2:
        errors = np.full(len(at), 1.5 * np.median(sizes[sizes < 3.75 * np.median(sizes)]))
        df = np.full(len(at), len(at) / 3)
    errors = np.where(errors**2 > 1e-22 * fit.data.total / len(fit.data.points), errors, np.nan)
    critical = np.array(list(map(critical_t, df)))
    columns = {"effect": effects, "effect_low": effects - critical * errors, "effect_high": effects + critical * errors}
    return pd.DataFrame({"term": list(map(source, single)), **columns, "t": effects / errors, "critical": critical})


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
