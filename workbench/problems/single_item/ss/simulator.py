"""An (s, S) policy against sampled demand."""

import numpy as np

from workbench.core.jit.compiled import compiled
from workbench.core.model.problem import Solution
from workbench.core.model.simulation import Horizon, Simulated
from workbench.problems.replications import MOST_PATH, blocks, pooled_ratio
from workbench.problems.single_item.ss.data import SsData


def simulate(problem: SsData, solution: Solution, horizon: Horizon, rng: np.random.Generator) -> Simulated:
    distribution, steady = problem.demand.table(), problem.steady(solution)
    # A cycle may outlast any warm-up, so the first position is drawn from its long-run distribution.
    drawn = np.searchsorted(np.cumsum(steady.shares[:-1]), rng.random(horizon.replications), side="right")
    starts = steady.positions[drawn].astype(float)
    warm_up = max(horizon.warm_up, problem.lead_time)
    length = warm_up + horizon.periods
    totals = np.zeros((horizon.replications, 6))
    path = np.zeros((2, min(horizon.periods, MOST_PATH)))
    levels = float(solution["reorder_point"]), float(solution["order_up_to"])
    pipeline = np.zeros(problem.lead_time + 1)
    for rows in blocks(horizon.replications, length):
        demands = distribution.sample(rng, (rows.stop - rows.start, length))
        _run(demands, starts[rows], *levels, warm_up, pipeline, totals[rows], path, rows.start == 0)
    orders, held, short, clear, served, asked = totals.T / horizon.periods
    measures = {
        "cost": problem.order_cost * orders + problem.holding_cost * held + problem.shortage_cost * short,
        "service_level": clear,
        "fill_rate": pooled_ratio(served, asked),
        "mean_stock": held,
        "stock_in_periods": held / (distribution.mean or 1.0),
    }
    model = problem.metrics(solution) | {"cost": problem.objective(solution)}
    return Simulated(
        measures,
        {name: model[name] for name in measures},
        {"time": np.arange(1, path.shape[1] + 1), "net stock": path[0], "inventory position": path[1]},
        [f"The warm-up is lengthened to the lead time, {warm_up} periods."] * (warm_up > horizon.warm_up),
    )


@compiled
def _run(
    demands: np.ndarray,
    starts: np.ndarray,
    reorder_point: float,
    order_up_to: float,
    warm_up: int,
    pipeline: np.ndarray,
    totals: np.ndarray,
    path: np.ndarray,
    traced: bool,
) -> None:
    """In each period: review and order, receive, demand, costs. `pipeline` is a ring of the latest orders."""
    for row in range(len(demands)):
        for slot in range(len(pipeline)):
            pipeline[slot] = 0.0
        net = position = starts[row]
        orders = held = short = clear = served = asked = 0.0
        slot, kept = 0, path.shape[1] if traced and row == 0 else 0
        for period in range(demands.shape[1]):
            if period == warm_up:
                orders = held = short = clear = served = asked = 0.0
            due = 1.0 * (position <= reorder_point)
            pipeline[slot] = due * (order_up_to - position)
            position += pipeline[slot]
            slot = slot + 1 if slot + 1 < len(pipeline) else 0
            net += pipeline[slot]
            demand = demands[row, period]
            served += min(demand, max(net, 0.0))
            net -= demand
            position -= demand
            orders += 1.0 * (position <= reorder_point)  # counted in the period whose demand causes it
            held += max(net, 0.0)
            short += max(-net, 0.0)
            clear += 1.0 * (net >= 0)
            asked += demand
            if 0 <= period - warm_up < kept:
                path[0, period - warm_up], path[1, period - warm_up] = net, position
        for column, total in enumerate((orders, held, short, clear, served, asked)):
            totals[row, column] = total
