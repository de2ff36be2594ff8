"""The genetic algorithm that papers on the joint replenishment problem compare with."""

import math
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from workbench.core.model.declaration import Tune
from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Outcome, SearchAlgorithm
from workbench.core.run.run import Run
from workbench.core.run.vectors import evaluate_rows
from workbench.problems.multi_item.jrp.cost import longest_cycle
from workbench.problems.multi_item.jrp.model import Model


@register("generational-genetic", problem="jrp")
class GenerationalGenetic(SearchAlgorithm):
    """A genetic algorithm in the manner of Khouja, Michalewicz and Satoskar (2000), with no local search.

    A chromosome holds the multiples, and then any choices. Each is evaluated at its best base cycle.
    """

    _serves_variants: ClassVar[bool] = True
    citation = """@article{khouja2000,
  author = {Khouja, M. and Michalewicz, Z. and Satoskar, S. S.},
  title = {A comparison between genetic algorithms and the {RAND} method for solving the joint replenishment problem},
  journal = {Production Planning \\& Control}, year = {2000}
}"""

    population: Annotated[int, Tune(10, 200, log=True)] = Field(30, ge=2, le=100_000, description="its size")
    crossover: Annotated[float, Tune(0.2, 1)] = Field(
        0.6, ge=0, le=1, description="the chance that a child has two parents, joined at one point"
    )
    mutations: Annotated[float, Tune(0.1, 4, log=True)] = Field(
        1.0, ge=0, description="genes of a child that are drawn anew, on average"
    )
    elite: Annotated[int, Tune(0, 5)] = Field(1, ge=0, description="the best members, which pass on unchanged")

    def solve(self, problem: Model, run: Run) -> Outcome:
        state = self.begin(problem, run)
        run.default_to(state.effort())
        (low, high), rng = gene_bounds(problem, state), run.rng
        members = rng.integers(low, high, (self.population, len(low)), endpoint=True).astype(float)
        costs, elite = np.full(self.population, math.inf), min(self.elite, self.population - 1)
        if run.warm:
            members[0] = state.current_vector()
        run.execute(evaluate_rows, state, members, costs)
        while (low < high).any() and not run.meter.done():
            kept = np.argsort(costs, kind="stable")[:elite]
            children = self.breed(members, costs, low, high, self.population - elite, rng)
            members, costs = np.vstack([members[kept], children]), np.append(costs[kept], [math.inf] * len(children))
            run.execute(evaluate_rows, state, members[elite:], costs[elite:])
        return self.conclude(state)

    def breed(
        self, members: np.ndarray, costs: np.ndarray, low: np.ndarray, high: np.ndarray, count: int, rng: Any
    ) -> np.ndarray:
        """By tournaments of two, one-point crossover and uniform mutation."""
        rivals, genes = rng.integers(len(members), size=(2, 2, count)), len(low)
        first, second = members[np.where(costs[rivals[0]] <= costs[rivals[1]], *rivals)]
        cuts = np.where(rng.random(count) < self.crossover, rng.integers(1, max(genes, 2), count), genes)
        children = np.where(np.arange(genes) < cuts[:, None], first, second)
        rows, columns = np.nonzero(rng.random(children.shape) < self.mutations / genes)
        children[rows, columns] = rng.integers(low[columns], high[columns], endpoint=True)
        return children


def gene_bounds(problem: Model, state: Any) -> tuple[np.ndarray, np.ndarray]:
    """As in the literature, a multiple is at most its item's own interval over the shortest one, rounded up.

    It is at least the multiple that suits the longest base cycle, unless a limit or a joint cost may want less.
    """
    low, high = (column.astype(np.int64) for column in state.box().columns()[:2])
    intervals, count = np.maximum(problem.own_intervals, problem.costs.least), len(problem.own_intervals)
    if problem.joint_cost is None:
        longest = longest_cycle(problem.costs)
        shortest = intervals[problem.costs.order > 0].min(initial=longest)
        high[:count] = np.minimum(high[:count], np.ceil(intervals / shortest).clip(min=1))
        low[:count] = 1 if problem.limits else np.floor(intervals / longest).clip(1, high[:count])
    return low, high
