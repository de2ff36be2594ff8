"""Figures from the literature beside the measured ones."""

import numpy as np
import pandas as pd

from workbench.analysis.comparison import Comparison
from workbench.analysis.inference import mean_interval
from workbench.experiment.study import Published
from workbench.report import numbers as n
from workbench.report.document import Section, Table

_MEASURES = {"win_rate": ("win", "Win rate"), "share_optimal": ("optimal", "Optimal"), "gap": ("gap", "Mean gap")}


def published_section(comparison: Comparison, figures: list[Published], rng: np.random.Generator) -> Section | None:
    if not figures:
        return None
    rows = []
    for figure in figures:
        column, title = _MEASURES[figure.measure]
        runs = comparison.runs[comparison.runs["algorithm"] == figure.algorithm]
        for name, value in figure.where.items():
            runs = runs[runs[name] == value]
        measured = mean_interval(runs.groupby("instance")[column].mean().to_numpy(dtype=float), rng)
        rows.append((figure.algorithm, title, n.assignments(figure.where) or "all", *measured))
    frame = pd.DataFrame(rows, columns=["algorithm", "measure", "instances", "value", "value_low", "value_high"])
    sources = list(dict.fromkeys(figure.source for figure in figures if figure.source))
    columns = [
        *(n.words(key.capitalize(), frame[key]) for key in ("algorithm", "measure", "instances")),
        n.words("Published (%)", [figure.value for figure in figures], numeric=True),
        *n.estimates("Measured (%)", frame, "value", scale=100),
        *([n.words("Source", [figure.source for figure in figures])] if len(sources) > 1 else []),
    ]
    caption = f"Published figures{f' ({sources[0]})' if len(sources) == 1 else ''} beside those measured here."
    return Section("Published and measured", [Table("published", caption, columns)])
