"""The baseline."""

from workbench.core.plugins.registry import register
from workbench.core.search.algorithm import Algorithm, Outcome
from workbench.core.search.run import Run
from workbench.problems.multi_item.elsp.problem import Elsp
from workbench.problems.multi_item.elsp.search import common_cycle


@register("common-cycle", problem="elsp")
class CommonCycle(Algorithm):
    """Every item once in every period (Hanssmann, 1962). It is always feasible."""

    stochastic = False
    citation = """@book{hanssmann1962,
  author = {Hanssmann, F.}, title = {Operations Research in Production and Inventory Control},
  publisher = {Wiley}, year = {1962}
}"""

    def solve(self, problem: Elsp, run: Run) -> Outcome:
        count = len(problem.items)
        return Outcome({"base_cycle": common_cycle(problem.machine), "multiples": [1] * count, "offsets": [0] * count})
