"""What the objective is, where it is not simply a cost: an estimate, or the hypervolume of a front."""

from collections.abc import Mapping
from typing import Any

from workbench.analysis import fronts
from workbench.experiment.store.objective_kinds import DEFAULT_HYPERVOLUME, ESTIMATE, OWN_HYPERVOLUME
from workbench.experiment.store.results import Results
from workbench.report import numbers as n

_ESTIMATES = (
    "The objectives are estimates: each is the mean of replications of a simulation that the search did not see."
)
_FROM_RANDOM_SOLUTIONS = (
    "It lies beyond random solutions. If those are far worse than the fronts, large differences look tiny or count as "
    "ties. Define reference_point() to avoid that."
)


def objective_definition(results: Results) -> str:
    """Return the sentences for the methods of a paper, or an empty text for an ordinary objective."""
    if results.has_estimates:
        return _ESTIMATES
    if not results.facts.get("objectives") or results.study.compare.metric:
        return ""
    if results.is_judged_jointly:
        return f"A run is judged by the hypervolume of its front. {fronts.METHOD}"
    origin = {
        OWN_HYPERVOLUME: "the reference point that the problem defines.",
        DEFAULT_HYPERVOLUME: f"the default reference point. {_FROM_RANDOM_SOLUTIONS}",
    }.get(results.facts.get("objective kind", ""), "a reference point that all runs on an instance share.")
    return f"The objective is the hypervolume of a run's front, from {origin}"


def objective_findings(results: Results) -> list[str]:
    """Return what a reader must know before any comparison. A tuning says it among its own findings."""
    if results.runs.empty or not (definition := objective_definition(results)):
        return []
    runs = results.runs
    if results.has_estimates:
        return [" ".join([definition, *_precision(results)])]
    if results.is_judged_jointly:
        values = runs[fronts.JOINT_HYPERVOLUME].to_numpy()
        return [definition, *fronts.caveats(values, len(results.facts["objectives"]))]
    if "objective kind" not in results.facts:
        definition += (
            " Unless the problem defines it, that point lies beyond random solutions, and large differences may look "
            "tiny. `workbench run` then judges the stored fronts from their joint front."
        )
    return [definition]


def _precision(results: Results) -> list[str]:
    runs = results.runs
    sentences = ["The best of several estimates is a lucky one, so gaps to the best result found are too large."]
    if {"objective_low", "objective_high"} <= set(runs):
        margin = (runs["objective_high"] - runs["objective_low"]).median() / 2
        sentences.insert(0, f"Their 95% intervals have a median half width of {n.number(margin)}.")
    return sentences


def tuning_objective_findings(tuning: Mapping[str, Any]) -> list[str]:
    kind = tuning.get("objective_kind")
    if kind == ESTIMATE:
        return [f"{_ESTIMATES} So the gaps of the tuning are estimates too, and hold the noise of the simulation."]
    if kind == DEFAULT_HYPERVOLUME:
        return [
            f"The tuning judges a front by its hypervolume from the default reference point. {_FROM_RANDOM_SOLUTIONS}"
        ]
    return []
