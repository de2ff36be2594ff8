"""What a problem's objective is, where that changes how results must be read. A store keeps it as a fact."""

from workbench.core.bases.noisy import NoisyProblem
from workbench.core.bases.pareto import ParetoProblem
from workbench.core.model.problem import Problem

ESTIMATE = "estimate"
OWN_HYPERVOLUME = "hypervolume from the problem's point"
DEFAULT_HYPERVOLUME = "hypervolume from random solutions"


def objective_kind(problem: type[Problem]) -> str | None:
    if issubclass(problem, NoisyProblem):
        return ESTIMATE
    if not issubclass(problem, ParetoProblem):
        return None
    is_default = all(
        getattr(problem, name) is getattr(ParetoProblem, name) for name in ("reference_point", "objective")
    )
    return DEFAULT_HYPERVOLUME if is_default else OWN_HYPERVOLUME
