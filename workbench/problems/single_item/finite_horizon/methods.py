"""The exact method and its baseline."""

from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Algorithm, Outcome
from workbench.core.run.run import Run
from workbench.problems.single_item.finite_horizon.data import FiniteHorizonData
from workbench.problems.single_item.finite_horizon.policy import solution_of
from workbench.problems.single_item.finite_horizon.recursion import decide


@register("dynamic-programming", problem="finite-horizon")
class DynamicProgramming(Algorithm):
    """The optimal decision for every period and stock, whether or not it has the (s, S) form."""

    stochastic = False
    preference = 100

    def solve(self, problem: FiniteHorizonData, run: Run) -> Outcome:
        tables = decide(problem.model, *problem.stock_range)
        return Outcome(solution_of(problem.model, tables), optimal=True)


@register("myopic", problem="finite-horizon")
class Myopic(Algorithm):
    """Each period's newsvendor rule, with what is left or owed valued at the next period's unit cost."""

    stochastic = False

    def solve(self, problem: FiniteHorizonData, run: Run) -> Outcome:
        return Outcome(solution_of(problem.model, decide(problem.model, *problem.stock_range, myopic=True)))
