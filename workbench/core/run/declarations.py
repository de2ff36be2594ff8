"""Whatever a problem declares either holds or is refused. These are the refusals, which come before any run."""

import inspect
from typing import Any

from workbench.core.bases.noisy import NoisyProblem
from workbench.core.bases.pareto import ParetoProblem
from workbench.core.bases.simple import SimpleProblem
from workbench.core.evaluation.memory import remembered_methods
from workbench.core.model.capabilities import definer_of, is_built_in, once_per_class
from workbench.core.model.problem import sign_of
from workbench.core.space.move_settings import arguments_fault
from workbench.core.space.operators import operators_of


@once_per_class
def unmet_declaration(problem: Any) -> str | None:
    """The reason why something that this class of problem declares would not hold, or None if all of it would."""
    if issubclass(problem, NoisyProblem) and issubclass(problem, ParetoProblem):
        return (
            "a problem cannot be both noisy and have several objectives, as a front of estimates keeps the lucky ones. "
            "Subclass wb.ParetoProblem alone, and let costs(x) return means over a fixed sample"
        )
    return _of_direction(problem) or _of_memory(problem) or problem._unmet_declaration() or _of_operators(problem)


def _of_direction(problem: Any) -> str | None:
    if "maximise" in problem.model_fields or (declared := getattr(problem, "maximise", False)) is None:
        return None
    if not isinstance(declared, bool):
        return f"maximise must be True or False, not {declared!r}"
    author = definer_of(problem, "objective")
    is_inherited = is_built_in(author) and not author.__module__.startswith("workbench.core.")
    if is_inherited and sign_of(problem) != sign_of(author):
        return "maximise cannot be changed alone, since the methods and the moves that it inherits all minimise"
    return None


def _of_memory(problem: Any) -> str | None:
    if not (names := remembered_methods(problem)):
        return None
    if not issubclass(problem, SimpleProblem):
        return (
            f"@wb.remember on {names[0]} would not hold, since a search state works out its costs itself. "
            "It is for the cost of a wb.SimpleProblem"
        )
    if issubclass(problem, NoisyProblem) and names != ["sample"]:
        return "on a noisy problem, @wb.remember can only stand above sample(x, rng)"
    return None


def _of_operators(problem: Any) -> str | None:
    if issubclass(problem, SimpleProblem):
        return None
    for name, operator in operators_of(problem).items():
        if operator.kind != "move":
            return (
                f"@wb.{operator.kind} on {name} would not hold, since only the problem's search state changes "
                "solutions. Mark the methods of a search state, or those of a wb.SimpleProblem"
            )
        if not isinstance(inspect.getattr_static(problem, name), staticmethod):
            return f"the move {name} must be a @staticmethod that takes ({', '.join(problem._move_arguments())})"
        if fault := arguments_fault(problem, name, getattr(problem, name)):
            return fault
    return None
