"""A study's designed experiment."""

import math
import re
from typing import Any

import pandas as pd

from workbench.analysis.inference import ALPHA
from workbench.analysis.linear.aliases import alias_table
from workbench.analysis.linear.checks import transformed
from workbench.analysis.linear.table import verdict_p
from workbench.analysis.scores import is_relative
from workbench.core.errors import InputError
from workbench.experiment.responses import RATES, DesignAnalysis, analyse_design
from workbench.experiment.store.results import Results
from workbench.experiment.study.keys import Design
from workbench.report import numbers as n
from workbench.report.document import Block, Paragraph, Section, Table
from workbench.report.sections.anova import anova_figures, anova_findings, anova_tables, prediction_text

TITLE = "Designed experiment"
_RESPONSES = {
    "win_rate": "win rate",
    "share_optimal": "share optimal",
    "seconds": "time (s)",
}


def design_section(results: Results, design: Design) -> Section | None:
    if not results.labels("point"):
        return None
    try:
        analysis = analyse_design(results, design)
    except InputError as error:
        return Section(TITLE, [], [f"The design cannot be analysed: {error}."])
    found, best = analysis.anova, analysis.best_point()
    names = _RESPONSES | {"objective": results.study.compare.metric or "objective"}
    plain_title = names.get(design.response, design.response) + " (%)" * analysis.in_percent
    title = re.sub(r"\de-\d+", lambda offset: n.round_number(float(offset[0])), found.response)
    title = title.replace(design.response, plain_title)
    blocks: list[Block] = [Paragraph(_description(results, design)), _points(results, analysis, plain_title)]
    if design.kind == "fractional":
        blocks.append(_aliases(results, design))
    findings = anova_findings(found, title)
    if found.fit.data.total:
        findings.append(_best_text(analysis, best, title))
    blocks += [*anova_tables(found, title), *anova_figures(found, title, best)]
    return Section(TITLE, blocks, findings)


def _description(results: Results, design: Design) -> str:
    points = [arm for arm in results.arms if arm["role"] == "point"]
    fixed = {name: value for name, value in points[0]["settings"].items() if name not in design.factors}
    text = (
        f"A {design.kind} design on {design.algorithm} has {n.counted(len(points), 'point')} and "
        f"{n.counted(sum(arm['replications'] for arm in points), 'run')} on each instance, made in random order "
        "and each with a seed of its own. "
    )
    if design.response in RATES:
        text += "An observation is the rate over all instances, for one point and one replicate."
        text += f" Wins are counted against {results.study.compare.baseline}." * (design.response == "win_rate")
    else:
        text += "An observation is the mean of a point's replicates on one instance, and instances are blocks."
        text += " Gaps are absolute." * (design.response == "gap" and not is_relative(results.scored))
    if design.log:
        text += f" On a log scale: {', '.join(design.log)}."
    budget = {key: value for key, value in points[0]["budget"].items() if value is not None}
    text += f" The other settings are {n.assignments(fixed)}." * bool(fixed)
    return text + f" The budget is {n.assignments(budget)}." * bool(budget)


def _points(results: Results, analysis: DesignAnalysis, title: str) -> Table:
    design, runs = analysis.design, results.scored
    arms = [arm for arm in results.arms if arm["role"] != "contestant"]
    labels = [arm["label"] for arm in arms]
    observed = pd.concat([analysis.observations, analysis.confirmation]).groupby("algorithm")[design.response].mean()
    observed = observed.reindex(labels).astype(float)
    efforts = runs.groupby("algorithm")[["evaluations", "seconds"]].mean().astype(float).reindex(labels)
    columns = [
        *(n.words(name, [arm["factors"][name] for arm in arms], numeric=True) for name in design.factors),
        n.counts("Replicates", [arm["replications"] for arm in arms]),
        n.numbers(f"Mean {title}", observed, n.common_format(observed, 4 if design.response in RATES else 3)),
        *([n.counts("Mean evaluations", efforts["evaluations"])] if design.response != "evaluations" else []),
        *([n.numbers("Mean time (ms)", efforts["seconds"], scale=1000)] if design.response != "seconds" else []),
    ]
    confirming = frozenset(row for row, arm in enumerate(arms) if arm["role"] == "confirmation")
    caption = "The design's points." + " The last row is the confirmation, which the analysis leaves out." * len(
        confirming
    )
    return Table("design-points", caption, columns, confirming)


def _aliases(results: Results, design: Design) -> Table:
    points = pd.DataFrame([arm["factors"] for arm in results.arms if arm["role"] == "point"])
    aliases = alias_table(points[points.isin(design.factors).all(axis=1)])
    columns = [n.words("Effect", aliases["effect"]), n.words("Aliased with", aliases["aliases"])]
    return Table("aliases", "Aliases, up to three-factor interactions.", columns)


def _best_text(analysis: DesignAnalysis, best: dict[str, Any], title: str) -> str:
    design, regression = analysis.design, analysis.anova.regression
    prediction = regression.predict(best)
    text = f"The best point inside the region is {prediction_text(prediction, title)}."
    table = analysis.anova.table
    if flaws := [name for name in table["source"][verdict_p(table) < ALPHA] if name in ("curvature", "lack of fit")]:
        text += f" The regression is only a rough guide, given the significant {n.listed(flaws)}."
    if design.response in RATES and not design.transform and prediction["mean"] > 100 + 1e-9:
        text += " A rate cannot exceed 100, so the model overshoots there."
    if (
        design.response == "gap"
        and not design.transform
        and prediction["mean"] < 0 <= analysis.observations["gap"].min()
    ):
        text += " No gap was below zero, so the model overshoots there."
    runs = analysis.confirmation.dropna(subset=design.response)
    if runs.empty:
        return text
    values = transformed(runs[design.response], design.transform, None, like=analysis.observations[design.response])[0]
    expected = regression.predict({name: runs[name].tolist()[0] for name in best}, len(values))
    low, high, mean = expected["new_low"], expected["new_high"], float(values.mean())
    text += f" Confirmation runs give {n.number(mean, 4)}"
    if math.isnan(low):
        return f"{text}."
    side = "inside" if low <= mean <= high else "outside"
    return f"{text}, {side} their prediction interval of {n.number(low, 4)} to {n.number(high, 4)}."
