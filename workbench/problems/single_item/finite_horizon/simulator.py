"""A policy against sampled demand, over the whole horizon."""

import numpy as np

from workbench.core.jit.compiled import compiled
from workbench.core.model.simulation import Horizon, Simulated
from workbench.problems.replications import blocks, pooled_ratio
from workbench.problems.single_item.finite_horizon.model import Model
from workbench.problems.single_item.finite_horizon.policy import Band


def simulate(
    model: Model,
    policy: list[list[Band]],
    initial_stock: int,
    expected: dict[str, float],
    horizon: Horizon,
    rng: np.random.Generator,
) -> Simulated:
    periods = len(policy)
    data = np.array([[*stage[1:-1], stage.return_price or 0.0] for stage in model.stages], dtype=float)
    bands = np.array([band for period in policy for band in period], dtype=float).reshape(-1, 3)
    starts = np.cumsum([0, *map(len, policy)])
    totals, path = np.zeros((horizon.replications, 6)), np.zeros((2, periods))
    rules = float(initial_stock), float(model.discount), model.lost, model.floor
    for rows in blocks(horizon.replications, periods):
        demands = np.column_stack([stage.demand.sample(rng, rows.stop - rows.start) for stage in model.stages])
        _run(demands, rng.random(demands.shape), data, bands, starts, *rules, totals[rows], path, rows.start == 0)
    cost, last, clear, served, asked, held = totals.T
    measures = {
        "cost": cost + model.discount**periods * model.final_cost(last),
        "service_level": clear / periods,
        "fill_rate": pooled_ratio(served, asked),
        "mean_stock": held / periods,
    }
    return Simulated(
        measures,
        {name: expected[name] for name in measures},
        {"time": np.arange(1, periods + 1), "stock after ordering": path[0], "stock after demand": path[1]},
        [f"Each replication is the problem's own {periods} periods, with no warm-up; cost is their discounted total."],
    )


@compiled
def _run(
    demands: np.ndarray,
    luck: np.ndarray,
    data: np.ndarray,
    bands: np.ndarray,
    starts: np.ndarray,
    initial_stock: float,
    discount: float,
    lost: bool,
    floor: bool,
    totals: np.ndarray,
    path: np.ndarray,
    traced: bool,
) -> None:
    for row in range(len(demands)):
        stock, worth = initial_stock, 1.0
        for period in range(demands.shape[1]):
            order_cost, unit_cost, price, holding_cost, shortage_cost, deterioration, return_price = data[period]
            level, demand = stock, demands[row, period]
            for band in range(starts[period], starts[period + 1]):
                if bands[band, 0] <= stock <= bands[band, 1]:
                    level = bands[band, 2]
            cost = order_cost + unit_cost * (level - stock) if level > stock else return_price * (level - stock)
            left = max(level - demand, 0.0) if lost else level - demand
            cost += holding_cost * max(level - demand, 0.0) + shortage_cost * max(demand - level, 0.0)
            totals[row, 0] += worth * (cost - discount * price * (level - left))
            totals[row, 2] += 1.0 * (demand <= level)
            totals[row, 3] += min(demand, max(level, 0.0))
            totals[row, 4] += demand
            totals[row, 5] += max(left, 0.0)
            if traced and row == 0:
                path[0, period], path[1, period] = level, left
            stock, worth = left, worth * discount
            if left > 0:
                stock = np.floor((1 - deterioration) * left + (1e-9 if floor else luck[row, period]))
        totals[row, 1] = stock
