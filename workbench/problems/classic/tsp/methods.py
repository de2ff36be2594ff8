"""The constructive baseline."""

from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Algorithm, Outcome
from workbench.core.run.run import Run
from workbench.problems.classic.tsp.data import TspData


@register("greedy-edge", problem="tsp")
class GreedyEdge(Algorithm):
    """Takes the shortest edges that leave paths, and joins those by their nearest ends."""

    stochastic = False

    def solve(self, problem: TspData, run: Run) -> Outcome:
        return Outcome({"order": problem.greedy_order.tolist()})
