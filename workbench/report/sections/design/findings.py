"""An analysis of variance in sentences."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from workbench.analysis.inference import ALPHA
from workbench.analysis.linear.anova import Anova
from workbench.analysis.linear.means import point_means
from workbench.analysis.linear.table import ERRORS, effects_table, source, verdict_p
from workbench.report import numbers as n

SMALL_SHARE = 0.01
"""A term that explains less of the variation than this is called small, however significant."""
_WHY_UNTESTED = ("no error to test", "no factor has an effect", "have no finite value")

Titles = tuple[str, str]  # of the response as analysed, and without its transform


def _terms(found: Anova) -> pd.DataFrame:
    table = found.table.assign(p=verdict_p(found.table)).set_index("source")
    return table.drop(index=["block", "curvature", *ERRORS], errors="ignore")


def effect_findings(found: Anova, titles: Titles) -> list[str]:
    title, terms = titles[0], _terms(found)
    if terms["p"].isna().all():
        causes = [note for note in found.notes if any(words in note for words in _WHY_UNTESTED)]
        return [" ".join([f"No effect on {title} can be tested.", *causes])]
    active = terms[terms["p"] < ALPHA].sort_values("sum_sq", ascending=False, kind="stable")
    if active.empty and found.misfits:
        return [
            f"The model of {title} fails its own test of {n.listed(found.misfits)}: the factors matter in a way that "
            "its terms miss, so their p-values settle nothing. Give it other terms, or take the factors as categories."
        ]
    if active.empty:
        tested = "that can be tested " * bool(terms["p"].isna().any())
        return [f"No factor {tested}has a significant effect on {title}."]
    effects, first = found.effects.set_index("term"), active.index[0]
    largest = "largest" if terms["sum_sq"].max() == active["sum_sq"].max() else "largest significant"
    sentence = f"The {largest} effect on {title} is that of {first} ({n.p_clause(active.loc[first, 'p'])})"
    if first in effects.index and (factor := found.fit.factors.get(first)):
        low, high = map(n.setting, (factor.levels[0], factor.levels[-1]))
        row = effects.loc[first]
        spell = n.common_format(effects["effect"])  # as in their table
        change = n.estimate(row["effect"], row["effect_low"], row["effect_high"], spell)
        sentence += f": going from {low} to {high} changes it by {change}"
        sentence += ", on average over the other factors" * (len(found.fit.factors) > 1)
    sentences = [sentence + ".", *_other_effects(found, active), *_reversals(found, active, titles[1])]
    twins = [source(t) for t, causes in found.fit.aliases.items() if set(map(source, causes)) & set(active.index)]
    if twins:
        sentences.append(f"The design cannot tell these effects from those of {', '.join(twins)}, which are aliased.")
    if found.misfits:
        sentences.append(f"Given the significant {n.listed(found.misfits)}, these are not all the effects there are.")
    return [" ".join(sentences)]


def failed_checks(found: Anova) -> list[str]:
    """The notes on residuals that are not as the tests assume."""
    return [note for note in found.notes if note.startswith("The residuals ")]


def _other_effects(found: Anova, active: pd.DataFrame) -> Iterator[str]:
    """Over many instances, nearly all variation is theirs, so a term is weighed against that between the points."""
    data = found.fit.data
    whole, name = data.total, "the variation"
    if data.by_instance:
        whole, name = data.total - data.pure_error[0], "the variation between points"
    small = active["sum_sq"] < SMALL_SHARE * whole
    if small.iloc[0]:
        yield f"Even that is small, at under {SMALL_SHARE:.0%} of {name}."
    if len(large := active.index[1:][~small[1:]]):
        yield f"Also significant: {', '.join(large)}."
    if len(slight := active.index[1:][small[1:]]):
        yield f"Significant but small, each under {SMALL_SHARE:.0%} of {name}: {', '.join(slight)}."


def _reversals(found: Anova, active: pd.DataFrame, plain_title: str) -> Iterator[str]:
    if found.plain_fit is found.fit:
        return
    own, plain = (table.set_index("term")["effect"] for table in (found.effects, effects_table(found.plain_fit)))
    changes = []
    if turned := [term for term in active.index if own.get(term, 0) * plain.get(term, 0) < 0]:
        effects = n.listed(f"{term} ({n.number(plain[term])})" for term in turned)
        changes.append(f"the effect has the opposite sign for {effects}")
    mains = [name for name in found.fit.factors if name in own and name in plain]
    if mains and (largest := plain[mains].abs().idxmax()) != own[mains].abs().idxmax():
        changes.append(f"the largest change from low to high is that of {largest} ({n.number(plain[largest])})")
    for name in (name for name in active.index if name in found.fit.factors and name not in own):
        as_fitted, as_run = (point_means(fit, [name]).sort_values().index for fit in (found.fit, found.plain_fit))
        if not as_fitted.equals(as_run):
            changes.append(f"{name} has another order, rising through {n.listed(n.setting(at) for (at,) in as_run)}")
    if changes:
        yield (
            f"On the mean {plain_title} itself {'; '.join(changes)}. "
            "The mean is ruled by the largest values, and the transform is not."
        )


def best_findings(found: Anova, titles: Titles, best: Mapping[str, Any], maximise: bool) -> list[str]:
    """The regression's optimum is called the best point only if the means of the points run do not say otherwise."""
    if best["basis"] == "soundest":
        return [_soundest_finding(found, titles[1], best, maximise)]
    if not found.fit.data.total:
        return []
    (title, plain_title), point, extreme = titles, best["point"], "highest" if maximise else "lowest"
    ranking = found.ranking(list(point), maximise)
    pooled = ", averaged over the other factors" * (len(point) < len(found.fit.factors))
    pooled += ", with blocks levelled" * (not found.fit.data.is_balanced)
    observed = (
        f"Of the points run{pooled}, {n.assignments(dict(zip(point, ranking.index[0], strict=True)))} has the "
        f"{extreme} mean {plain_title}, {response_text(ranking.iloc[0], found)}."
    )
    if not found.regression_fits:
        flaws = n.listed(found.misfits or ["lack of fit"])
        text = f"The regression fails its test of {flaws}, so no optimum is drawn from it. {observed}"
        as_fitted = point_means(found.fit, list(point)).sort_values(ascending=not maximise, kind="stable").index
        if place := as_fitted.tolist().index(ranking.index[0]):
            first = n.assignments(dict(zip(point, as_fitted[0], strict=True)))
            text += f" By mean {title} it is {n.ordinal(place + 1)} of {len(as_fitted):,}, and {first} is first."
        return [text]
    predicted = f"{n.assignments(point)}, where it predicts {title} to be {response_text(best['mean'], found)}"
    own = ranking.get(tuple(point.values()))
    place = 1 if own is None else 1 + int((ranking > own if maximise else ranking < own).sum())
    standing = f"mean {plain_title} that point is {n.ordinal(place)} of {len(ranking):,}"
    if found.plain_fit is not found.fit and (place > 1 or own is None):
        text = f"{observed} On the transformed scale the regression is {extreme} at {predicted}"
        text += (
            "; that point was not run." if own is None else f"; but by {standing}, with {response_text(own, found)}."
        )
    else:
        text = f"The regression's {extreme} point inside the region is {predicted}."
        text += f" That point was not run. {observed}" * (own is None)
        text += f" By the observed {standing}. {observed}" * (place > 1)
    if not (_terms(found)["p"] < ALPHA).any():
        text += " With no significant effect, no point is known to be better than another."
    return [text + _overshoot(found, best["mean"])]


def _soundest_finding(found: Anova, plain_title: str, best: Mapping[str, Any], maximise: bool) -> str:
    point = n.assignments(best["point"])
    text = (
        "Some runs failed or ended infeasible. The effects do not show that, so no optimum is drawn from the "
        "regression."
    )
    if best["unsolved"]:
        return f"{text} Every point has such runs, and {point} has the fewest, at {best['unsolved']:.1%} of its runs."
    extreme = "highest" if maximise else "lowest"
    return (
        f"{text} Of the points that have no such run, {point} has the {extreme} mean {plain_title}, "
        f"{response_text(best['mean'], found)}."
    )


def prediction_text(found: Anova, prediction: Mapping[str, Any], title: str) -> str:
    low, high = (prediction["mean_low"], prediction["mean_high"]) if found.regression_fits else (math.nan, math.nan)
    mean = n.estimate(prediction["mean"], low, high, lambda value: response_text(value, found))
    text = f"At {n.assignments(prediction['point'])} the regression predicts {title} to be {mean}."
    text += " It fails its test of lack of fit, so no interval would hold." * (not found.regression_fits)
    return text + _overshoot(found, prediction["mean"])


def response_text(value: float, found: Anova) -> str:
    """With enough digits to show what varies beside a large constant."""
    spread = math.sqrt(found.plain_fit.data.total / len(found.fit.data.points))
    if spread and abs(value) > 100 * spread and abs(value) >= 1:
        return n.fixed(value, max(0, 1 - math.floor(math.log10(spread))))
    return n.number(value, 4)


def _overshoot(found: Anova, mean: float) -> str:
    least, most = found.regression.limits
    if least - 1e-9 <= mean <= most + 1e-9:
        return ""
    return f" The response cannot pass {n.setting(least if mean < least else most)}, so the model overshoots there."
