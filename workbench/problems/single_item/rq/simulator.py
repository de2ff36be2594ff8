"""An (R, Q) policy against sampled demand.

Time moves in steps that divide the lead time. An order placed during a step arrives during a later one, so the stock at
the end of each step is that of continuous review, with no error from the steps.
"""

import math

import numpy as np

from workbench.core.jit.compiled import compiled
from workbench.core.model.problem import Solution
from workbench.core.model.simulation import Horizon, Simulated
from workbench.problems.replications import MOST_PATH, blocks
from workbench.problems.single_item.rq.data import RqData


def simulate(problem: RqData, solution: Solution, horizon: Horizon, rng: np.random.Generator) -> Simulated:
    lag = math.ceil(problem.lead_time)
    step = problem.lead_time / lag if lag else 1.0
    reorder, quantity = float(solution["reorder_point"]), float(solution["order_quantity"])
    # The position starts in its long-run distribution, which is uniform.
    heights = quantity * (1 - rng.random(horizon.replications))
    starts = reorder + (np.ceil(heights) if problem.demand.is_whole else heights)
    warm_up = max(horizon.warm_up, lag)
    totals, path = np.zeros((horizon.replications, 4)), np.zeros((2, min(horizon.periods, MOST_PATH)))
    pipeline = np.zeros(lag + 1)
    for rows in blocks(horizon.replications, warm_up + horizon.periods):
        demands = problem.demand.over(step).sample(rng, (rows.stop - rows.start, warm_up + horizon.periods))
        _run(demands, starts[rows], reorder, quantity, warm_up, pipeline, totals[rows], path, rows.start == 0)
    ordered, held, short, covered = totals.T / horizon.periods
    covered = covered if problem.rate else np.ones(len(covered))
    ordering = problem.order_cost * ordered / (quantity * step) if quantity else 0.0
    measures = {
        "cost": ordering + problem.holding_cost * held + (problem.shortage_cost or 0.0) * short,
        "service_level": covered,
        "mean_stock": held,
        "mean_backorders": short,
    }
    model = problem.metrics(solution) | {"cost": problem.objective(solution)}
    notes = ["The service level is the share of lead times whose demand is at most the reorder point."]
    notes += [f"A simulated period is {step:.4g} time units; cost is per time unit."] * (step != 1)
    if problem.demand.distribution == "normal":
        notes.append("Normal demand can be negative, which lifts stock above what the model counts on.")
    series = {"time": step * np.arange(1, path.shape[1] + 1), "net stock": path[0], "inventory position": path[1]}
    return Simulated(measures, {name: model[name] for name in measures}, series, notes)


@compiled
def _run(
    demands: np.ndarray,
    starts: np.ndarray,
    reorder: float,
    quantity: float,
    warm_up: int,
    pipeline: np.ndarray,
    totals: np.ndarray,
    path: np.ndarray,
    traced: bool,
) -> None:
    lag = len(pipeline) - 1
    for row in range(len(demands)):
        for slot in range(len(pipeline)):
            pipeline[slot] = 0.0
        net = position = starts[row]
        recent = 0.0  # the demand of the last lead time
        for step in range(demands.shape[1]):
            demand = demands[row, step]
            recent += demand - (demands[row, step - lag] if step >= lag else 0.0)
            position -= demand
            order = 0.0
            if position <= reorder:
                order = quantity * (np.floor((reorder - position) / quantity) + 1) if quantity else reorder - position
            position += order
            pipeline[step % (lag + 1)] = order
            net += pipeline[(step + 1) % (lag + 1)] - demand
            if step < warm_up:
                continue
            totals[row, 0] += order
            totals[row, 1] += max(net, 0.0)
            totals[row, 2] += max(-net, 0.0)
            totals[row, 3] += 1.0 * (recent <= reorder + 1e-12 * abs(reorder))
            if traced and row == 0 and step - warm_up < path.shape[1]:
                path[0, step - warm_up], path[1, step - warm_up] = net, position
