"""An analysis of variance: its tables, its figures and what it finds."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from workbench.analysis.inference import ALPHA
from workbench.analysis.linear.anova import Anova
from workbench.analysis.linear.fit import CURVATURE
from workbench.analysis.linear.table import ERRORS, source, sums_type, verdict_p
from workbench.report import numbers as n
from workbench.report.document import WIDE, Block, Bullets, Figure, Table, slug
from workbench.report.figures import design as figures
from workbench.report.figures.style import row_height

SMALL_SHARE = 0.01
"""A term that explains less of the variation than this is called small, however significant."""
MOST_INTERACTIONS = 4
MOST_FACTORS_ABREAST = 5


def anova_tables(found: Anova, title: str) -> list[Block]:
    blocks: list[Block] = [_anova_table(found, title)]
    if len(effects := found.effects):
        columns = [n.words("Term", effects["term"]), *n.estimates("Effect", effects, "effect")]
        caption = f"Effects on {title}: the change from the low to the high level; for a square, from centre to edge."
        blocks.append(Table("effects", caption, columns))
    blocks.append(_regression_table(found, title))
    if len(checks := found.checks):
        columns = [n.words("Check", checks["check"]), n.words("Test", checks["test"]), n.p_values("p", checks["p"])]
        blocks.append(Table("residual-checks", f"Checks of the residuals. A p below {ALPHA} fails.", columns))
    return blocks + ([Bullets(found.notes)] if found.notes else [])


def _anova_table(found: Anova, title: str) -> Table:
    table = found.table
    spell = n.common_format(table["sum_sq"], 5)
    columns = [
        n.words("Source", table["source"]),
        n.numbers("Sum of squares", table["sum_sq"], spell),
        n.counts("df", table["df"]),
        n.numbers("Mean square", table["mean_sq"], spell),
        n.numbers("F", table["F"], lambda value: n.fixed(value, 2) if value < 1e7 else n.scientific(value)),
        n.p_values("p", table["p"]),
        *([n.p_values("Robust p", table["p_robust"])] if "p_robust" in table else []),
        n.numbers("Partial η²", table["partial_eta_sq"], lambda value: n.fixed(value, 3)),
    ]
    caption = f"Analysis of variance of {title}, in coded units, with sums of squares of type {sums_type(found.fit)}."
    if "p_robust" in table:
        caption += " The robust p lets effects vary between blocks; findings and effects' intervals rest on it."
    return Table("anova", caption, columns, frozenset(table.index[table["source"] == ERRORS[0]]))


def _regression_table(found: Anova, title: str) -> Table:
    rows, quality = found.coefficients, found.regression.quality()
    spell = partial(n.number, digits=4)
    columns = [
        n.words("Term", rows["term"]),
        n.numbers("Coefficient", rows["coefficient"], spell),
        n.intervals("95% interval", rows["coefficient_low"], rows["coefficient_high"], spell),
    ]
    names = {"r_squared": "R²", "adjusted_r_squared": "adjusted", "predicted_r_squared": "predicted"}
    fits = [f"{name} {n.fixed(quality[key], 3)}" for key, name in names.items() if math.isfinite(quality[key])]
    within = ", within blocks" * found.fit.data.is_blocked
    caption = f"Regression of {title} in natural units{': ' + ', '.join(fits) + within if fits else ''}."
    return Table("regression", caption, columns)


def anova_findings(found: Anova, title: str) -> list[str]:
    table = found.table.assign(p=verdict_p(found.table)).set_index("source")
    terms = table.drop(index=["block", "curvature", *ERRORS], errors="ignore")
    if terms["p"].isna().all():
        return [f"No effect on {title} can be tested. {found.notes[-1] if found.notes else ''}".strip()]
    active = terms[terms["p"] < ALPHA].sort_values("sum_sq", ascending=False, kind="stable")
    if active.empty:
        return [f"No factor has a significant effect on {title}."]
    effects, first = found.effects.set_index("term"), active.index[0]
    sentence = f"The largest effect on {title} is that of {first} ({n.p_clause(active.loc[first, 'p'])})"
    if first in effects.index and (factor := found.fit.factors.get(first)):
        low, high = map(n.setting, (factor.levels[0], factor.levels[-1]))
        row = effects.loc[first]
        change = n.estimate(row["effect"], row["effect_low"], row["effect_high"], n.number, 3)
        sentence += f": going from {low} to {high} changes it by {change}"
    sentences = [sentence + "."]
    small = active["sum_sq"] < SMALL_SHARE * found.fit.data.total
    if small.iloc[0]:
        sentences.append(f"Even that is small, at under {SMALL_SHARE:.0%} of the variation.")
    if len(large := active.index[1:][~small[1:]]):
        sentences.append(f"Also significant: {', '.join(large)}.")
    if len(slight := active.index[1:][small[1:]]):
        sentences.append(f"Significant but small, each under {SMALL_SHARE:.0%} of the variation: {', '.join(slight)}.")
    twins = [source(t) for t, causes in found.fit.aliases.items() if set(map(source, causes)) & set(active.index)]
    if twins:
        sentences.append(f"The design cannot tell these effects from those of {', '.join(twins)}, which are aliased.")
    return [" ".join(sentences)]


def prediction_text(prediction: Mapping[str, Any], title: str) -> str:
    mean = n.estimate(prediction["mean"], prediction["mean_low"], prediction["mean_high"], n.number, 4)
    return f"{n.assignments(prediction['point'])}, where the regression predicts {title} to be {mean}"


def anova_figures(found: Anova, title: str, best: Mapping[str, Any]) -> Iterator[Figure]:
    if not found.fit.data.total:
        return
    label = title if title.startswith("log") or not title.islower() else title.capitalize()
    if len(found.effects) > 1:
        shown = figures.effect_sizes(found)[0].index[: figures.MOST_EFFECTS]
        line = f" Beyond the dashed line an effect is significant at {ALPHA:.0%}." * int(
            found.effects["t"].notna().all()
        )
        height = 0.6 + len(shown) * row_height(shown)
        yield Figure("pareto", f"Pareto chart of effects.{line}", partial(figures.pareto, found=found), WIDE, height)
        caption = "Half-normal plot of the effects. Inactive ones follow a line from the origin."
        yield Figure("half-normal", caption, partial(figures.half_normal, found=found))
    names, caption = list(found.fit.factors), "Main effects: the observed mean at each level, with its 95% interval."
    caption += " Squares mark the centre point." * (CURVATURE in found.fit.terms)
    for start in range(0, len(names), MOST_FACTORS_ABREAST):
        draw = partial(
            figures.main_effects, found=found, names=names[start : start + MOST_FACTORS_ABREAST], title=label
        )
        yield Figure("main-effects", caption, draw, WIDE)
    sums = found.table.set_index("source")["sum_sq"]
    ranked = sorted(found.fit.terms, key=lambda term: -sums[source(term)])
    pairs = [term for term in ranked if len(set(term) & set(names)) == len(term) == 2]
    for pair in pairs[:MOST_INTERACTIONS]:
        draw = partial(figures.interaction, found=found, names=pair, title=label)
        yield Figure(slug("interaction", *pair), f"Interaction of {n.listed(pair)}; parallel lines mean none.", draw)
    numeric = {name: None for term in ranked for name in term if name in best and found.fit.factors[name].numeric}
    if len(axes := list(numeric)[:2]) == 2:
        held = n.assignments({name: value for name, value in best.items() if name not in axes})
        caption = f"The fitted {title}{' at ' + held if held else ''}"
        draw = partial(figures.contour, found=found, title=label, names=axes, best=best)
        yield Figure("contour", f"{caption}. Circles are design points, and the star is the best point.", draw)
        draw = partial(figures.surface, found=found, title=label, names=axes, best=best)
        yield Figure("surface", f"{caption}, as a surface.", draw, height=2.9, projection="3d")
    yield from _residual_figures(found, title)


def _residual_figures(found: Anova, title: str) -> Iterator[Figure]:
    if len(found.residuals) < 3:
        return
    yield Figure("residuals-normal", "Normal plot of the residuals.", partial(figures.normal_plot, found=found))
    plots = {"fitted": ("the fitted values", f"Fitted {title}")}
    if found.residuals["order"].nunique() > 1:
        plots["order"] = "the run order", "Run order" + " within the block" * found.fit.data.is_blocked
    for key, (words, axis) in plots.items():
        draw = partial(figures.residual_plot, found=found, against=key, title=axis)
        yield Figure(f"residuals-{key}", f"Residuals against {words}.", draw)
