"""Which of a problem's named moves did the work."""

from workbench.core.search.moves import IMPROVEMENTS
from workbench.experiment.store.results import Results
from workbench.report import numbers as n
from workbench.report.document import Section, Table


def moves_section(results: Results) -> Section | None:
    runs = results.runs
    counts = runs[[name for name in runs if name.startswith(IMPROVEMENTS)]].astype(float)
    counts = counts.groupby(runs["algorithm"], sort=False).sum(min_count=1)
    if (counts := counts[counts.sum(axis=1) > 0]).empty:
        return None
    shares = counts.div(counts.sum(axis=1), axis=0)
    columns = [n.words("Algorithm", counts.index), n.counts("Improvements", counts.sum(axis=1).astype(int))]
    columns += [n.shares(f"{name.removeprefix(IMPROVEMENTS)} (%)", shares[name]) for name in shares]
    caption = "Each move's share of the steps that improved the current solution, over all runs. A dash: not in use."
    return Section("Moves", [Table("moves", caption, columns)])
