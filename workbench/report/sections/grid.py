"""The comparison again, for each value of each grid parameter."""

import numpy as np
import pandas as pd

from workbench.analysis.comparison import Comparison
from workbench.experiment.study.keys import Compare
from workbench.report import numbers as n
from workbench.report.document import Block, Section, Table, slug
from workbench.report.figures.comparison import by_parameter
from workbench.report.sections.comparison import BOLD, curves, reaching, record_columns, time_columns

MOST_GROUPS = 8


def grid_section(comparison: Comparison, parameters: list[str], spec: Compare) -> Section | None:
    blocks: list[Block] = []
    for name in parameters:
        groups = groups_of(comparison.runs[name])
        if len(groups) < 2:
            continue
        parts = {title: comparison.within(rows) for title, rows in groups.items()}
        means = pd.DataFrame({title: part.summary["gap"] for title, part in parts.items()})
        means = means.reindex(comparison.contestants).T
        figure = curves(slug("gap by", name), f"Mean gap by {name}.", by_parameter, comparison, means=means, title=name)
        blocks += [_table(comparison, name, parts, spec), figure]
    return Section("By grid parameter", blocks) if blocks else None


def groups_of(values: pd.Series) -> dict[str, np.ndarray]:
    """The rows of each value, or of each range of values where there are many numbers."""
    levels = values.dropna().unique()
    if not pd.api.types.is_numeric_dtype(values) or len(levels) <= MOST_GROUPS:
        return {n.setting(level): (values == level).to_numpy() for level in levels.tolist()}
    ranges = [part.tolist() for part in np.array_split(np.sort(levels), 5)]
    return {
        " to ".join(dict.fromkeys(map(n.setting, (part[0], part[-1])))): values.isin(part).to_numpy() for part in ranges
    }


def _table(comparison: Comparison, name: str, parts: dict[str, Comparison], spec: Compare) -> Table:
    measure, sign = spec.metric or "objective", -1 if spec.maximise else 1
    frames = []
    for title, part in parts.items():
        solved = part.runs["cost"].where(np.isfinite)
        frame = part.summary.assign(
            objective=solved.groupby(part.runs["algorithm"]).mean(),
            group=title,
            bold=part.summary.index.isin(part.as_good_as_best()),
        )
        if comparison.baseline:
            frame = frame.join(part.against(comparison.baseline)[["wins", "ties", "losses", "median_win"]])
        frames.append(frame)
    rows = pd.concat(frames).reset_index()
    scale, unit = n.gap_scale(comparison.relative), n.gap_unit(comparison.relative)
    columns = [
        n.groups(name, rows["group"]),
        n.words("Algorithm", rows["algorithm"]),
        n.numbers(f"Mean {measure}", rows["objective"] * sign, n.common_format([rows["objective"].abs().max()], 5)),
        n.numbers(f"Mean gap {unit}", rows["gap"], scale=scale, bold=rows["bold"]),
        n.shares(f"{reaching(comparison)} (%)", rows["share_optimal"]),
        *([n.counts("Unsolved", rows["unsolved"])] if rows["unsolved"].any() else []),
    ]
    caption = f"Results by {name}. {BOLD}, within each group."
    if comparison.baseline:
        columns += [*record_columns(rows), n.numbers(f"Median win {unit}", rows["median_win"], scale=scale)]
        caption += f" Wins, ties and losses are against {comparison.baseline}."
    starts = rows.index[~rows["group"].duplicated()]
    return Table(slug("by", name), caption, columns + time_columns(rows), frozenset(starts[1:]))
