"""The algorithms side by side, on all instances."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from workbench.analysis.comparison import Comparison
from workbench.analysis.inference import ALPHA
from workbench.report import numbers as n
from workbench.report.document import WIDE, Block, Bullets, Column, Figure, Paragraph, Section, Table
from workbench.report.figures import comparison as figures
from workbench.report.figures.style import legend_height, row_height
from workbench.report.sections.comparison_findings import findings, yardstick

BOLD = "Bold: the least mean gap, and those not significantly worse"


def comparison_section(comparison: Comparison) -> Section:
    blocks: list[Block] = [summary_table(comparison)]
    if comparison.baseline and len(comparison.summary) > 1:
        blocks.append(baseline_table(comparison, comparison.baseline))
    if comparison.notes:
        blocks.append(Bullets(comparison.notes))
    labels = comparison.contestants
    caption = (
        f"Gap to {yardstick(comparison)} over the instances: the median (marker), the quartiles (band) "
        "and the range (line). Exact zeros stand at the tick 0."
    )
    height = 0.6 + len(labels) * row_height(labels)
    blocks.append(
        Figure("gap-distribution", caption, partial(figures.gap_distribution, comparison=comparison), WIDE, height)
    )
    if len(labels) > 1:
        caption = (
            "Performance profiles. At 0 a curve shows how often its algorithm is the best or tied; higher is better."
        )
        blocks.append(curves("performance-profile", caption, figures.performance_profile, comparison))
    if len(comparison.summary) > 1 and "seconds" in comparison.summary and (comparison.summary["seconds"] > 0).any():
        caption = "Quality against time; lower and further left is better."
        blocks.append(curves("quality-against-time", caption, figures.quality_against_time, comparison))
    return Section("Comparison", blocks, findings(comparison))


def curves(name: str, caption: str, draw: Callable[..., object], comparison: Comparison, **data: object) -> Figure:
    """A figure with room for a legend of all the algorithms."""
    height = 2.5 + legend_height(list(comparison.summary.index))
    return Figure(name, caption, partial(draw, comparison=comparison, **data), WIDE, height)


def tests_section(comparison: Comparison) -> Section | None:
    labels = list(comparison.summary.index)
    if len(labels) < 2:
        return None
    blocks: list[Block] = []
    if test := comparison.friedman:
        blocks.append(
            Paragraph(
                f"Friedman's test on {n.counted(int(test['instances']), 'instance')} gives "
                f"χ² = {n.number(test['statistic'], 4)} with {test['df']} degrees of freedom "
                f"({n.p_clause(test['p'])}; Kendall's W = {test['kendall_w']:.2f})."
            )
        )
    blocks.append(pairs_table(comparison))
    if len(labels) > 2 and comparison.summary["mean_rank"].notna().all():
        bars = (
            "A bar on the right joins, at its dots, algorithms of which no two differ"
            if comparison.indistinguishable()
            else "There are no joining bars, as every pair differs"
        )
        caption = f"Critical-difference diagram. {bars} by Wilcoxon's test with Holm's correction at {ALPHA:.0%}."
        draw = partial(figures.critical_difference, comparison=comparison)
        blocks.append(Figure("critical-difference", caption, draw, WIDE, 0.6 + len(labels) * row_height(labels)))
    return Section("Significance", blocks)


def summary_table(comparison: Comparison) -> Table:
    summary, scale, unit = comparison.summary, n.gap_scale(comparison.relative), n.gap_unit(comparison.relative)
    bold = summary.index.isin(comparison.as_good_as_best())
    columns = [
        n.words("Algorithm", summary.index),
        n.counts("Runs", summary["runs"]),
        *(n.counts(key.capitalize(), summary[key]) for key in ("failed", "infeasible") if summary[key].any()),
        *n.estimates(f"Mean gap {unit}", summary, "gap", scale=scale, bold=bold),
        n.numbers(f"Worst gap {unit}", summary["worst_gap"], scale=scale),
        n.shares(f"{reaching(comparison)} (%)", summary["share_optimal"]),
        *([n.counts("Mean evaluations", summary["evaluations"])] if "evaluations" in summary else []),
        *time_columns(summary),
    ]
    aside = ", the reference aside" if comparison.reference in summary.index.difference(comparison.contestants) else ""
    return Table(
        "summary",
        f"Gap to {yardstick(comparison)} on {n.counted(len(comparison.gaps), 'instance')}. {BOLD}{aside}.",
        columns,
    )


def reaching(comparison: Comparison) -> str:
    return "Optimal" if comparison.proven else "No gap"


def time_columns(summary: pd.DataFrame) -> list[Column]:
    if "seconds" not in summary:
        return []
    unit, scale = ("s", 1) if summary["seconds"].min() >= 0.1 else ("ms", 1000)
    return [n.numbers(f"Mean time ({unit})", summary["seconds"], scale=scale)]


def record_columns(pairs: pd.DataFrame) -> list[Column]:
    return [n.counts(key.capitalize(), pairs[key]) for key in ("wins", "ties", "losses")]


def baseline_table(comparison: Comparison, baseline: str) -> Table:
    pairs, scale, unit = comparison.against(baseline), n.gap_scale(comparison.relative), n.gap_unit(comparison.relative)
    columns = [
        n.words("Algorithm", pairs.index),
        *record_columns(pairs),
        *n.estimates(f"Mean saving {unit}", pairs, "saving", scale=scale),
        n.numbers(f"Median win {unit}", pairs["median_win"], scale=scale),
        n.numbers(f"Largest win {unit}", pairs["largest_win"], scale=scale),
        n.numbers(f"Largest loss {unit}", pairs["largest_loss"], scale=scale),
        n.numbers("Mean win (cost)", pairs["mean_win_amount"]),
    ]
    caption = (
        f"Instances won, tied and lost against {baseline}, and by how much; a saving is a difference of gaps. "
        f"A {'relative ' * comparison.relative}difference up to {n.round_number(comparison.tolerance)} is a tie."
    )
    return Table("baseline", caption, columns)


def pairs_table(comparison: Comparison) -> Table:
    pairs = comparison.pairs.iloc[::2].reset_index(drop=True)
    columns = [
        n.words("Algorithm", pairs["algorithm"]),
        n.words("Against", pairs["against"]),
        *record_columns(pairs),
        *n.estimates(
            f"Mean saving {n.gap_unit(comparison.relative)}", pairs, "saving", scale=n.gap_scale(comparison.relative)
        ),
        n.numbers("Effect size", pairs["effect"], lambda value: n.fixed(value, 2)),
        n.p_values("p (Holm)", pairs["p_holm"]),
    ]
    caption = (
        "Wilcoxon's signed-rank test on each pair, with Holm's correction over all pairs. The effect size is the "
        "rank-biserial correlation; it and the saving in gap are positive where the first algorithm is better."
    )
    starts = np.flatnonzero(pairs["algorithm"] != pairs["algorithm"].shift())[1:]
    return Table("pairs", caption, columns, frozenset(starts.tolist()))
