"""The exact method and its baseline."""

from typing import TYPE_CHECKING

from workbench.core.algorithm import Algorithm, Outcome
from workbench.core.registry import register
from workbench.core.run import Run
from workbench.problems.finite_horizon.policy import solution_of
from workbench.problems.finite_horizon.recursion import decide

if TYPE_CHECKING:
    from workbench.problems.finite_horizon.problem import FiniteHorizon


@register("dynamic-programming", problem="finite-horizon")
class DynamicProgramming(Algorithm):
    """The optimal decision for every period and stock, whether or not it has the (s, S) form."""

    stochastic = False
    preference = 100

    def solve(self, problem: "FiniteHorizon", run: Run) -> Outcome:
        tables = decide(problem.model, *problem.stock_range)
        return Outcome(solution_of(problem.model, tables), optimal=True)


@register("myopic", problem="finite-horizon")
class Myopic(Algorithm):
    """Each period's newsvendor rule, with what is left or owed valued at the next period's unit cost."""

    stochastic = False

    def solve(self, problem: "FiniteHorizon", run: Run) -> Outcome:
        return Outcome(solution_of(problem.model, decide(problem.model, *problem.stock_range, myopic=True)))
