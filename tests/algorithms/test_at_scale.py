"""A plugin's problem with far more moves than its size suggests, none of them listed."""

import math

import numpy as np
import pytest

import workbench as wb
from workbench.core.errors import WorkbenchWarning

COUNT = 60
BUDGET = {"evaluations": 30_000}


class Sorting(wb.SimpleProblem):
    """One swap in 1,800 puts the last two entries right."""

    def start(self, rng):
        return rng.permutation(COUNT).tolist()

    def neighbour(self, x, rng):
        one, other = rng.integers(COUNT), rng.integers(COUNT)
        x[one], x[other] = x[other], x[one]

    def crossover(self, x, y, rng):
        return x[:30] + [entry for entry in y if entry not in x[:30]]

    def cost(self, x):
        return 1000 + math.dist(x, range(COUNT)) ** 2


@pytest.mark.parametrize(
    "algorithm", ["annealing", "local-search", "tabu", "iterated-local-search", "late-acceptance", "genetic"]
)
def test_no_algorithm_ends_far_above_plain_descent(algorithm):
    assert wb.solve(Sorting(), algorithm, budget=BUDGET).objective <= 1020


class Stairs(wb.SimpleProblem):
    """Without a budget a search spends 20,000 evaluations on it."""

    top: int = 30_000

    def start(self, rng):
        return 0

    def neighbour(self, x, rng):
        return min(x + 1, self.top)

    def cost(self, x):
        return -x


@pytest.mark.parametrize("algorithm", ["annealing", "local-search", "late-acceptance", "tabu"])
def test_a_target_or_a_stall_alone_is_not_cut_off(algorithm):
    assert wb.solve(Stairs(), algorithm, budget={"target": -25_000}).objective == -25_000
    result = wb.solve(Stairs(), algorithm, budget={"stall": 500})
    assert (result.objective, result.evaluations) == (-30_000, 30_500)


def test_a_target_out_of_reach_is_given_up_aloud(draw):
    with pytest.warns(WorkbenchWarning, match="gave up on the target 0 after 5,000,000"):
        wb.solve(draw("jrp", "dispersed", 0, items=3), "annealing", budget={"target": 0})


class Valley(wb.SimpleProblem):
    def box(self):
        return wb.Box([-5] * 5, 10, integer=False)

    def cost(self, x):
        return float(np.sum(np.cumsum(x - 2) ** 2))


@pytest.mark.parametrize("algorithm", ["particle-swarm", "ant-colony", "cma-es"])
def test_the_vector_methods_converge_in_a_skew_valley(algorithm):
    result = wb.solve(Valley(), algorithm, budget={"evaluations": 8000})
    assert result.solution["value"] == pytest.approx([2] * 5, abs=0.01)
