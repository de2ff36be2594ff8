"""How quickly the algorithms get there, from their best-so-far traces."""

import math

from workbench.analysis.comparison import Comparison
from workbench.analysis.progress import default_target, gap_traces, quartile_curves, times_to_target
from workbench.experiment.store.results import Results
from workbench.report import numbers as n
from workbench.report.document import Section
from workbench.report.figures.comparison import best_so_far, time_to_target
from workbench.report.sections.comparison import curves

MOST_TRACES = 30_000


def progress_section(results: Results, comparison: Comparison) -> Section | None:
    if not results.study.trace or results.study.compare.metric:
        return None
    every = math.ceil(len(comparison.runs) / MOST_TRACES)
    runs = comparison.runs[comparison.runs["algorithm"].isin(comparison.contestants) & comparison.runs["gap"].notna()]
    traces = gap_traces(results.sample_traces(every), runs)
    if not (traces["gap"] < math.inf).any():
        return None
    target = results.study.compare.target_gap
    chosen = "" if target is not None else ", chosen from the final gaps"
    target = default_target(comparison.gaps[comparison.contestants]) if target is None else target
    sample = f" One instance in {every} is used." if every > 1 else ""
    spelt = f"{n.round_number(100 * target)}%" if comparison.relative else n.round_number(target)
    first = f"The best gap so far: the median over runs, in a band between the quartiles.{sample}"
    second = f"Time to reach a gap of {spelt} or less{chosen}. A curve ends below 100% if some runs never do.{sample}"
    return Section(
        "Progress during the runs",
        [
            curves("best-so-far", first, best_so_far, comparison, curves=quartile_curves(traces)),
            curves("time-to-target", second, time_to_target, comparison, times=times_to_target(traces, target)),
        ],
    )
