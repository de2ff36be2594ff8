"""`cma-es` beside pycma, and particle swarm and ant colony beside mealpy's, at equal evaluations."""

from functools import partial

import cma
import numpy as np
from mealpy import ACOR, PSO, FloatVar
from scipy import stats

import workbench as wb

SIZE, EVALUATIONS, SEEDS = 10, 5000, range(11)
FUNCTIONS = {
    "sphere": (100, lambda x: x @ x),
    "rosenbrock": (30, lambda x: np.sum(100 * (x[1:] + 1 - (x[:-1] + 1) ** 2) ** 2 + x[:-1] ** 2)),
    "rastrigin": (5.12, lambda x: np.sum(x**2 + 10 - 10 * np.cos(2 * np.pi * x))),
    "ackley": (
        32,
        lambda x: 20 + np.e - 20 * np.exp(-0.2 * np.mean(x**2) ** 0.5) - np.exp(np.cos(2 * np.pi * x).mean()),
    ),
    "griewank": (600, lambda x: 1 + x @ x / 4000 - np.cos(x / np.arange(1, len(x) + 1) ** 0.5).prod()),
}


class Shifted(wb.SimpleProblem):
    """The optimum is off the centre, which some methods are drawn to."""

    function: str
    shift: np.ndarray

    def box(self):
        reach = np.full(len(self.shift), FUNCTIONS[self.function][0])
        return wb.Box(-reach, reach, integer=False)

    def cost(self, x):
        return float(FUNCTIONS[self.function][1](x - self.shift))


def by_mealpy(peer, problem, evaluations, seed):
    """It ends only between epochs, so what it finds beyond the budget is not counted."""
    costs, box = [], problem.box()

    def cost(x):
        costs.append(problem.cost(x))
        return costs[-1]

    task = {"obj_func": cost, "bounds": FloatVar(box.low, box.high), "minmax": "min", "log_to": None}
    peer().solve(task, termination={"max_fe": evaluations}, seed=seed)
    return min(costs[:evaluations])


def by_pycma(problem, evaluations, seed):
    """With restarts that double the population, and a first step of a quarter of the range, as its guide advises."""
    costs, box, rng = [], problem.box(), np.random.default_rng(seed)

    def cost(x):
        costs.append(problem.cost(x))
        return costs[-1]

    options = {"bounds": [box.low, box.high], "maxfevals": evaluations, "seed": seed + 1, "verbose": -9, "verb_log": 0}
    cma.fmin2(cost, lambda: 0.6 * rng.uniform(box.low, box.high), box.high[0] / 2, options, restarts=9)
    return min(costs[:evaluations])


PEERS = {
    "cma-es": by_pycma,
    "particle-swarm": partial(by_mealpy, PSO.OriginalPSO),
    "ant-colony": partial(by_mealpy, ACOR.OriginalACOR),
}


def main():
    print("Median cost: ours, the peer's, and Mann–Whitney's p")
    for function, (reach, _) in FUNCTIONS.items():
        problem = Shifted(function=function, shift=np.random.default_rng(SIZE).uniform(-0.5, 0.5, SIZE) * reach)
        cells = []
        for name, peer in PEERS.items():
            own = [wb.solve(problem, name, seed=seed, budget={"evaluations": EVALUATIONS}).objective for seed in SEEDS]
            other = [peer(problem, EVALUATIONS, seed) for seed in SEEDS]
            p = stats.mannwhitneyu(own, other).pvalue
            cells.append(f"{name} {np.median(own):8.2g} {np.median(other):8.2g} {p:6.3f} |")
        print(f"  {function:10}", *cells, flush=True)


if __name__ == "__main__":
    main()
