"""Reference points from which a study or a tuning cannot tell fronts apart."""

import numpy as np

from workbench.core.errors import warn
from workbench.core.model.problem import Problem
from workbench.experiment.store.objective_kinds import OWN_HYPERVOLUME, objective_kind
from workbench.experiment.store.results import Results

_ADVICE = (
    "The reference point is probably on the wrong side: it must be above the front in an objective that is minimised, "
    "and below it in one that is maximised"
)


def reference_fault(results: Results) -> str | None:
    """Describe the runs that have a hypervolume of 0 because their whole front lies beyond the reference point."""
    if not results.facts.get("objectives") or results.is_judged_jointly or results.study.compare.metric:
        return None
    runs = results.runs[results.runs["status"] == "feasible"]
    if "points_beyond_reference" not in runs:
        return None
    is_outside = runs["points_beyond_reference"] >= runs["points"]
    if not is_outside.any():
        return None
    whole = is_outside.groupby(runs["instance"], sort=False).all()
    if not whole.any():
        return (
            f"{is_outside.sum():,} of {len(runs):,} runs have no point that is better than the reference point in "
            "every objective. Their hypervolume is 0, so they tie with each other"
        )
    return (
        f"on {whole.sum():,} of {len(whole):,} instances, such as {whole.idxmax()}, no run has a point that is better "
        f"than the reference point in every objective, so every hypervolume is 0. {_ADVICE}"
    )


def warn_of_tuning(problem: type[Problem], costs: np.ndarray) -> None:
    if objective_kind(problem) == OWN_HYPERVOLUME and not costs[np.isfinite(costs)].any():
        warn(f"every hypervolume in the tuning is 0, so no trial is better than another. {_ADVICE}")
