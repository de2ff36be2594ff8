"""Particle swarm and ant colony beside mealpy's, at equal evaluations, with each library's default settings."""

import numpy as np
from mealpy import ACOR, PSO, FloatVar
from scipy import stats

import workbench as wb

SIZE, EVALUATIONS, SEEDS = 10, 5000, range(11)
PEERS = {"particle-swarm": PSO.OriginalPSO, "ant-colony": ACOR.OriginalACOR}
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


def theirs(peer, problem, evaluations, seed):
    """It ends only between epochs, so what it finds beyond the budget is not counted."""
    costs, box = [], problem.box()

    def cost(x):
        costs.append(problem.cost(x))
        return costs[-1]

    task = {"obj_func": cost, "bounds": FloatVar(box.low, box.high), "minmax": "min", "log_to": None}
    peer().solve(task, termination={"max_fe": evaluations}, seed=seed)
    return min(costs[:evaluations])


def main():
    print("Median cost: ours, mealpy's, and Mann–Whitney's p; then the median of cma-es")
    for function, (reach, _) in FUNCTIONS.items():
        problem = Shifted(function=function, shift=np.random.default_rng(SIZE).uniform(-0.5, 0.5, SIZE) * reach)
        costs = {
            name: [wb.solve(problem, name, seed=seed, budget={"evaluations": EVALUATIONS}).objective for seed in SEEDS]
            for name in (*PEERS, "cma-es")
        }
        cells = []
        for name, peer in PEERS.items():
            other = [theirs(peer, problem, EVALUATIONS, seed) for seed in SEEDS]
            p = stats.mannwhitneyu(costs[name], other).pvalue
            cells.append(f"{name} {np.median(costs[name]):8.2g} {np.median(other):8.2g} {p:6.3f} |")
        print(f"  {function:10}", *cells, f"{np.median(costs['cma-es']):8.2g}", flush=True)


if __name__ == "__main__":
    main()
