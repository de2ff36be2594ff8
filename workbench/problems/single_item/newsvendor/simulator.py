"""One order against many sampled demands."""

import numpy as np

from workbench.core.jit.compiled import compiled
from workbench.core.model.problem import Solution
from workbench.core.model.simulation import Horizon, Simulated
from workbench.problems.replications import MOST_PATH, blocks, pooled_ratio
from workbench.problems.single_item.newsvendor.data import NewsvendorData


def simulate(problem: NewsvendorData, solution: Solution, horizon: Horizon, rng: np.random.Generator) -> Simulated:
    quantity = problem.quantity(solution)
    level = float(problem.initial_stock + quantity)
    totals, path = np.zeros((horizon.replications, 4)), {}
    for rows in blocks(horizon.replications, horizon.periods):
        demands = problem.distribution.sample(rng, (rows.stop - rows.start, horizon.periods))
        _run(demands, level, totals[rows])
        if rows.start == 0:
            left = level - demands[0, :MOST_PATH]
            path = {"time": np.arange(1, len(left) + 1), "stock after demand": left}
    held, short, clear, asked = totals.T / horizon.periods
    measures = {
        "cost": problem.purchase_cost(quantity) + problem.holding_cost * held + problem.loss_per_unit * short,
        "service_level": clear,
        "fill_rate": pooled_ratio(asked - short, asked),
        "mean_stock": held,
    }
    model = problem.metrics(solution) | {"cost": problem.objective(solution)}
    notes = ["Each period is the whole problem afresh, so there is no warm-up."]
    return Simulated(measures, {name: model[name] for name in measures}, path, notes)


@compiled
def _run(demands: np.ndarray, level: float, totals: np.ndarray) -> None:
    for row in range(len(demands)):
        for period in range(demands.shape[1]):
            demand = demands[row, period]
            totals[row, 0] += max(level - demand, 0.0)
            totals[row, 1] += max(demand - level, 0.0)
            totals[row, 2] += 1.0 * (demand <= level)
            totals[row, 3] += demand
