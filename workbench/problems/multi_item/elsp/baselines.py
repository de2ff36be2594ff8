"""The classic schedules."""

import numpy as np

from workbench.core.model.problem import Solution
from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Algorithm, Outcome
from workbench.core.run.run import Run
from workbench.problems.multi_item.elsp.data import ElspData
from workbench.problems.multi_item.elsp.machine import common_cycle
from workbench.problems.multi_item.elsp.varying.packing import dobson_sequence
from workbench.problems.multi_item.elsp.varying.schedule import cycle_solution
from workbench.problems.multi_item.elsp.varying.timing import best_times


@register("common-cycle", problem="elsp")
class CommonCycle(Algorithm):
    """Every item once in every period (Hanssmann, 1962). It is always feasible."""

    stochastic = False
    citation = """@book{hanssmann1962,
  author = {Hanssmann, F.}, title = {Operations Research in Production and Inventory Control},
  publisher = {Wiley}, year = {1962}
}"""

    def solve(self, problem: ElspData, run: Run) -> Outcome:
        count = len(problem.items)
        if problem.lots == "varying":
            return Outcome(_timed(problem, np.arange(count)))
        return Outcome({"base_cycle": common_cycle(problem.machine), "multiples": [1] * count, "offsets": [0] * count})


@register("dobson", problem="elsp")
class Dobson(Algorithm):
    """For varying lots: Dobson's (1987) sequence, from the frequencies of the lower bound, with the best times."""

    stochastic = False
    citation = """@article{dobson1987,
  author = {Dobson, G.},
  title = {The economic lot-scheduling problem: achieving feasibility using time-varying lot sizes},
  journal = {Operations Research}, volume = {35}, number = {5}, pages = {764--771}, year = {1987}
}"""

    def obstacle(self, problem: ElspData) -> str | None:
        return None if problem.lots == "varying" else "its lots vary; add -p lots=varying"

    def solve(self, problem: ElspData, run: Run) -> Outcome:
        return Outcome(_timed(problem, dobson_sequence(problem)))


def _timed(problem: ElspData, runs: np.ndarray) -> Solution:
    return cycle_solution(runs, *best_times(problem.machine, runs))
