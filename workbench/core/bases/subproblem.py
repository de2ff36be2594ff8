"""A simple problem's solutions and moves under another evaluator, for a child run to solve."""

import copy
import math
from typing import Any, ClassVar

import numpy as np

from workbench.core.bases.simple import SimpleProblem, violation_evaluator
from workbench.core.evaluation.evaluators import Evaluation, Evaluator, constrained, minimised, one_number
from workbench.core.model.constraints import constraint, total_violation
from workbench.core.model.problem import Problem, Solution


class Subproblem(Problem):
    """Whatever it does not define, such as the fields and the moves, is the original problem's."""

    _space: ClassVar[Any]  # it is set on each instance, where pydantic does not take it for a field

    def cost(self, x: Any) -> float:
        return self._space.cost(x)

    def objective(self, solution: Solution) -> float:
        return one_number(self.cost(solution["value"]))

    def feasible(self, solution: Solution) -> bool:
        return not self.constraints(solution) and math.isfinite(self.objective(solution))

    @constraint
    def constraints(self, solution: Solution) -> float:
        return total_violation(self._space, solution["value"])

    def search(self, settings: Any, slots: int, rng: np.random.Generator) -> Any:
        return self._space.search(settings, slots, rng)

    def _original_class(self) -> type[Problem]:
        return type(self._space)

    def _as_solution(self, given: Any) -> Solution:
        return SimpleProblem._as_solution(self._space, given)

    def _can_start_from(self, solution: Solution) -> bool:
        return True

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or name == "_space":
            raise AttributeError(name)
        return getattr(self._space, name)


class MaximisedSubproblem(Subproblem):
    maximise: ClassVar[bool] = True


def subproblem(problem: SimpleProblem, value_of: Evaluator, sign: int = 1, searched: Evaluator | None = None) -> Any:
    """The problem with `value_of` in the place of its cost. It keeps its constraints.

    Args:
        problem: The original.
        value_of: The new evaluator. The problem's own moves get it too, if they call `self.cost`.
        sign: It is −1 if the value is to be maximised.
        searched: The whole stack through which a search sees the value, if that is more than sign and constraints.
    """
    violation = violation_evaluator(problem)
    evaluation = Evaluation(searched or constrained(minimised(value_of, sign), violation), violation)
    space = copy.copy(problem)
    vars(space).pop("objective", None)  # it would count the calls of a plugin's algorithm on the original
    vars(space).update(cost=value_of, _evaluation=lambda: evaluation)
    made = Subproblem() if sign > 0 else MaximisedSubproblem()
    vars(made)["_space"] = space
    return made


def unevaluated_state(problem: SimpleProblem, settings: Any, rng: np.random.Generator) -> Any:
    """A search state that only makes solutions, for an algorithm that evaluates them itself."""

    def nothing(x: Any) -> float:
        return 0.0

    return subproblem(problem, nothing, searched=nothing).search(settings, 2, rng)
